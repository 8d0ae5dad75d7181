package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.DAY;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.testkit.LeapSecondsList;
import java.time.Instant;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers that smear a leap second, or that nobody has heard announce one. */
class SmearTest {
    private static final long MIDNIGHT_NANOS =
            Instant.parse("2028-01-01T00:00:00Z").getEpochSecond() * Units.NANOS_PER_SECOND;

    private static Rig leaping(String start, int seconds) throws Exception {
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, start, 0);
        rig.leap = new LeapSecond(MIDNIGHT_NANOS, seconds);
        rig.timekeeper.useLeapTable(
                LeapTable.parse(LeapSecondsList.with(Instant.EPOCH.plusNanos(MIDNIGHT_NANOS), seconds)));
        return rig;
    }

    /** The smear runs between these times from midnight. */
    private static void smear(Rig rig, List<Rig.Source> servers, double fromSeconds, double toSeconds) {
        for (Rig.Source server : servers) {
            server.announces = false;
            server.errorSeconds = () -> {
                double since = Units.nanosToSeconds(rig.continuousNanos - MIDNIGHT_NANOS);
                double share = Math.clamp((since - fromSeconds) / (toSeconds - fromSeconds), 0, 1);
                return Units.nanosToSeconds(rig.continuousNanos - rig.utcNanos()) - share * rig.leap.seconds();
            };
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, -1})
    void theUsualSmearIsWarnedOfAndCoveredAndNeverStepsTheClock(int seconds) throws Exception {
        Rig rig = leaping("2027-12-30T22:00:00.25Z", seconds);
        smear(rig, rig.servers(8, 0.004, 0.006, 0.008), -DAY / 2.0, DAY / 2.0);
        rig.run(4 * HOUR);
        assertThat(rig.events(ClockEvent.SmearSuspected.class)).hasSize(3);
        rig.run(14 * HOUR);
        assertThat(rig.status().reason()).contains("smearing");
        for (int minute = 0; minute < 34 * 60; minute++) {
            rig.run(60);
            rig.assertSynchronisedWithin(0.55);
        }
        rig.assertSynchronisedWithin(0.01);
        assertThat(rig.status().steps()).isZero();
        assertThat(rig.boundSeconds()).isLessThan(0.01);
    }

    @ParameterizedTest
    @CsvSource({"1, -43200, 43200", "-1, -43200, 43200", "1, -7200, 0", "1, 0, 62500", "1, -1000, 0"})
    void afterALateStartAnySmearIsCoveredAndNeverStepsTheClock(int seconds, double from, double to) throws Exception {
        Rig rig = leaping("2027-12-31T23:50:00.25Z", seconds);
        smear(rig, rig.servers(7, 0.004, 0.006, 0.008), from, to);
        rig.run(300);
        assertThat(rig.events(ClockEvent.SmearSuspected.class)).hasSize(3);
        rig.run(DAY + HOUR);
        rig.assertSynchronisedWithin(0.002);
        assertThat(rig.status().steps()).isZero();
    }

    @Test
    void oneSmearingServerAmongOthersCostsNoAccuracy() throws Exception {
        Rig rig = leaping("2027-12-31T10:00:00.25Z", 1);
        smear(rig, rig.servers(8, 0.0002), -DAY / 2.0, DAY / 2.0);
        rig.servers(8, 0.004, 0.006);
        for (int hour = 0; hour < 27; hour++) {
            rig.run(HOUR + 7);
            rig.assertSynchronisedWithin(0.001);
            assertThat(rig.boundSeconds()).isLessThan(0.01);
        }
    }

    @Test
    void aServerThatMakesTheLeapWithoutAWordHasItsBoundBackAtOnce() throws Exception {
        Rig rig = leaping("2027-12-31T23:00:00.25Z", 1);
        rig.server(0.004, 6).announces = false;
        rig.run(HOUR - 60);
        assertThat(rig.boundSeconds()).isGreaterThan(0.9);
        rig.run(200);
        rig.assertSynchronisedWithin(0.001);
        // An hour of samples that are 1 s wide leaves the rate open by 280 ppm, or 36 ms in two polls.
        assertThat(rig.boundSeconds()).isLessThan(0.04);
    }

    @Test
    void samplesFromBeforeALeapSecondSetNoClockThatIsFirstSetAfterIt() throws Exception {
        Rig rig = leaping("2027-12-31T23:58:00.25Z", 1);
        rig.server(0.004, 8);
        Rig.Source tying = rig.server(0.004, 8).wrongBy(30);
        rig.server(0.004, 8).isSilent = true;
        rig.run(130);
        tying.remove();
        rig.run(900);
        rig.assertSynchronisedWithin(0.01);
    }

    @Test
    void aSmearThatBeginsAtMidnightIsNoLeapToAClockThatIsFirstSetAfterIt() throws Exception {
        Rig rig = leaping("2027-12-31T23:58:00.25Z", 1);
        smear(rig, rig.servers(4, 0.004), 0, 62_500);
        Rig.Source tying = rig.server(0.004, 4).wrongBy(30);
        rig.server(0.004, 4).isSilent = true;
        rig.run(200);
        tying.remove();
        rig.run(900);
        assertThat(rig.status().reason()).contains("smearing");
    }

    @Test
    void aHoldoverAcrossAMidnightThatNobodySpokeForAllowsForALeapSecond() {
        Policy patient = new Policy(
                DisciplineKind.ADAPTIVE, 1, 5, 7 * DAY, 5000e-6, Policy.DEFAULT.steps(), Policy.Fallback.NONE);
        Rig rig = new Rig(patient, Memory.NONE, "2027-12-30T20:00:00.25Z", 0);
        rig.frequencyError = 0;
        rig.leap = new LeapSecond(MIDNIGHT_NANOS, 1);
        Rig.Source server = rig.server(0.004, 6);
        rig.run(3 * HOUR);
        server.isSilent = true;
        rig.run(25 * HOUR - 10);
        double before = rig.boundSeconds();
        rig.run(20);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.boundSeconds()).isCloseTo(before + 1, within(0.01));
    }

    @Test
    void aServerThatSmearsDoesNotCallOffTheLeapSecondWhenTheOthersHaveGone() {
        Rig rig = new Rig(Policy.DEFAULT, Memory.NONE, "2027-12-31T02:00:00.25Z", 0);
        rig.leap = new LeapSecond(MIDNIGHT_NANOS, 1);
        List<Rig.Source> announcing = rig.servers(6, 0.004, 0.006);
        rig.run(60);
        smear(rig, rig.servers(6, 0.004), -DAY / 2.0, DAY / 2.0);
        rig.run(14 * HOUR);
        announcing.forEach(Rig.Source::remove);
        rig.run(10 * HOUR);
        assertThat(rig.events(ClockEvent.LeapCancelled.class)).isEmpty();
        rig.assertSynchronisedWithin(0.55);
    }

    @ParameterizedTest
    @CsvSource({"600, 0, -1", "600, 1, 0", "7200, 1, 0"})
    void aFaultThatLooksLikeALateLeapDoesNotEndTheAllowanceForASmear(int after, double first, double second)
            throws Exception {
        Rig rig = leaping("2027-12-31T23:00:00.25Z", 1);
        Rig.Source server = rig.server(0.004, 6);
        smear(rig, List.of(server), 0, 62_500);
        DoubleSupplier smeared = server.errorSeconds;
        rig.run(HOUR + after);
        for (double faultSeconds : new double[] {first, second, 0}) {
            server.errorSeconds = () -> smeared.getAsDouble() + faultSeconds;
            rig.runBlind(600);
        }
        rig.run(HOUR);
        assertThat(rig.status().reason()).contains("smearing");
    }

    /** The server is right before the outage and 0.08 s ahead after it, which is far from a jump of 1 s. */
    @Test
    void anOutageAcrossMidnightDoesNotMakeASmearPassForTheLeap() throws Exception {
        Rig rig = leaping("2027-12-31T03:00:00.25Z", 1);
        Rig.Source server = rig.server(0.004, 6);
        smear(rig, List.of(server), -DAY / 2.0, DAY / 2.0);
        rig.run(8 * HOUR);
        server.isSilent = true;
        rig.run(23 * HOUR);
        server.isSilent = false;
        rig.run(3 * HOUR);
        rig.assertSynchronisedWithin(0.01);
    }

    /** After the leap, the servers go back to the day before it, and gnomon refuses to follow. */
    @Test
    void aLeapSecondThatLiesAheadOfARefusedDateDoesNotMoveTheServedTime() throws Exception {
        Rig rig = leaping("2028-01-01T13:00:00.25Z", 1);
        List<Rig.Source> servers = rig.servers(6, 0.004, 0.006);
        rig.run(HOUR);
        servers.forEach(server -> server.wrongBy(-DAY));
        rig.runBlind(600);
        assertThat(rig.status().refusedSteps()).isOne();
        assertThat(rig.errorSeconds()).isCloseTo(0, within(0.01));
    }
}
