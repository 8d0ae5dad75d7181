package io.gnomon.refclock.receiver;

import static io.gnomon.testkit.GnssMessages.frame;
import static io.gnomon.testkit.GnssMessages.gga;
import static io.gnomon.testkit.GnssMessages.monHw;
import static io.gnomon.testkit.GnssMessages.movedSouth;
import static io.gnomon.testkit.GnssMessages.navStatus;
import static io.gnomon.testkit.GnssMessages.navTimeGps;
import static io.gnomon.testkit.GnssMessages.rmc;
import static io.gnomon.testkit.GnssMessages.timSvin;
import static io.gnomon.testkit.GnssMessages.zda;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.core.status.ReceiverStatus.Health;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A receiver that tells of its own trouble, or tells too little. */
class AlarmTest {
    private VirtualReceiver gps = new VirtualReceiver();

    @Test
    void everyAlarmIsShownAndByDefaultTheReceiverIsStillUsed() {
        gps.burst = AlarmTest::healthy;
        gps.run(15);
        assertThat(gps.diagnosis().problem()).isNull();
        assertThat(status().health())
                .extracting(Health::spoofing, Health::jamming, Health::position, Health::antenna)
                .containsExactly(Health.Level.OK, Health.Level.OK, Health.Level.OK, Health.Antenna.OK);
        gps.burst = time -> navStatus(time, 3, 3) + monHw(3, 3) + movedSouth(sentences(time), 18);
        int before = gps.sink.samples.size();
        gps.run(3);
        assertThat(status().alarms()).containsExactly("spoofing", "jamming", "antenna-short", "moved");
        assertThat(status().health().displacementMetres()).isCloseTo(2_001_500, within(1000.0));
        assertThat(gps.diagnosis().problem()).contains("spoofing", "jamming", "short-circuited", "2001.5 km");
        assertThat(gps.sink.samples).hasSize(before + 3);
    }

    @Test
    void aDroppedReceiverGivesNoSampleFromTheAlarmUntilItHasBeenClearForHalfAMinute() {
        gps = new VirtualReceiver("2026-05-05T10:00:00Z", new Precautions(true, OptionalDouble.of(1e-8)));
        gps.burst = AlarmTest::healthy;
        gps.run(15);
        int before = gps.sink.samples.size();
        gps.burst = time -> navStatus(time, 3, time.getEpochSecond() % 5 == 0 ? 2 : 1) + sentences(time);
        gps.run(61);
        gps.burst = AlarmTest::healthy;
        gps.run(28);
        assertThat(gps.sink.samples).hasSize(before);
        assertThat(gps.sink.isWithdrawn).isTrue();
        assertThat(status().condition()).isEqualTo(Condition.ALARM);
        gps.run(8);
        assertThat(gps.sink.isWithdrawn).isFalse();
        assertThat(gps.diagnosis().problem()).isNull();
    }

    @ParameterizedTest
    @CsvSource({
        "0a38, 00020000 000102010000000000000000410032131b00000000000000 010304010000000000000000410032131b00000000000000, jamming antenna-open",
        "0a38, 00010000 000202010000000000000000410032131b00000000000000,",
        "0a38, 00010000 00000201000000000000000041003213f000000000000000, jamming",
        "0a38, 00010000 00010201000000000000000041003213f000000000000000,",
        "0a38, 00010000 0003010500000000000000004100321300000000, antenna-short",
        "2709, 01000000 07000000 05000000, spoofing jamming",
        "2709, 01000000 06000000 04000000,",
        "2709, 022b0000, spoofing",
        "2709, 021b0000,"
    })
    void theNewerMessagesAreRead(String type, String payload, String alarms) {
        byte[] bytes = HexFormat.of().parseHex(payload.replace(" ", ""));
        gps.burst = time -> sentences(time) + frame(Integer.parseInt(type, 16), bytes.length, all -> all.put(bytes));
        gps.run(2);
        assertThat(String.join(" ", status().alarms())).isEqualTo(alarms == null ? "" : alarms);
    }

    @ParameterizedTest
    @CsvSource({"false, RUNNING", "true, DONE"})
    void aSurveyIsShownAndIsNoAlarm(boolean isDone, Health.Survey survey) {
        gps.burst = time -> sentences(time) + timSvin(isDone);
        gps.run(10);
        assertThat(status().health().survey()).isEqualTo(survey);
        assertThat(status().health().surveyAccuracyMetres()).isEqualTo(1.5);
        assertThat(gps.diagnosis().problem()).isNull();
    }

    /** 0.018 degrees are 2 km, and 0.002 are 220 m. */
    @ParameterizedTest
    @CsvSource({
        "700, 0.018, 15, true",
        "700, 0.018, 8, false",
        "700, 0.002, 100, false",
        "60, 0.018, 100, false",
        "2, 18, 100, false"
    })
    void aMoveIsAnAlarmAndAPoorFirstFixOrAReflectionIsNot(int stood, double degrees, int away, boolean isAlarm) {
        gps.run(stood);
        gps.burst = time -> movedSouth(sentences(time), degrees);
        gps.run(away);
        assertThat(status().alarms()).isEqualTo(isAlarm ? List.of("moved") : List.of());
    }

    @Test
    void oneDamagedPositionIsNoAlarm() {
        gps.run(20);
        gps.send(0, movedSouth(gga(gps.start.plusSeconds(20), true), 18));
        assertThat(gps.run(1).diagnosis().problem()).isNull();
    }

    @Test
    void zdaAloneNamesTheMissingSentenceAndServesWithIt() {
        gps.burst = time -> zda(time);
        gps.run(4);
        assertThat(gps.diagnosis().isSettling()).isTrue();
        gps.run(6);
        assertThat(status().condition()).isEqualTo(Condition.NO_TIME);
        assertThat(gps.diagnosis().problem())
                .contains("ZDA", "turn on RMC or GGA")
                .doesNotContain("antenna");
        assertThat(gps.sink.samples).isEmpty();
        gps.burst = time -> zda(time) + gga(time, true);
        gps.run(8).assertEveryBoundHeld();
        assertThat(status().condition()).isEqualTo(Condition.LOCKED);
    }

    @Test
    void aLeapCountThatWasStatedBeforeALossOfPowerIsNotStatedAfterIt() {
        gps.burst = time -> navTimeGps(time, 7) + sentences(time);
        gps.run(10);
        assertThat(gps.sink.isLeapCountStated).isTrue();
        gps.burst = _ -> "";
        gps.run(40);
        gps.burst = time -> sentences(time.plusSeconds(2));
        gps.run(8);
        assertThat(gps.errorSeconds(gps.last())).isCloseTo(2, within(0.01));
        assertThat(gps.sink.isLeapCountStated).isFalse();
        assertThat(gps.sink.hasLostFix).isTrue();
    }

    private static String healthy(Instant time) {
        return navStatus(time, 3, 1) + monHw(2, 1) + sentences(time);
    }

    private static String sentences(Instant time) {
        return gga(time, true) + rmc(time, true);
    }

    private ReceiverStatus status() {
        return gps.diagnosis().receiver();
    }
}
