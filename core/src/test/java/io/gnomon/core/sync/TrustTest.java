package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.sync.Rig.DAY;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Who sets the bound, and who has a vote. */
class TrustTest {
    private static final SourceOptions USUAL = SourceOptions.polling(6, 10);

    private static Rig.Source applianceAndBackups(Rig rig, SourceOptions options) {
        Rig.Source appliance = rig.server(0.0003, options);
        appliance.boundSeconds = 60e-6;
        Stream.of(0.04, 0.06, 0.08).forEach(roundTripSeconds -> rig.server(roundTripSeconds, USUAL));
        rig.run(HOUR);
        return appliance;
    }

    @Test
    void anApplianceBesideDistantBackupsHasTheirBoundAndTheStatusSuggestsTrust() {
        Rig rig = new Rig();
        applianceAndBackups(rig, USUAL);
        assertThat(rig.boundSeconds()).isGreaterThan(0.02);
        assertThat(rig.status().reason()).contains("source 1", "trust = true");
    }

    @ParameterizedTest
    @CsvSource({"15e-6, 1.4e-3", "1e-6, 0.55e-3"})
    void aTrustedApplianceHasItsOwnBound(double stability, double limitSeconds) {
        Rig rig = new Rig(Policy.DEFAULT.withStability(stability));
        applianceAndBackups(rig, USUAL.trusted());
        assertThat(rig.widestBound(12 * HOUR)).isLessThan(limitSeconds);
        assertThat(rig.status().reason()).isEqualTo("following source 1");
    }

    @Test
    void aTrustedServerSetsTheBoundAtAnyStratum() {
        Rig rig = new Rig();
        Rig.Source trusted = rig.server(0.002, SourceOptions.polling(6, 6).trusted());
        trusted.stratum = 3;
        rig.server(0.0003, 6);
        rig.servers(6, 0.06, 0.08);
        rig.run(HOUR);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(2);
        assertThat(rig.widestBound(HOUR)).isLessThan(0.004);
    }

    @Test
    void aTrustedApplianceIsStillOutvoted() {
        Rig rig = new Rig();
        Rig.Source appliance = applianceAndBackups(rig, USUAL.trusted()).wrongBy(0.3);
        rig.run(HOUR);
        assertThat(appliance.verdict()).isEqualTo(Verdict.FALSETICKER);
        rig.assertSynchronisedWithin(0.005);
    }

    @Test
    void serversAtTheOwnStratumDoNotWidenTheBoundButCanOutvote() {
        Rig rig = new Rig();
        Rig.Source upstream = rig.server(0.0003, 6);
        rig.servers(6, 0.02, 0.02).forEach(sibling -> sibling.stratum = 2);
        rig.run(HOUR);
        assertThat(rig.widestBound(HOUR)).isLessThan(0.0015);
        upstream.wrongBy(2);
        rig.run(HOUR);
        assertThat(upstream.verdict()).isEqualTo(Verdict.FALSETICKER);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(3);
    }

    @Test
    void aLostReceiverGivesWayToStratumTwoAtOnceAndItsBoundStandsWhileItIsNarrower() {
        Rig rig = new Rig();
        Rig.Source receiver = rig.device(SourceRole.REFERENCE_CLOCK, 20e-6);
        for (Rig.Source backup : rig.servers(6, 0.02, 0.03, 0.04)) {
            backup.stratum = 2;
            backup.boundSeconds = 0.02;
        }
        rig.run(HOUR);
        receiver.isSilent = true;
        assertThat(rig.widestBound(120)).as("half the root delay").isLessThan(0.021);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(3);
        assertThat(rig.widestBound(2 * HOUR)).isBetween(0.03, 0.04);
    }

    @Test
    void aPulseAndAServerWhoseBoundsExcludeEachOtherAreSaidToDisagreeAndBothAreCovered() {
        Rig rig = new Rig();
        Rig.Source pulse = rig.device(SourceRole.REFERENCE_CLOCK, 20e-6).wrongBy(0.004);
        Rig.Source server = rig.server(0.0006, 6);
        rig.runBlind(60);
        for (int minute = 0; minute < 60; minute++) {
            assertThat(rig.widestBound(61)).isBetween(0.004, 0.01);
            assertThat(List.of(pulse.verdict(), server.verdict())).contains(Verdict.NO_MAJORITY);
            assertThat(rig.timekeeper.warnings())
                    .singleElement()
                    .matches(warning -> warning.text().contains("disagrees"));
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.003, 0.03})
    void whatAPulseSaidWhileItWasLateDoesNotSteerOnceItIsRight(double lateSeconds) {
        Rig rig = new Rig();
        Rig.Source pulse = rig.device(SourceRole.REFERENCE_CLOCK, 20e-6);
        rig.server(0.0004, 4);
        rig.run(HOUR);
        for (int second = 0; second < 400; second++) {
            pulse.wrongBy(second < 100 ? -lateSeconds : 0);
            rig.run(1);
            assertThat(Math.abs(rig.errorSeconds())).as("after %d s", second).isLessThan(20e-6);
        }
        assertThat(pulse.verdict()).isEqualTo(Verdict.SELECTED);
        assertThat(rig.widestBound(10)).isLessThan(100e-6);
        assertThat(rig.timekeeper.warnings()).isEmpty();
    }

