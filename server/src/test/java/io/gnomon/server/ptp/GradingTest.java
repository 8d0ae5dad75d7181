package io.gnomon.server.ptp;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.refclock.ptp.TimeQuality;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GradingTest {
    private final Grading grading = new Grading();
    private TimeQuality told = new TimeQuality(248, 0xfe, 0x4e5d, 37, 0x08, 0xa0);
    private ClockState state = ClockState.SYNCHRONISED;
    private int stratum = 1;
    private double boundSeconds = 20e-6;
    private long hostOffsetNanos;
    private Readiness readiness = Readiness.UNLIMITED;
    private Integer taiOffsetSeconds;

    @ParameterizedTest
    @CsvSource({
        "SYNCHRONISED,   1, 20e-6,  0,         NaN,  false, 6,   0x26, 0x3c, 0x20",
        "SYNCHRONISED,   1, 20e-6,  -10000,    NaN,  false, 6,   0x27, 0x3c, 0x20",
        "SYNCHRONISED,   2, 4e-3,   0,         NaN,  false, 7,   0x2b, 0x3c, 0x50",
        "HOLDOVER,       1, 90e-6,  0,         1e-4, false, 7,   0x27, 0x3c, 0xa0",
        "HOLDOVER,       1, 110e-6, 0,         1e-4, false, 52,  0x28, 0x0c, 0xa0",
        "SYNCHRONISED,   1, 20e-6,  90000,     1e-4, false, 52,  0x28, 0x0c, 0x20",
        "SYNCHRONISED,   1, 20e-6,  200000000, NaN,  false, 52,  0x2e, 0x0c, 0x20",
        "SYNCHRONISED,   1, 20e-6,  0,         NaN,  true,  52,  0x26, 0x0c, 0x20",
        "LOCAL,          1, 1e-6,   0,         NaN,  false, 248, 0xfe, 0x08, 0xa0",
        "UNSYNCHRONISED, 1, 16,     0,         NaN,  false, 248, 0xfe, 0x08, 0xa0"
    })
    void eachStateHasItsClass(
            ClockState state,
            int stratum,
            double boundSeconds,
            long hostOffsetNanos,
            double maxBoundSeconds,
            boolean isDrained,
            int clockClass,
            int accuracy,
            int flags,
            int timeSource) {
        this.state = state;
        this.stratum = stratum;
        this.boundSeconds = boundSeconds;
        this.hostOffsetNanos = hostOffsetNanos;
        readiness = new Readiness(false, isDrained, maxBoundSeconds, Double.NaN);

        assertThat(at("2027-03-01T12:00:00Z", Leap.NONE))
                .isEqualTo(new TimeQuality(clockClass, accuracy, 0x4e5d, 37, flags, timeSource));
    }

    @Test
    void theAccuracyWorsensAtOnceAndImprovesAfterAMinute() {
        assertThat(at("2027-03-01T12:00:00Z", Leap.NONE).accuracy()).isEqualTo(0x26);
        boundSeconds = 26e-6;
        assertThat(at("2027-03-01T12:00:01Z", Leap.NONE).accuracy()).isEqualTo(0x27);
        boundSeconds = 24e-6;
        assertThat(at("2027-03-01T12:01:00Z", Leap.NONE).accuracy()).isEqualTo(0x27);
        assertThat(at("2027-03-01T12:01:01Z", Leap.NONE).accuracy()).isEqualTo(0x26);
    }

    @ParameterizedTest
    @CsvSource({"INSERT, 38, true", "INSERT, 38, false", "DELETE, 36, true", "DELETE, 36, false"})
    void aLeapIsFlaggedFromNoonAndTheOffsetChangesAsTheFlagGoes(Leap leap, int after, boolean hasLeapFile) {
        taiOffsetSeconds = hasLeapFile ? 37 : null;
        assertThat(at("2027-06-30T11:59:59Z", leap).leap()).isEqualTo(Leap.NONE);
        assertThat(at("2027-06-30T12:00:00Z", leap).leap()).isEqualTo(leap);

        taiOffsetSeconds = hasLeapFile ? after : null;
        assertThat(at("2027-06-30T23:59:58Z", leap).utcOffsetSeconds()).isEqualTo(37);
        taiOffsetSeconds = hasLeapFile ? 37 : null;
        assertThat(at("2027-07-01T00:00:00Z", Leap.NONE))
                .matches(next -> next.leap() == Leap.NONE && next.utcOffsetSeconds() == after);
        taiOffsetSeconds = hasLeapFile ? after : null;
        assertThat(at("2027-07-01T00:00:01Z", Leap.NONE).utcOffsetSeconds()).isEqualTo(after);
    }

    @Test
    void theLeapFileOverridesPtp4lsOwnOffset() {
        taiOffsetSeconds = 39;

        assertThat(at("2027-03-01T12:00:00Z", Leap.NONE).utcOffsetSeconds()).isEqualTo(39);
    }

    private TimeQuality at(String time, Leap leap) {
        long nanos = Instant.parse(time).getEpochSecond() * NANOS_PER_SECOND;
        ClockReading now = new ClockReading(
                state, nanos, nanos - hostOffsetNanos, leap, stratum, ReferenceId.ofText("PPS"), -24, 0, boundSeconds);
        told = grading.grade(told, new Grading.Facts(now, boundSeconds, readiness, taiOffsetSeconds), nanos);
        return told;
    }
}
