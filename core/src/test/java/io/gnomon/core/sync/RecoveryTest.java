package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.DAY;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockState;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Back to the right time, with nobody at the keyboard. */
class RecoveryTest {
    private final Rig rig = new Rig();

    @ParameterizedTest
    @ValueSource(doubles = {0.2, -0.002, 30})
    void aFalsetickerThatWasPutRightDuringAnOutageIsFollowedWhenItAloneComesBack(double lieSeconds) {
        List<Rig.Source> servers = rig.servers(6, 0.001, 0.001, 0.001);
        Rig.Source mended = servers.getFirst().wrongBy(lieSeconds);
        rig.run(2 * HOUR);
        servers.forEach(server -> server.isSilent = true);
        rig.frequencyError += 2e-6;
        rig.run(4 * HOUR);
        mended.wrongBy(0).isSilent = false;
        rig.run(600);
        assertThat(rig.widestBound(DAY)).isLessThan(0.005);
    }

    @Test
    void maxStepDoesNotGuardTheTimeOfARouterThatAnsweredFirst() {
        rig.server(0.001, 6).wrongBy(HOUR);
        List<Rig.Source> good = rig.servers(6, 0.01, 0.02, 0.03);
        good.forEach(server -> server.isSilent = true);
        rig.runBlind(20);
        assertThat(rig.errorSeconds()).isCloseTo(HOUR, within(0.01));
        good.forEach(server -> server.isSilent = false);
        rig.runBlind(300);
        rig.assertSynchronisedWithin(0.005);
        assertThat(rig.status().refusedSteps()).isZero();

        good.forEach(server -> server.wrongBy(HOUR));
        rig.runBlind(600);
        assertThat(rig.status().refusedSteps())
                .as("of time that three have confirmed")
                .isOne();
    }

    @Test
    void theSourcesOfALastingTieAreRejectedSoThatOtherAddressesAreTried() {
        List<Rig.Source> servers =
                List.of(rig.server(0.01, 6), rig.server(0.01, 6).wrongBy(2));
        for (int second = 0; second < 600; second++) {
            rig.run(1);
            assertThat(servers).allMatch(server -> server.feed.isRejected());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {6, 8, 10})
    void aPauseIsCoveredWithinSecondsOfTheFirstSampleToShowIt(int poll) {
        List<Rig.Source> servers = rig.servers(poll, 0.04, 0.06, 0.08);
        rig.run(4 * HOUR);
        servers.get(0).untilSample = 10;
        servers.get(1).untilSample = (1 << poll) / 2;
        servers.get(2).untilSample = 1 << poll;
        rig.pause(0.3);
        rig.runBlind(12);
        rig.run(600 + (1 << poll));
        rig.assertSynchronisedWithin(0.01);
    }

    @Test
    void maxStepDoesNotGuardTheTimeOfARouterThatHasSinceFallenSilent() {
        rig.stepHost(-DAY);
        Rig.Source router = rig.server(0.001, 6).wrongBy(HOUR);
        rig.runBlind(600);
        router.isSilent = true;
        rig.runBlind(1200);
        rig.server(0.01, 6);
        rig.runBlind(600);
        rig.assertSynchronisedWithin(0.005);
    }

    @Test
    void inATieOnlyTheSourceThatHasLeftTheBoundIsRejected() {
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.01);
        rig.run(HOUR);
        servers.getLast().wrongBy(2);
        rig.run(600);
        assertThat(servers).map(server -> server.feed.isRejected()).containsExactly(false, true);
    }

    @Test
    void aLoneServersFirstSampleAfterAPauseIsCoveredThoughItIsHeldBack() {
        Rig.Source server = rig.server(0.01, 6);
        rig.run(HOUR);
        rig.pause(0.3);
        server.untilSample = 1;
        rig.run(1);
        assertThat(rig.boundSeconds()).isGreaterThan(0.3);
    }

    @Test
    void aDoubtIsDecidedByNewSamplesThoughAnOldOneIsNarrower() {
        Rig.Source server = rig.server(0.001, 6);
        rig.run(HOUR);
        server.roundTripSeconds = 0.05;
        rig.stepHost(0.5);
        rig.run(10);
        assertThat(rig.state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(rig.boundSeconds()).isLessThan(0.03);
    }

    /** As when a daemon has left the kernel's tick wrong. */
    @ParameterizedTest
    @ValueSource(doubles = {0.03, 0.1})
    void aHostClockThatRunsSteadilyFastIsNotTakenForAPauseInEverySecond(double rate) {
        rig.servers(6, 0.01, 0.02, 0.03);
        for (int second = 0; second < HOUR; second++) {
            rig.stepHost(rate);
            rig.run(1);
        }
        rig.assertSynchronisedWithin(0.002);
        assertThat(rig.boundSeconds()).isLessThan(0.02);

        rig.pause(0.3);
        rig.stepHost(0.3 + rate);
        rig.run(60);
    }
}