    @Test
    void aServerThatWillNextBeAskedAtItsLongestPollKeepsItsVote() {
        Rig rig = new Rig();
        Rig.Source server = rig.server(0.02, USUAL);
        rig.run(20);
        server.untilSample = 1024;
        rig.runBlind(1000);
        assertThat(server.verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void aServerThatIsListedTwiceHasOneVote() {
        Rig rig = new Rig();
        Rig.Source plain = rig.server(0.001, 6).wrongBy(2);
        Rig.Source keyed = rig.server(0.001, 6).wrongBy(2);
        keyed.identity = plain.identity;
        keyed.replace();
        rig.servers(6, 0.01, 0.01);
        rig.run(600);
        rig.assertSynchronisedWithin(0.001);
    }

    /** A sample of a drifting server contradicts the other entry's, which is older. */
    @ParameterizedTest
    @ValueSource(longs = {0, 1000})
    void aServerThatIsListedTwiceGetsNoSecondVoteByDriftingAway(long secondOffsetNanos) {
        Rig rig = new Rig();
        Rig.Source first = rig.server(0.0001, 6);
        Rig.Source second = rig.server(0.0001, new SourceOptions(6, 6, false, false, false, secondOffsetNanos));
        second.identity = first.identity;
        second.replace();
        rig.servers(6, 0.2, 0.3);
        rig.run(HOUR);
        second.untilSample += 20;
        long startNanos = rig.localNanos;
        first.errorSeconds = () -> 100e-6 * nanosToSeconds(rig.localNanos - startNanos);
        second.errorSeconds = first.errorSeconds;
        rig.run(600);
        assertThat(rig.boundSeconds()).isGreaterThan(0.1);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void aForgedEntryDoesNotSpeakForAServerThatIsAlsoListedWithAKey(int forged) {
        Rig rig = new Rig();
        List<Rig.Source> entries = rig.servers(6, 0.001, 0.001);
        entries.getLast().identity = entries.getFirst().identity;
        entries.getLast().replace();
        rig.run(600);
        entries.get(forged).wrongBy(2);
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.status().reason()).contains("disagree");

        rig.server(0.01, 6);
        rig.run(600);
        rig.assertSynchronisedWithin(0.001);
        assertThat(entries.get(forged).verdict()).isEqualTo(Verdict.FALSETICKER);
        assertThat(entries.get(1 - forged).verdict()).isEqualTo(Verdict.SELECTED);
    }

    @Test
    void serversThatRelayAnotherSourceAddNoVotesToItsOwn() {
        Rig rig = new Rig();
        rig.server(0.001, 6).wrongBy(2).address = 7;
        for (Rig.Source relay : rig.servers(6, 0.001, 0.001)) {
            relay.wrongBy(2).stratum = 2;
            relay.referenceId = 7;
        }
        rig.servers(6, 0.01, 0.01);
        rig.run(600);
        rig.assertSynchronisedWithin(0.001);
    }

    @ParameterizedTest
    @CsvSource({"0.015, 10", "1.5, 17"})
    void distantServersAreAskedOftenEnoughToKeepWithinMaxDistance(double maxDistanceSeconds, int maxPoll) {
        Policy usual = Policy.DEFAULT;
        Rig rig = new Rig(new Policy(
                usual.discipline(),
                1,
                maxDistanceSeconds,
                7 * DAY,
                usual.maxSlewRate(),
                usual.steps(),
                usual.fallback()));
        for (int count = 0; count < 3; count++) {
            rig.server(0.01, SourceOptions.polling(6, maxPoll));
        }
        rig.run(HOUR);
        assertThat(rig.widestBound(maxPoll > 10 ? 10 * DAY : DAY)).isLessThan(maxDistanceSeconds);
    }

    /** As an upstream gnomon does when it finds that it may have been paused. */
    @Test
    void aServerThatWidensItsBoundTakesBackItsEarlierSamples() {
        Rig rig = new Rig();
        Rig.Source server = rig.server(0.001, 6);
        rig.run(HOUR);
        server.boundSeconds = 0.3;
        rig.run(64);
        assertThat(rig.boundSeconds()).isGreaterThan(0.3);
    }

    @Test
    void aServerIsFollowedRatherThanItsNearerRelay() {
        Rig rig = new Rig();
        rig.server(0.002, 6).address = 7;
        Rig.Source relay = rig.server(0.0002, 6);
        relay.stratum = 2;
        relay.referenceId = 7;
        rig.run(HOUR);
        assertThat(rig.snapshot().lineage().stratum()).isEqualTo(2);
        assertThat(relay.verdict()).isEqualTo(Verdict.SPARE);
    }

    @Test
    void aDistantServerThatIsLastToTimeOutDoesNotWidenTheHoldover() {
        Rig rig = new Rig();
        Rig.Source near = rig.server(0.001, USUAL.trusted());
        Rig.Source distant = rig.server(0.3, USUAL);
        rig.run(HOUR);
        near.isSilent = true;
        distant.isSilent = true;
        near.feed.withdraw(rig.localNanos);
        rig.run(60);
        assertThat(rig.boundSeconds()).isLessThan(0.01);
    }
}
