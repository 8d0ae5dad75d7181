package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.DAY;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.testkit.LeapSecondsList;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What has been proved against the clock stands until a majority agrees with it. */
class DisputeTest {
    private static final Policy WITH_LOCAL = Policy.DEFAULT.with(new Policy.Fallback(10, 0, 300));

    private static List<Rig.Source> disputed(Rig rig, double pauseSeconds) {
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(HOUR);
        rig.pause(pauseSeconds);
        while (rig.state() == ClockState.SYNCHRONISED) {
            rig.runBlind(1);
        }
        rig.runBlind(10);
        servers.forEach(server -> server.isSilent = true);
        return servers;
    }

    @ParameterizedTest
    @ValueSource(doubles = {2000, 30, 0.5})
    void aStepThatWasNotMadeIsNotForgottenWhenTheSourcesFallSilent(double seconds) {
        Rig rig = new Rig();
        disputed(rig, seconds);
        rig.run(DAY);
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        assertThat(rig.status().steps()).isZero();
        assertThat(rig.status().offsetSeconds()).isCloseTo(seconds, within(0.1));
    }

    @Test
    void aRefusalOutlivesAFallbackAReloadAndASuspend() {
        Rig rig = new Rig(WITH_LOCAL);
        List<Rig.Source> servers = disputed(rig, 2000);
        rig.run(HOUR);
        rig.timekeeper.reconfigure(WITH_LOCAL.with(DisciplineKind.RFC_5905), rig.localNanos);
        servers.forEach(Rig.Source::replace);
        rig.suspend(60);
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);

