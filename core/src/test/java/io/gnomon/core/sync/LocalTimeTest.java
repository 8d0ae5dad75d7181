package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Time that is right only by decree continues from the best time known, and never jumps unannounced. */
class LocalTimeTest {
    private static final int ORPHAN_STRATUM = 8;
    private static final Policy LOCAL = new Policy(
            DisciplineKind.ADAPTIVE, 1, 1.5, 600, 5000e-6, Policy.DEFAULT.steps(), new Policy.Fallback(10, 0, 300));
    private static final Policy ORPHAN = Policy.DEFAULT.with(new Policy.Fallback(0, ORPHAN_STRATUM, 300));

    private static Rig withHostWrongBy(Policy policy, double seconds) {
        return new Rig(policy, Memory.NONE, "2027-03-10T00:00:00Z", seconds);
    }

    private static Rig.Source leader(Rig rig, int referenceId) {
        Rig.Source leader = rig.server(0.0002, 4);
        leader.stratum = ORPHAN_STRATUM;
        leader.referenceId = referenceId;
        return leader;
    }

    @Test
    void whenHoldoverEndsTheClockCoastsOnWhatItHasLearned() {
        Rig rig = withHostWrongBy(LOCAL, 5);
        Rig.Source server = rig.server(0.001, 4);
        assertThat(rig.state()).isEqualTo(ClockState.LOCAL);
        rig.run(HOUR);
        assertThat(rig.events(ClockEvent.Stepped.class))
                .singleElement()
                .satisfies(step -> assertThat(step.seconds()).isCloseTo(-5, within(0.01)));
        assertThat(rig.status().steps()).isOne();

        server.isSilent = true;
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.LOCAL);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(10);
        assertThat(rig.errorSeconds()).isCloseTo(0, within(0.001));

        rig.suspend(HOUR);
        rig.run(10);
        assertThat(rig.state()).isEqualTo(ClockState.LOCAL);
        assertThat(rig.errorSeconds()).isCloseTo(0, within(0.001));
        assertThat(rig.status().steps()).isOne();
    }

    @Test
    void aStepOfTheHostClockIsCountedWhileThatIsWhatIsServed() {
        Rig rig = withHostWrongBy(LOCAL, 0);
        rig.run(10);
        assertThat(rig.status().reason()).isEqualTo("serving the host's clock: no source is configured");
        rig.stepHost(-0.02);
        rig.run(10);
        assertThat(rig.events(ClockEvent.Stepped.class)).containsExactly(new ClockEvent.Stepped(-0.02, false));
        assertThat(rig.status().steps()).isOne();
    }

    @Test
    void sourcesThatAreYetToBeRegisteredAreNotReportedAsAbsent() {
        Rig rig = withHostWrongBy(LOCAL, 0);
        rig.server(0.001, 4).isSilent = true;
        rig.run(10);
        assertThat(rig.events(ClockEvent.StateChanged.class))
                .singleElement()
                .satisfies(change -> assertThat(change.reason()).endsWith("no source has been heard yet"));
    }

    @ParameterizedTest
    @ValueSource(doubles = {20, 5000})
    void anOrphanThatRestartsTakesTheTimeOfTheGroupBeforeItLeads(double hostErrorSeconds) {
        Rig rig = withHostWrongBy(ORPHAN, hostErrorSeconds);
        Rig.Source leader = leader(rig, 0xffff_ffff);
        rig.run(1);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
        assertThat(leader.verdict()).isEqualTo(Verdict.ORPHAN);
        rig.run(290);
        assertThat(rig.state()).isEqualTo(ClockState.LOCAL);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(ORPHAN_STRATUM + 1);
        rig.run(20);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(ORPHAN_STRATUM);
        assertThat(rig.errorSeconds()).isCloseTo(0, within(0.001));
        assertThat(leader.verdict()).isEqualTo(Verdict.ORPHAN);
    }

    @Test
    void anOrphanThatFindsNobodyLeadsOnlyAfterTheWait() {
        Rig rig = withHostWrongBy(ORPHAN, 20);
        rig.run(298);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
        rig.run(4);
        assertThat(rig.state()).isEqualTo(ClockState.LOCAL);
    }

    @Test
    void anOrphanWhoseTimeWasCheckedDoesNotYieldToOneWhoseTimeNeverWas() {
        Rig rig = withHostWrongBy(ORPHAN, 0);
        Rig.Source real = rig.server(0.001, 4);
        rig.run(600);
        real.isSilent = true;
        leader(rig, 0xf800_0000).wrongBy(20);
        rig.run(HOUR);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(ORPHAN_STRATUM);
        assertThat(rig.errorSeconds()).isCloseTo(0, within(0.001));
    }

    @Test
    void anEstablishedGroupIsNotSteppedBeyondTheLimitByAnotherLeader() {
        Rig rig = withHostWrongBy(ORPHAN, 0);
        rig.run(2 * HOUR);
        leader(rig, 0xf000_0000).wrongBy(5000);
        rig.run(HOUR);
        assertThat(rig.errorSeconds()).isCloseTo(0, within(1.0));
        assertThat(rig.status().refusedSteps()).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void localTimeWaitsUntilTheBoundHasOnceBeenNarrowEnough(boolean isOrphan) {
        Policy.Fallback fallback = new Policy.Fallback(isOrphan ? 0 : 10, isOrphan ? ORPHAN_STRATUM : 0, 300, 0.005);
        Rig rig = withHostWrongBy(LOCAL.with(fallback), 5);
        Rig.Source server = rig.server(0.1, 4);
        server.isSilent = true;
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);

        for (double roundTripSeconds : new double[] {0.1, 0.001}) {
            server.roundTripSeconds = roundTripSeconds;
            server.isSilent = false;
            rig.run(600);
            server.isSilent = true;
            rig.run(HOUR);
            assertThat(rig.state()).isEqualTo(roundTripSeconds > 0.01 ? ClockState.UNSYNCHRONISED : ClockState.LOCAL);
        }
    }

    @Test
    void timeThatIsSetByHandStaysUntilASourceComes() {
        Rig rig = withHostWrongBy(LOCAL, -5000);
        Rig.Source server = rig.server(0.001, 4);
        server.isSilent = true;
        rig.run(10);
        assertThat(rig.timekeeper.setTime(rig.localNanos, rig.utcNanos() + 2000 * NANOS_PER_SECOND))
                .isCloseTo(7000, within(0.01));
        rig.stepHost(3);
        rig.run(100);
        assertThat(rig.state()).isEqualTo(ClockState.LOCAL);
        assertThat(rig.snapshot().followsHost()).isFalse();
        assertThat(rig.errorSeconds()).isCloseTo(2000, within(0.01));
        assertThat(rig.status().steps()).isOne();

        server.isSilent = false;
        rig.run(300);
        rig.assertSynchronisedWithin(0.001);
        assertThat(rig.timekeeper.setTime(rig.localNanos, rig.utcNanos() + NANOS_PER_SECOND))
                .isNaN();
        rig.assertSynchronisedWithin(0.001);
    }

    @Test
    void theLeaderOfTheOrphansTakesTheTimeByHandAndAFollowerDoesNot() {
        Rig rig = withHostWrongBy(ORPHAN, 20);
        rig.run(400);
        assertThat(rig.timekeeper.setTime(rig.localNanos, rig.utcNanos())).isCloseTo(-20, within(0.1));
        leader(rig, 0xf000_0000);
        rig.run(400);
        assertThat(rig.timekeeper.setTime(rig.localNanos, rig.utcNanos())).isNaN();
    }
}
