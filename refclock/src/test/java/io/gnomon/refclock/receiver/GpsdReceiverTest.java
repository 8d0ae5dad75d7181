package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.refclock.receiver.VirtualReceiver.GPS;
import static io.gnomon.refclock.receiver.VirtualReceiver.PPS;
import static io.gnomon.testkit.GnssMessages.navStatus;
import static io.gnomon.testkit.GnssMessages.navTimeGps;
import static io.gnomon.testkit.GnssMessages.rmc;
import static io.gnomon.testkit.GpsdMessages.devices;
import static io.gnomon.testkit.GpsdMessages.raw;
import static io.gnomon.testkit.GpsdMessages.sky;
import static io.gnomon.testkit.GpsdMessages.stamp;
import static io.gnomon.testkit.GpsdMessages.tpv;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.source.Sample;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.RecordingSink;
import io.gnomon.refclock.driver.VirtualClocks;
import io.gnomon.refclock.gpsd.GpsdParser;
import io.gnomon.testkit.GnssMessages;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** gpsd's reports in virtual time. The local clock is the true one, less a constant. */
class GpsdReceiverTest {
    private static final String TTY = "/dev/ttyGPS";
    private static final String PULSE = "/dev/pps9";
    private static final Instant START = Instant.parse("2027-03-10T00:00:00Z");

    private final VirtualClocks clocks = new VirtualClocks();
    private final RecordingSink sink = new RecordingSink();
    private GpsdReceiver receiver;
    private final GpsdParser parser = new GpsdParser(report -> receiver.accept(report, sink));
    private long second = 100;
    private long delayMillis = 140;
    private Function<Instant, String> atPulse = time -> stamp("PPS", PULSE, time, hostTime(), -20);
    private Function<Instant, String> atSentences = time -> toff(time) + tpv(TTY, time, "\"mode\":3") + sky(TTY, 2);

    @BeforeEach
    void connect() {
        connect(null, true);
    }

    @ParameterizedTest
    @ValueSource(longs = {5, 140, 435, 950})
    void aPulseIsNumberedByTheSentencesAndNotByGpsd(long delay) {
        delayMillis = delay;
        atPulse = time -> stamp("PPS", PULSE, time.plusSeconds(1), hostTime(), -20);
        assertThat(run(30).dispersionSeconds()).isLessThan(50e-6);
        assertThat(sink.samples).allMatch(sample -> sample.referenceId() == PPS);
        assertThat(status().condition()).isEqualTo(Condition.LOCKED);
        assertThat(status().protocol()).isEqualTo("gpsd: NMEA0183");
        assertThat(status().satellitesUsed()).isEqualTo(2);
        assertThat(status().satellites())
                .contains(new ReceiverStatus.Satellite("Galileo", 11, 40, 83, 46, true))
                .hasSize(3);
    }

    @Test
    void aPulseOverUsbKeepsItsMillisecond() {
        atPulse = time -> stamp("PPS", TTY, time, hostTime(), -10);
        assertThat(run(200).dispersionSeconds()).isBetween(1e-3, 2e-3);
    }

    @Test
    void gpsdsGuessOfTheDelayIsTakenOffAgain() {
        atPulse = _ -> "";
        atSentences = time -> toff(time.plusMillis(704)) + tpv(TTY, time, "\"mode\":3");
        assertThat(run(10).referenceId()).isEqualTo(GPS);
        assertThat(status().condition()).isEqualTo(Condition.LOCKED);
    }

    @Test
    void withoutToffTheFixesServeAfterAFewSeconds() {
        atSentences = time -> tpv(TTY, time, "\"mode\":3");
        assertThat(run(12).referenceId()).isEqualTo(PPS);
    }

    @Test
    void aReportAboutTheSecondBeforeIsPassedOver() {
        atSentences = time -> fix(time) + fix(time.minusSeconds(1)) + fix(time);
        assertThat(run(12).referenceId()).isEqualTo(PPS);
    }

    @Test
    void aReceiverWhoseTimeStandsStillIsNamed() {
        run(10);
        Instant frozen = START.plusSeconds(second - 1);
        atSentences = _ -> tpv(TTY, frozen, "\"mode\":3");
        run(10);
        assertThat(sink.isWithdrawn).isTrue();
        assertThat(problem()).contains("stands still");
    }

    @Test
    void anotherHostsStampsAreNotUsed() {
        connect(null, false);
        atPulse = time -> stamp("PPS", PULSE, time, hostTime().plusMillis(30), -20);
        atSentences = time -> stamp("TOFF", TTY, time, hostTime().minusSeconds(2), -1) + tpv(TTY, time, "\"mode\":3");
        assertThat(run(20).referenceId()).isEqualTo(GPS);
    }