        servers.forEach(server -> server.isSilent = false);
        rig.run(HOUR);
        assertThat(rig.status().reason()).contains("max-step", "gnomon step");
        assertThat(rig.status().refusedSteps()).isOne();
        assertThat(rig.status().steps()).isZero();
    }

    @Test
    void aJumpIsNotTakenForARateHoweverLongTheSpanItFallsIn() {
        Rig rig = new Rig();
        Rig.Source server = rig.server(0.1, 9);
        rig.run(DAY / 2);
        rig.pause(0.6);
        while (rig.state() == ClockState.SYNCHRONISED) {
            rig.runBlind(1);
        }
        rig.runBlind(10);
        server.isSilent = true;
        assertThat(rig.snapshot().lineage().dispersionRate()).isGreaterThan(400e-6);
    }

    @Test
    void theOperatorCanMakeARefusedStep() {
        Rig rig = new Rig();
        disputed(rig, 2000).forEach(server -> server.isSilent = false);
        rig.run(600);
        assertThat(rig.timekeeper.step(rig.localNanos))
                .isInstanceOfSatisfying(
                        StepResult.Stepped.class,
                        step -> assertThat(step.seconds()).isCloseTo(2000, within(0.01)));
        rig.assertSynchronisedWithin(0.005);
        assertThat(rig.status().steps()).isOne();
    }

    @Test
    void withoutAMajorityTheOperatorIsToldWhyThereIsNoStep() {
        Rig rig = new Rig();
        rig.server(0.01, 6);
        rig.server(0.01, 6).wrongBy(5);
        rig.run(60);
        assertThat(rig.timekeeper.step(rig.localNanos))
                .isEqualTo(new StepResult.NoMajority("the sources disagree, and too few are on any one side"));
    }

    @Test
    void aStepWaitsForStepAfterEvenThoughTheFirstWildRepliesWidenedTheBound() {
        Rig rig = new Rig();
        List<Rig.Source> servers = rig.servers(4, 0.001, 0.001, 0.001);
        rig.run(HOUR);
        servers.forEach(server -> server.wrongBy(0.7));
        rig.run(55);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.status().steps()).isZero();
        rig.runBlind(40);
        assertThat(rig.status().steps()).isOne();
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.05, 7200})
    void aHostClockThatIsPutRightAfterAPauseIsHeededAtOnce(double seconds) {
        Rig rig = new Rig();
        List<Rig.Source> servers = rig.servers(10, 0.001, 0.001, 0.001);
        rig.putHostRight();
        rig.frequencyError = 0;
        rig.run(4 * HOUR);
        long pausedLocalNanos = rig.localNanos;
        rig.pause(seconds);
        rig.putHostRight();
        rig.run(1);
        assertThat(rig.state()).isNotEqualTo(ClockState.SYNCHRONISED);
        assertThat(rig.timekeeper.isConfirmedSince(pausedLocalNanos)).isFalse();
        assertThat(servers).allMatch(server -> server.pollRequests > 0);
        rig.run(3 * HOUR);
        rig.assertSynchronisedWithin(0.001);
        assertThat(rig.timekeeper.isConfirmedSince(pausedLocalNanos)).isTrue();
    }

    @Test
    void aHostClockThatIsSetWrongCostsOnlyTheTimeOfOneRoundOfSamples() {
        Rig rig = new Rig();
        rig.servers(10, 0.001, 0.001, 0.001);
        rig.run(HOUR);
        rig.stepHost(DAY);
        rig.run(4);
        rig.assertSynchronisedWithin(0.001);
        assertThat(rig.status().steps()).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void aPreferredServerThatIsFarOffWithinItsOwnBoundDoesNotKeepTheClockStepping(DisciplineKind kind) {
        Rig rig = new Rig(Policy.DEFAULT.with(kind));
        rig.server(0.001, new SourceOptions(2, 2, true, false, false, 0)).wrongBy(-0.25).boundSeconds = 0.9;
        rig.servers(2, 0.001, 0.001);
        rig.run(HOUR);
        rig.assertSynchronisedWithin(0.002);
        assertThat(rig.boundSeconds()).isLessThan(0.01);
        assertThat(rig.status().steps()).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void aFrequencyLearnedFromDriftingSourcesDoesNotKeepTheClockSteppingOnceTheyAreRight(DisciplineKind kind) {
        Rig rig = new Rig(Policy.DEFAULT.with(kind));
        List<Rig.Source> servers = rig.servers(9, 0.002, 0.002);
        servers.get(1).untilSample = 200;
        long start = rig.continuousNanos;
        servers.forEach(
                server -> server.errorSeconds = () -> 480e-6 * Units.nanosToSeconds(rig.continuousNanos - start));
        rig.runBlind(6 * HOUR);
        servers.forEach(server -> server.wrongBy(0));
        rig.runBlind(6 * HOUR);
        long steps = rig.status().steps();
        rig.run(6 * HOUR);
        rig.assertSynchronisedWithin(0.05);
        assertThat(rig.status().steps()).isEqualTo(steps);
    }

    @ParameterizedTest
    @EnumSource
    void aStoredFrequencyThatIsWrongBreaksNoBoundAndIsMeasuredAgain(DisciplineKind kind) {
        Rig rig = new Rig(Policy.DEFAULT.with(kind), new Memory(150e-6, 0), "2027-03-10T00:00:00Z", 0);
        rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(DAY / 2);
        rig.assertSynchronisedWithin(0.005);
        assertThat(rig.status().steps()).isZero();
        assertThat(rig.status().frequency()).isCloseTo(20e-6, within(1e-6));
    }

    @Test
    void samplesFromBeforeAPauseSetNoClockThatHasYetToBeSynchronised() {
        Rig rig = new Rig();
        List<Rig.Source> servers = rig.servers(6, 0.001, 0.001);
        servers.getLast().isSilent = true;
        rig.run(4);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
        servers.getFirst().isSilent = true;
        rig.pause(3000);
        rig.putHostRight();
        rig.run(60);
        servers.forEach(server -> server.isSilent = false);
        rig.run(600);
        rig.assertSynchronisedWithin(0.001);
    }

    @Test
    void theScatterOfLateSentencesIsNoGroundForAStep() {
        Policy.Steps eager = new Policy.Steps(0.002, 0, 1000);
        Rig rig = new Rig(new Policy(DisciplineKind.ADAPTIVE, 1, 1.5, DAY, 0.005, eager, Policy.DEFAULT.fallback()));
        Rig.Source sentences = rig.device(SourceRole.REFERENCE_CLOCK, 0.002);
        sentences.latencySeconds = 0.998;
        sentences.errorSeconds = () -> -rig.random.nextDouble(0.2, 0.24);
        rig.run(2 * HOUR);
        rig.assertSynchronisedWithin(0.25);
        assertThat(rig.status().steps()).isZero();
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.25, 0.02})
    void aPauseIsCoveredInFullWhereAPreferredServerKeepsTheClockAhead(double seconds) {
        Rig rig = new Rig();
        rig.frequencyError = 0;
        rig.putHostRight();
        rig.server(0.1, new SourceOptions(6, 6, true, false, false, 0)).wrongBy(0.03);
        rig.servers(6, 0.001, 0.001);
        rig.run(HOUR);
        rig.assertSynchronisedWithin(0.04);
        assertThat(rig.errorSeconds()).isGreaterThan(0.02);
        rig.pause(seconds);
        rig.putHostRight();
        rig.run(1);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        rig.run(600);
        rig.assertSynchronisedWithin(0.04);
    }

    @Test
    void aLeapSecondThatPassesDuringADisputeMakesNoFalsetickerOfTheFirstToTellOfIt() {
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-06-30T18:00:00Z", 0);
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(HOUR);
        rig.pause(2 * HOUR);
        rig.runBlind(HOUR);
        assertThat(rig.status().refusedSteps()).isOne();
        rig.leap = new LeapSecond(Instant.parse("2027-07-01T00:00:00Z").getEpochSecond() * Units.NANOS_PER_SECOND, 1);
        servers.getLast().untilSample += 20;
        servers.getFirst().untilSample += 40;
        rig.events.clear();
        rig.run(3 * HOUR);
        assertThat(rig.events(ClockEvent.FalsetickerFound.class)).isEmpty();
    }

    @Test
    void aLeapSecondThatIsAnnouncedOnlyDuringADisputeIsMade() {
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-06-30T21:00:00Z", 0);
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(600);
        rig.pause(HOUR);
        rig.runBlind(600);
        assertThat(rig.status().refusedSteps()).isOne();
        rig.leap = new LeapSecond(Instant.parse("2027-07-01T00:00:00Z").getEpochSecond() * Units.NANOS_PER_SECOND, 1);
        rig.run(600);
        servers.forEach(Rig.Source::remove);
        rig.device(SourceRole.REFERENCE_CLOCK, 1e-3).announces = false;
        rig.run(60);
        rig.timekeeper.step(rig.localNanos);
        rig.run(2 * HOUR);
        rig.assertSynchronisedWithin(0.005);
    }

    @Test
    void aStepByAPulseAloneAllowsForALeapSecondThatPassedDuringTheDispute() throws Exception {
        Instant midnight = Instant.parse("2027-07-01T00:00:00Z");
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-06-27T22:00:00Z", 0);
        rig.leap = new LeapSecond(midnight.getEpochSecond() * Units.NANOS_PER_SECOND, 1);
        rig.timekeeper.useLeapTable(LeapTable.parse(LeapSecondsList.with(midnight, 1)));
        List<Rig.Source> servers = disputed(rig, 3 * DAY);
        rig.device(SourceRole.PULSE, 1e-6);
        rig.run(60);
        servers.forEach(Rig.Source::remove);
        rig.run(2 * HOUR);
        assertThat(rig.timekeeper.step(rig.localNanos)).isInstanceOf(StepResult.Stepped.class);
        rig.assertSynchronisedWithin(20e-6);
    }

    @Test
    void aHostClockThatWasAheadShowsAPauseByBeingSetBack() {
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-03-10T00:00:00.25Z", 3000);
        rig.servers(10, 0.01, 0.02, 0.03);
        rig.run(600);
        rig.pause(100);
        rig.putHostRight();
        rig.run(3600);
        rig.assertSynchronisedWithin(0.005);
    }

    @Test
    void aHostClockThatAnotherDaemonSlewsBackIsNoPause() {
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-03-10T00:00:00.25Z", 2);
        rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(600);
        for (int second = 0; second < 24; second++) {
            rig.stepHost(-1.0 / 12);
            rig.run(1);
            rig.assertSynchronisedWithin(0.005);
        }
    }

    @Test
    void lateSentencesDoNotDrawTheClockAwayWhileAServerIsBrieflyLost() {
        Rig rig = new Rig();
        rig.device(SourceRole.REFERENCE_CLOCK, 0.002).wrongBy(-0.45).latencySeconds = 1;
        Rig.Source server = rig.server(0.01, 6);
        rig.run(2 * HOUR);
        long steps = rig.status().steps();
        server.isSilent = true;
        rig.run(1800);
        rig.assertSynchronisedWithin(0.1);
        server.isSilent = false;
        rig.run(HOUR);
        assertThat(rig.status().steps()).isEqualTo(steps);
    }
}
