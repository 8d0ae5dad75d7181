package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.wire.Leap;
import io.gnomon.testkit.LeapSecondsList;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Announcements that are false, late or tied, with no leap file to settle them. */
class LeapVoteTest {
    private static final LeapSecond JUNE =
            new LeapSecond(Instant.parse("2027-07-01T00:00:00Z").getEpochSecond() * NANOS_PER_SECOND, 1);

    private final Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-06-30T22:00:00.25Z", 0);

    @ParameterizedTest
    @CsvSource({"0, 0", "1, 0", "0, 30", "1, 30"})
    void oneOfTwoMakesNoLeapWhicheverIsReadyFirst(int announcing, int lateSeconds) {
        List<Rig.Source> servers = rig.servers(6, 0.02, 0.04);
        servers.get(announcing).announced = JUNE::indicator;
        servers.getLast().untilSample = lateSeconds;
        rig.run(HOUR);
        assertThat(rig.snapshot().leapAt(rig.localNanos)).isEqualTo(Leap.NONE);
        rig.run(HOUR + 60);
        rig.assertSynchronisedWithin(0.001);
        assertThat(rig.boundSeconds()).isLessThan(0.02);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTiedMidnightWidensTheBoundThoughTheSilentSideHasGone(boolean doesLeap) {
        rig.leap = doesLeap ? JUNE : LeapSecond.NONE;
        List<Rig.Source> servers = rig.servers(6, 0.02, 0.04);
        servers.getFirst().announced = JUNE::indicator;
        servers.getLast().announces = false;
        rig.run(HOUR);
        servers.getLast().isSilent = true;
        rig.run(HOUR - 10);
        servers.getFirst().isSilent = true;
        rig.run(600);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.boundSeconds()).isBetween(1.0, 1.1);
    }

    /** The second between two samples that are 10 s apart would be a rate of 10%. */
    @Test
    void aLeapSecondThatComesBeforeTheClocksMidnightIsNotTakenForARate() {
        Rig behind = new Rig(Policy.DEFAULT, Memory.NONE, "2027-06-30T23:59:49.25Z", -0.5);
        behind.leap = JUNE;
        Rig.Source server = behind.server(0.001, 6);
        server.announces = false;
        Rig.Source other = behind.server(0.001, 6);
        behind.run(1);
        server.untilSample = 10;
        other.untilSample = 10;
        behind.run(300);
        behind.assertSynchronisedWithin(0.001);
        assertThat(behind.status().steps()).isZero();
    }

    @Test
    void anAnnouncementInTheLastMinutesIsHeard() {
        rig.leap = JUNE;
        for (int count = 0; count < 3; count++) {
            rig.server(0.02, SourceOptions.polling(6, 10)).announced =
                    nanos -> nanos < JUNE.midnightNanos() - 100 * NANOS_PER_SECOND ? Leap.NONE : JUNE.indicator(nanos);
        }
        rig.run(2 * HOUR + 60);
        rig.assertSynchronisedWithin(0.001);
    }

    @Test
    void aServerThatNoLongerVotesCountsByItsLastWord() {
        rig.leap = JUNE;
        List<Rig.Source> servers = rig.servers(6, 0.02, 0.02, 0.02);
        servers.forEach(server -> server.announces = false);
        servers.getFirst().address = 7;
        rig.run(HOUR);
        for (Rig.Source relay : servers.subList(1, 3)) {
            relay.stratum = 2;
            relay.referenceId = 7;
        }
        rig.run(HOUR / 2);
        servers.forEach(server -> server.announces = true);
        rig.run(HOUR / 2 + 60);

        rig.assertSynchronisedWithin(0.001);
    }

    /** Too few sources had answered to set the clock, and after the suspend nothing is known of the date. */
    @Test
    void aMidnightThatPassesInASuspendIsDoubtedOnlyOnce() {
        Rig wary = new Rig(Policy.DEFAULT.withMinSources(2), Memory.NONE, "2027-06-30T22:00:00.25Z", 0);
        List<Rig.Source> servers = wary.servers(6, 0.02, 0.04);
        servers.getLast().isSilent = true;
        wary.run(60);
        wary.suspend(3 * HOUR);
        servers.getFirst().isSilent = true;
        wary.run(HOUR);
        assertThat(servers.getFirst().pollRequests).isLessThan(5);
    }

    @Test
    void serversThatRelayAFalseAnnouncementAddNoVotesToIt() {
        List<Rig.Source> announcing = rig.servers(6, 0.02, 0.02, 0.02);
        announcing.forEach(server -> server.announced = JUNE::indicator);
        announcing.getFirst().address = 7;
        for (Rig.Source relay : announcing.subList(1, 3)) {
            relay.stratum = 2;
            relay.referenceId = 7;
        }
        rig.servers(6, 0.02, 0.02);
        rig.run(HOUR);
        assertThat(rig.snapshot().leapAt(rig.localNanos)).isEqualTo(Leap.NONE);
    }

    @Test
    void aLeapSecondThatAFileTellsOfOnlyAfterwardsWidensTheBound() throws Exception {
        rig.leap = JUNE;
        Rig.Source server = rig.server(0.02, 6);
        server.announces = false;
        rig.run(HOUR);
        server.isSilent = true;
        rig.runBlind(HOUR + 600);
        rig.timekeeper.useLeapTable(
                LeapTable.parse(LeapSecondsList.with(Instant.EPOCH.plusNanos(JUNE.midnightNanos()), 1)));
        rig.run(60);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.boundSeconds()).isBetween(1.0, 1.2);
    }

    /** Two announce the leap second and two do not, which puts the midnight in doubt. */
    @Test
    void anAnnouncementCountsHoweverHighItsServersStratum() {
        rig.leap = JUNE;
        List<Rig.Source> servers = rig.servers(6, 0.02, 0.02, 0.02, 0.04);
        servers.subList(0, 2).forEach(server -> server.announces = false);
        servers.getLast().stratum = 7;
        servers.getLast().boundSeconds = 0.02;
        servers.getLast().untilSample = 600;
        rig.run(2 * HOUR + 300);
        rig.assertSynchronisedWithin(0.001);
    }

    /** In a ring, it would announce the leap second only once this server does. */
    @Test
    void theSilenceOfWhatMayBeAClientsClientDoesNotStopALeapSecond() {
        rig.leap = JUNE;
        rig.server(0.001, 6);
        Rig.Source echo = rig.server(0.001, 6);
        echo.stratum = 4;
        echo.announces = false;
        rig.run(HOUR);
        assertThat(rig.snapshot().leapAt(rig.localNanos)).isEqualTo(Leap.INSERT);
    }
}
