package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.DAY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bare pulses, late sentences and coarse stamps. */
class PulseTest {
    private final Rig rig = new Rig();

    private Rig.Source sentences(double lateSeconds) {
        Rig.Source sentences = rig.device(SourceRole.REFERENCE_CLOCK, 0.002);
        sentences.latencySeconds = 0.998;
        sentences.errorSeconds = () -> -lateSeconds - rig.random.nextDouble(0.03);
        return sentences;
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.02, 0.435, 0.6, 0.95})
    void aPulseIsNumberedBySentencesThatComeUpToASecondLate(double lateSeconds) {
        sentences(lateSeconds);
        Rig.Source pulse = rig.device(SourceRole.PULSE, 20e-6).wrongBy(17);
        rig.run(600);
        rig.assertSynchronisedWithin(20e-6);
        assertThat(pulse.verdict()).isEqualTo(Verdict.SELECTED);
        assertThat(rig.boundSeconds()).isLessThan(100e-6);
    }

    @Test
    void lateSentencesAreWithinAMaxDistanceOfOverHalfASecond() {
        Policy usual = Policy.DEFAULT;
        rig.timekeeper.reconfigure(
                new Policy(usual.discipline(), 1, 0.6, DAY, 0.005, usual.steps(), usual.fallback()), rig.localNanos);
        sentences(0.3);
        rig.device(SourceRole.PULSE, 20e-6);
        rig.run(600);
        rig.assertSynchronisedWithin(20e-6);
    }

    @Test
    void sentencesAloneGiveTheirOwnTimeWithABoundOfASecond() {
        sentences(0.14);
        rig.run(600);
        assertThat(rig.errorSeconds()).isCloseTo(-0.15, within(0.02));
        assertThat(rig.boundSeconds()).isCloseTo(1, within(0.05));
    }

    @Test
    void aPulseThatTwoSecondsWouldFitIsNotUsedAndSaysWhy() {
        rig.server(0.01, 4).boundSeconds = 1.2;
        Rig.Source pulse = rig.device(SourceRole.PULSE, 20e-6);
        rig.run(600);
        assertThat(pulse.verdict()).isEqualTo(Verdict.NO_SECOND);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(2);
    }

    @Test
    void aPulseDoesNotKeepTheOldSecondAgainstTheServers() {
        rig.servers(4, 0.01, 0.01);
        rig.device(SourceRole.PULSE, 20e-6);
        rig.run(600);
        rig.pause(7);
        rig.runBlind(30);
        rig.run(300);
        rig.assertSynchronisedWithin(20e-6);
        assertThat(rig.events(ClockEvent.FalsetickerFound.class)).isEmpty();
    }

    @Test
    void aPulseDoesNotKeepASecondThatTheServersNoLongerConfirm() {
        Rig.Source server = rig.server(0.01, 4).wrongBy(-1);
        Rig.Source pulse = rig.device(SourceRole.PULSE, 20e-6);
        rig.runBlind(600);
        assertThat(pulse.verdict()).isEqualTo(Verdict.SELECTED);
        server.wrongBy(0).boundSeconds = 1.2;
        while (pulse.verdict() == Verdict.SELECTED) {
            rig.runBlind(1);
        }
        assertThat(pulse.feed.estimate(rig.localNanos).offsetSeconds())
                .as("of samples in the old second")
                .isNaN();
        rig.runBlind(40);
        rig.run(600);
        assertThat(pulse.verdict()).isEqualTo(Verdict.NO_SECOND);
    }

    @Test
    void aFewHugeJumpsAtTheStartDoNotShutAClockOutForLong() {
        Rig.Source clock = rig.device(SourceRole.REFERENCE_CLOCK, 20e-6);
        for (double seconds : new double[] {0, 3000, 9000, 500}) {
            clock.wrongBy(seconds);
            rig.runBlind(1);
        }
        clock.wrongBy(0);
        rig.runBlind(60);
        assertThat(clock.verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void twoPulsesThatDifferHaveOnlyTheBoundOfTheServers() {
        rig.servers(4, 0.04, 0.04, 0.04);
        rig.device(SourceRole.PULSE, 20e-6).wrongBy(0.002);
        rig.device(SourceRole.PULSE, 30e-6).wrongBy(0.003);
        rig.runBlind(600);
        assertThat(rig.boundSeconds()).isGreaterThan(0.02);
    }

    @Test
    void aPulseAloneCannotEndADoubtAboutTheSecond() {
        Rig.Source server = rig.server(0.01, 4);
        rig.device(SourceRole.PULSE, 20e-6);
        rig.run(600);
        server.isSilent = true;
        rig.run(600);
        rig.assertSynchronisedWithin(20e-6);
        rig.pause(7);
        rig.putHostRight();
        rig.run(600);
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);
    }
}