    @Test
    void reportsThatComeLateAreNamedAndNotServed() {
        run(10);
        atPulse = _ -> "";
        atSentences =
                time -> stamp("TOFF", TTY, time.minusSeconds(9), hostTime().minusSeconds(9), -1)
                        + tpv(TTY, time.minusSeconds(9), "\"mode\":3");
        run(20);
        assertThat(sink.isWithdrawn).isTrue();
        assertThat(problem()).contains("seconds away");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "mode":1             | 2 | no fix, with 3 satellites
            "mode":3,"status":5  | 2 | no fix
            "mode":3,"status":8  | 2 | no fix
            "mode":3             | 0 | uses no satellite
            """)
    void aLockInDoubtWithdrawsThoughThePulseRunsOn(String fields, int used, String words) {
        run(10);
        atSentences = time -> toff(time) + sky(TTY, used) + tpv(TTY, time, fields);
        run(5);
        assertThat(sink.isWithdrawn).isTrue();
        assertThat(problem()).contains(words);
    }

    @Test
    void theLeapCountIsStatedByTheReceiversOwnMessagesAndNotByGpsdsMemory() {
        Function<Instant, String> json = time -> toff(time) + tpv(TTY, time, "\"mode\":3,\"leapseconds\":18");
        atSentences = time -> raw(navTimeGps(time, 7)) + rmc(time, true) + json.apply(time);
        run(10);
        assertThat(sink.isLeapCountStated).isTrue();
        atSentences = _ -> "";
        run(30);
        assertThat(sink.hasLostFix).isTrue();
        int before = sink.samples.size();
        atSentences = time -> rmc(time, true) + json.apply(time);
        for (int i = 0; i < 15; i++) {
            run(1);
            assertThat(sink.samples.size() == before || !sink.isLeapCountStated).isTrue();
        }
        assertThat(sink.samples).hasSizeGreaterThan(before);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "lat":51.5,"lon":-0.1,"jam":40  |
            "lat":51.5,"lon":-0.1,"jam":255 | jamming
            "lat":51.5,"lon":-0.1,"ant":2   | antenna-open
            "lat":51.5,"lon":-0.1,"ant":3   | antenna-short
            "lat":33.5,"lon":-0.1           | moved
            """)
    void gpsdsOwnReportsRaiseAlarmsThatEndWithThem(String fields, String alarm) {
        Function<Instant, String> well = time -> toff(time) + tpv(TTY, time, "\"mode\":3,\"lat\":51.5,\"lon\":-0.1");
        atSentences = well;
        run(10);
        atSentences = time -> toff(time) + tpv(TTY, time, "\"mode\":3," + fields);
        run(2);
        assertThat(status().alarms()).isEqualTo(alarm == null ? List.of() : List.of(alarm));
        atSentences = well;
        run(31);
        assertThat(status().alarms()).isEmpty();
    }

    @Test
    void amongSeveralReceiversSpoofingCountsOnceGpsdCopiesOnlyTheNamedOne() {
        connect(TTY, true);
        send(devices("/dev/other", TTY));
        atSentences = time -> raw(navStatus(time, 3, 2)) + fix(time);
        run(20);
        assertThat(status().alarms()).isEmpty();
        assertThat(receiver.toWatchAlone()).isEqualTo(TTY);
        send("{\"class\":\"WATCH\",\"device\":\"" + TTY + "\"}\n");
        run(1);
        assertThat(status().alarms()).containsExactly("spoofing");
        assertThat(receiver.toWatchAlone()).isNull();
    }

    @Test
    void ofTwoReceiversTheNamedOneIsUsedAndAPulseThatCouldBeEithersIsNot() {
        connect(TTY, true);
        send(devices("/dev/other", TTY, PULSE));
        atSentences = time -> tpv("/dev/other", time.plusSeconds(2), "\"mode\":3") + fix(time);
        assertThat(run(20).referenceId()).isEqualTo(GPS);
    }

    @ParameterizedTest
    @CsvSource({
        "/dev/pps0, NO_DEVICE, has no receiver;",
        "/dev/other, NO_DEVICE, one that it has: /dev/other",
        "/dev/ttyGPS, NO_BYTES, reports nothing"
    })
    void aGpsdThatReportsNoFixIsExplained(String device, Condition condition, String words) {
        connect(TTY, true);
        send(devices(device));
        assertThat(status().condition()).isEqualTo(condition);
        assertThat(problem()).contains(words);
    }

    @Test
    void linesThatAreBrokenOrEndlessCostNoOther() {
        String junk = "{\"class\":\"TPV\",\"mode\":[]}\n" + "[".repeat(2000) + "\n" + "x".repeat(40_000)
                + "\n{\"class\":\"PPS\",\"real_sec\":1e999}\n";
        atSentences = time -> junk + fix(time);
        assertThat(run(8).referenceId()).isEqualTo(PPS);
    }

    private void connect(String device, boolean isOnThisHost) {
        clocks.localNanos = second * NANOS_PER_SECOND - 1;
        clocks.hostOffsetNanos = START.getEpochSecond() * NANOS_PER_SECOND - 7300 * NANOS_PER_MILLI;
        receiver = new GpsdReceiver(new GpsdOptions("localhost", 2947, device, null, Calibration.NONE), clocks);
        receiver.restart(isOnThisHost, sink);
        send(devices(TTY, PULSE));
    }

    private Sample run(int seconds) {
        for (long end = second + seconds; second < end; second++) {
            clocks.localNanos = second * NANOS_PER_SECOND;
            send(atPulse.apply(START.plusSeconds(second)));
            clocks.localNanos += delayMillis * NANOS_PER_MILLI;
            send(atSentences.apply(START.plusSeconds(second)));
        }
        assertThat(sink.samples)
                .isNotEmpty()
                .allSatisfy(sample -> assertThat(nanosToSeconds(
                                START.getEpochSecond() * NANOS_PER_SECOND + sample.localNanos() - sample.timeNanos()))
                        .isBetween(
                                -sample.dispersionSeconds(), sample.dispersionSeconds() + sample.maxLatencySeconds()));
        return sink.samples.getLast();
    }

    private void send(String text) {
        parser.accept(GnssMessages.bytes(text), text.length());
        receiver.tick(sink);
    }

    private String fix(Instant time) {
        return toff(time) + tpv(TTY, time, "\"mode\":3");
    }

    private String toff(Instant time) {
        return stamp("TOFF", TTY, time, hostTime(), -20);
    }

    private Instant hostTime() {
        return Instant.EPOCH.plusNanos(clocks.hostTimeNanos());
    }

    private ReceiverStatus status() {
        return receiver.diagnosis(null).receiver();
    }

    private String problem() {
        return receiver.diagnosis(null).problem();
    }
}
