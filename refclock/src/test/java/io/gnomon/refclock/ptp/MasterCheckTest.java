package io.gnomon.refclock.ptp;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MasterCheckTest {
    private static final long NOON = Instant.parse("2027-06-30T12:00:00Z").getEpochSecond();
    private static final long MIDNIGHT = NOON + 43_200;

    private MasterCheck check = new MasterCheck(true);
    private TimeQuality quality = new TimeQuality(6, 0x23, 0xffff, 37, 0x3c, 0x20);
    private long identity = 0x0011_22ff_fe33_4455L;
    private boolean isSteering = true;
    private double offsetSeconds = -2e-6;
    private boolean hasSyncs = true;
    private long syncStamp;
    private long localNanos;

    @ParameterizedTest
    @CsvSource({
        "248, 0xfe, 0x3c, 001122.fffe.334455 has clock class 248",
        "52,  0x21, 0x3c, clock class 52",
        "13,  0x21, 0x34, clock class 13",
        "165, 0x21, 0x3c, clock class 165",
        "6,   0x21, 0x2c, timeTraceable",
        "6,   0x21, 0x38, currentUtcOffsetValid",
        "7,   0x31, 0x3c, worse than 10 s"
    })
    void anUntraceableMasterIsRefusedAtOnce(int clockClass, int accuracy, int flags, String problem) {
        assertThat(after(3, NOON)).isNotNull();
        quality = new TimeQuality(clockClass, accuracy, 0xffff, 37, flags, 0x20);

        assertThat(after(1, NOON)).isNull();
        assertThat(check.diagnosis().problem()).contains(problem);
    }

    @ParameterizedTest
    @CsvSource({
        "true,  true,  6,   0x3c, 35, 33e-6",
        "true,  false, 7,   0x3c, 35, 33e-6",
        "true,  true,  135, 0x30, 0,  33e-6",
        "false, true,  6,   0x3c, 0,  33e-6",
        "false, false, 6,   0x3c, 0,  31e-6"
    })
    void theAnnouncedOffsetIsTakenOffAndPtpsErrorsAreAdded(
            boolean isPtpClock, boolean isSteering, int clockClass, int flags, int aheadSeconds, double boundSeconds) {
        check = new MasterCheck(isPtpClock);
        this.isSteering = isSteering;
        quality = new TimeQuality(clockClass, 0x23, 0xffff, 35, flags, 0x20);

        Sample sample = after(3, NOON + aheadSeconds);

        assertThat(sample.timeNanos()).isEqualTo(NOON * NANOS_PER_SECOND);
        assertThat(sample.dispersionSeconds()).isCloseTo(boundSeconds, within(1e-12));
    }

    @Test
    void aSampleFromBeforeTheMasterWasSoundDoesNotCount() {
        assertThat(after(3, NOON)).isNotNull();
        identity++;

        assertThat(after(2, NOON)).isNull();
        assertThat(after(1, NOON)).isNotNull();
    }

    @Test
    void announcementsWithoutSyncMessagesAreNoTime() {
        assertThat(after(3, NOON)).isNotNull();
        hasSyncs = false;

        assertThat(after(5, NOON)).isNotNull();
        assertThat(after(1, NOON)).isNull();
        assertThat(check.diagnosis().problem()).contains("no Sync messages");
    }

    @Test
    void aClockThatHasNotLockedIsRefused() {
        offsetSeconds = 37;

        assertThat(after(3, NOON)).isNull();
        assertThat(check.diagnosis().problem()).contains("wait for it to lock");
    }

    @Test
    void theOldOffsetIsNotUsedPastALeapSecond() {
        quality = new TimeQuality(6, 0x23, 0xffff, 37, 0x3d, 0x20);
        assertThat(after(3, NOON - 86_400 + 37).leap()).isEqualTo(Leap.NONE);
        assertThat(after(1, MIDNIGHT - 3 + 37).leap()).isEqualTo(Leap.INSERT);
        assertThat(after(1, MIDNIGHT - 1 + 37)).isNull();
        assertThat(after(1, MIDNIGHT + 2 + 38)).isNull();

        quality = new TimeQuality(6, 0x23, 0xffff, 38, 0x3c, 0x20);
        assertThat(after(1, MIDNIGHT + 3 + 38).timeNanos()).isEqualTo((MIDNIGHT + 3) * NANOS_PER_SECOND);
    }

    /** As the driver does each second: a sample, and then the question to ptp4l. Returns the last sample's fate. */
    private Sample after(int seconds, long clockSecond) {
        for (int second = 0; second < seconds; second++) {
            localNanos += NANOS_PER_SECOND;
            syncStamp += hasSyncs ? 1 : 0;
            check.observe(new Master(identity, quality, isSteering, offsetSeconds, 10e-6, syncStamp, 1), localNanos);
        }
        return check.admit(
                Sample.ofReferenceClock(localNanos - 1000, clockSecond * NANOS_PER_SECOND, 20e-6, Leap.NONE, 0));
    }
}
