package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.DAY;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The bound covers whichever minority is lying, and a liar stays known. */
class FalsetickerTest {
    private final Rig rig = new Rig();

    @ParameterizedTest
    @ValueSource(doubles = {0.001, 0.008, -0.011, 0.025})
    void theBoundCoversANearLiarThatDistantServersCannotRuleOut(double lie) {
        rig.server(0.0002, 6).wrongBy(lie);
        rig.servers(6, 0.016, 0.020, 0.024);
        rig.run(DAY / 2);
        assertThat(rig.state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(rig.boundSeconds()).isLessThan(0.025);
    }

    @Test
    void aNearLiarThatDriftsCannotDragTheOtherIntervalsAlong() {
        Rig.Source liar = rig.server(0.0002, 2);
        rig.servers(10, 0.016, 0.020);
        rig.run(4 * HOUR);
        long start = rig.continuousNanos;
        liar.errorSeconds = () -> 60e-6 * Units.nanosToSeconds(rig.continuousNanos - start);
        rig.run(4 * HOUR);
        assertThat(liar.verdict()).isEqualTo(Verdict.FALSETICKER);
    }

    @Test
    void aLiarIsNotLetBackInAsTheHonestIntervalsAge() {
        Rig.Source liar = rig.server(0.0002, 10).wrongBy(0.025);
        rig.servers(10, 0.016, 0.020, 0.024);
        rig.run(DAY);
        assertThat(rig.events(ClockEvent.FalsetickerFound.class)).hasSize(1);
        assertThat(liar.verdict()).isEqualTo(Verdict.FALSETICKER);
        assertThat(liar.feed.isRejected()).isTrue();
        rig.assertSynchronisedWithin(0.002);

        liar.wrongBy(0);
        rig.run(HOUR);
        assertThat(liar.feed.isTruechimer()).isTrue();
    }

    @Test
    void aLiarThatIsFirstToAnswerAfterASuspendDoesNotSetTheClock() {
        Rig.Source liar = rig.server(0.001, 6).wrongBy(3);
        List<Rig.Source> honest = rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(HOUR);
        honest.forEach(server -> server.isSilent = true);
        rig.suspend(5000);
        assertThat(honest).allMatch(server -> server.pollRequests > 0);
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        assertThat(liar.verdict()).isEqualTo(Verdict.FALSETICKER);

        honest.forEach(server -> server.isSilent = false);
        rig.run(200);
        rig.assertSynchronisedWithin(0.005);
    }

    @Test
    void aLiarStaysKnownThroughReplacementAReloadAndTheLossOfItsAccusers() {
        Rig.Source liar = rig.server(0.001, 6).wrongBy(0.4);
        List<Rig.Source> honest = rig.servers(6, 0.01, 0.02);
        rig.run(HOUR);
        liar.replace();
        honest.forEach(Rig.Source::remove);
        rig.timekeeper.reconfigure(Policy.DEFAULT.with(DisciplineKind.RFC_5905), rig.localNanos);
        rig.run(DAY + HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        assertThat(rig.status().reason()).contains("outvoted", "gnomon step");

        assertThat(rig.timekeeper.step(rig.localNanos)).isInstanceOf(StepResult.Stepped.class);
        assertThat(liar.verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void twoKnownLiarsDoNotOutvoteTheLastHonestServer() {
        rig.servers(6, 0.001, 0.001).forEach(server -> server.wrongBy(0.03));
        List<Rig.Source> honest = rig.servers(6, 0.01, 0.01, 0.01);
        rig.run(HOUR);
        honest.get(0).isSilent = true;
        honest.get(1).isSilent = true;
        rig.run(4 * HOUR);
        assertThat(honest.get(2).verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void theFirstToSeeAPauseRegainTheirVotesWhenOthersFollow() {
        List<Rig.Source> servers = rig.servers(4, 0.001, 0.001, 0.001, 0.001, 0.001);
        rig.run(HOUR);
        for (Rig.Source server : servers.subList(0, 3)) {
            assertThat(rig.state()).isNotEqualTo(ClockState.UNSYNCHRONISED);
            server.wrongBy(20);
            rig.runBlind(40);
        }
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        rig.runBlind(100);
        rig.pause(20);
        rig.assertSynchronisedWithin(0.001);
    }

    @Test
    void anUncontradictedPulseKeepsItsNarrowBoundBesideServers() {
        rig.device(SourceRole.REFERENCE_CLOCK, 20e-6);
        rig.servers(6, 0.016, 0.020, 0.024);
        rig.run(600);
        assertThat(rig.boundSeconds()).isLessThan(100e-6);
    }

    @Test
    void aContradictedReferenceClockStaysInDoubtWhileTheContradictionAges() {
        rig.device(SourceRole.REFERENCE_CLOCK, 20e-6).wrongBy(0.008);
        rig.servers(8, 0.012, 0.040, 0.040);
        rig.runBlind(600);
        rig.run(2 * HOUR);
        assertThat(rig.boundSeconds()).isBetween(0.008, 0.04);
    }

    @Test
    void theFirstToAnswerIsShownAsWaitingAndNotAsLackingAgreement() {
        Rig rig = new Rig();
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.01);
        servers.getLast().isSilent = true;
        rig.run(4);
        assertThat(servers.getFirst().verdict()).isEqualTo(Verdict.WAITING);
        rig.run(5);
        assertThat(servers.getFirst().verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void aServerThatIsVagueEnoughToAgreeWithBothSidesDoesNotBringLiarsBack() {
        Rig rig = new Rig();
        Rig.Source honest = rig.server(0.002, 6);
        Rig.Source leaving = rig.server(0.002, 6);
        rig.server(0.4, 6);
        rig.run(600);
        Rig.Source first = rig.server(0.002, 6).wrongBy(0.1);
        rig.run(600);
        Rig.Source second = rig.server(0.002, 6).wrongBy(0.1);
        rig.run(600);
        leaving.remove();
        rig.run(600);
        rig.assertSynchronisedWithin(0.01);
        assertThat(List.of(honest.verdict(), first.verdict(), second.verdict()))
                .containsExactly(Verdict.SELECTED, Verdict.FALSETICKER, Verdict.FALSETICKER);
    }

    @Test
    void aRequiredSourceThatIsOutvotedIsNotFollowedWhenTheOthersFallSilent() {
        Rig rig = new Rig();
        List<Rig.Source> honest = rig.servers(6, 0.01, 0.01, 0.01);
        rig.server(0.01, new SourceOptions(6, 6, false, false, true, 0)).wrongBy(0.7);
        rig.run(600);
        assertThat(rig.status().reason()).contains("require");
        honest.forEach(server -> server.isSilent = true);
        rig.run(3600);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
    }

    @Test
    void oneSampleFromEachOfAMajorityIsEnoughToKnowALiar() {
        List<Rig.Source> honest = rig.servers(6, 0.01, 0.02);
        Rig.Source liar = rig.server(0.001, 6).wrongBy(900);
        rig.run(1);
        honest.forEach(server -> server.isSilent = true);
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
        assertThat(liar.verdict()).isEqualTo(Verdict.FALSETICKER);
    }

    @Test
    void theLastSourceThatAReloadClosesIsNoMajorityMeanwhile() {
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.01);
        servers.getLast().wrongBy(30);
        rig.run(600);
        servers.forEach(Rig.Source::replace);
        rig.run(600);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
    }

    @Test
    void aMendedLiarMakesAMajorityWithAVagueServerWhenTheThirdGoesWrong() {
        Rig.Source mended = rig.server(0.001, 6).wrongBy(0.03);
        Rig.Source sharp = rig.server(0.001, 6);
        Rig.Source vague = rig.server(0.001, 6);
        rig.run(HOUR);
        vague.roundTripSeconds = 0.08;
        rig.run(HOUR);
        sharp.wrongBy(1);
        rig.runBlind(600);
        mended.wrongBy(0);
        rig.runBlind(600);
        rig.assertSynchronisedWithin(0.005);
    }

    @Test
    void aRequiredLiarThatOnlyAVagueServerCannotContradictDoesNotNarrowTheBound() {
        Rig rig = new Rig();
        List<Rig.Source> sharp = rig.servers(6, 0.001, 0.001, 0.001);
        rig.server(0.4, 6);
        Rig.Source liar = rig.server(0.001, new SourceOptions(6, 6, false, false, true, 0));
        rig.run(HOUR);
        liar.wrongBy(0.04);
        rig.run(HOUR);
        assertThat(liar.verdict()).isEqualTo(Verdict.FALSETICKER);
        sharp.forEach(server -> server.isSilent = true);
        rig.run(2 * HOUR);
        rig.assertSynchronisedWithin(0.02);
    }

    @Test
    void aLiarThatChangesIsNotClearedByLateSentencesWhileAPulseShowsItWrong() {
        Rig rig = new Rig();
        List<Rig.Source> honest = rig.servers(6, 0.001, 0.001);
        Rig.Source liar = rig.server(0.001, 6).wrongBy(-0.2);
        rig.device(SourceRole.REFERENCE_CLOCK, 0.002).wrongBy(-0.3).latencySeconds = 1;
        Rig.Source pulse = rig.device(SourceRole.PULSE, 1e-6);
        rig.run(HOUR);
        honest.forEach(Rig.Source::remove);
        liar.wrongBy(-0.1);
        rig.run(HOUR);
        assertThat(liar.verdict()).isEqualTo(Verdict.FALSETICKER);
        assertThat(pulse.verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void twoKnownLiarsFarFromTheLastHonestServerLeaveItInHoldover() {
        rig.servers(6, 0.001, 0.001).forEach(server -> server.wrongBy(30));
        List<Rig.Source> honest = rig.servers(6, 0.01, 0.01, 0.01);
        rig.run(HOUR);
        honest.subList(0, 2).forEach(Rig.Source::remove);
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.boundSeconds()).isLessThan(0.1);
    }
}
