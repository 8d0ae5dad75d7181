package io.gnomon.refclock.ptp;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Plausibility;
import org.jspecify.annotations.Nullable;

/** Decides from ptp4l's answers which samples of its time count, and how right they are. It reads no clock. */
final class MasterCheck {
    private static final int REFERENCE_ID = ReferenceId.ofText("PTP");
    private static final long DAY_SECONDS = 86_400;
    private static final double LEAST_SILENCE_SECONDS = 5;
    private static final int SILENT_INTERVALS = 3;

    /** A clock that ptp4l has locked is within microseconds. */
    private static final double LOCKED_SECONDS = 0.01;

    private final boolean isPtpClock;
    private @Nullable Master master;
    private Diagnosis diagnosis = Diagnosis.STARTING;
    private long soundSinceNanos;
    private long lastSyncNanos;
    private boolean hasSeenSync;

    /** @param isPtpClock the samples are of ptp4l's own clock; otherwise linuxptp has made UTC of them already */
    MasterCheck(boolean isPtpClock) {
        this.isPtpClock = isPtpClock;
    }

    /** @param current null if ptp4l follows nobody */
    void observe(@Nullable Master current, long localNanos) {
        if (current == null) {
            fail("ptp4l follows no master; check its network, and its domainNumber");
            return;
        }
        if (master == null || master.identity() != current.identity() || current.syncStamp() == 0) {
            hasSeenSync = false;
            lastSyncNanos = master != null && master.identity() == current.identity() ? lastSyncNanos : localNanos;
        } else if (current.syncStamp() != master.syncStamp()) {
            hasSeenSync = true;
            lastSyncNanos = localNanos;
        }
        master = current;
        if (!isSound()) {
            soundSinceNanos = localNanos;
        }
        diagnosis = diagnose(current, localNanos);
    }

    private Diagnosis diagnose(Master current, long localNanos) {
        String objection = current.objection();
        if (objection != null) {
            return Diagnosis.of(objection);
        }
        if (nanosToSeconds(localNanos - lastSyncNanos)
                > Math.max(LEAST_SILENCE_SECONDS, SILENT_INTERVALS * current.syncIntervalSeconds())) {
            return Diagnosis.of(current.name() + " sends no Sync messages that arrive; see ptp4l's log");
        }
        if (!hasSeenSync) {
            return Diagnosis.STARTING;
        }
        return steeringErrorSeconds(current) > LOCKED_SECONDS
                ? Diagnosis.of("ptp4l's clock is over 10 ms from its master; wait for it to lock, or see its log")
                : Diagnosis.HEALTHY;
    }

    void fail(String problem) {
        master = null;
        diagnosis = Diagnosis.of(problem);
    }

    boolean isSound() {
        return diagnosis.problem() == null;
    }

    Diagnosis diagnosis() {
        return diagnosis;
    }

    /** The sample in UTC, with PTP's errors added to its bound. Null unless the master was sound before it and after. */
    @Nullable
    Sample admit(Sample sample) {
        if (master == null || !isSound() || sample.localNanos() < soundSinceNanos) {
            return null;
        }
        long timeNanos = sample.timeNanos() - (isPtpClock ? master.aheadOfUtcSeconds() * NANOS_PER_SECOND : 0);
        long second = timeNanos / NANOS_PER_SECOND;
        Leap leap = master.quality().leap();
        // A master changes its UTC offset when it clears the flag, which may be seconds after midnight. Until then the
        // old offset is a second wrong, and for a deleted second that begins at 23:59:59.
        if (leap != Leap.NONE && Plausibility.isLastDayOfMonth(second + 2 - DAY_SECONDS)) {
            return null;
        }
        // Asymmetry moves the offset by at most the mean path delay: 10 us, if one way takes 20 us and the other 0.
        double errorSeconds = ClockAccuracy.admittedSeconds(master.quality().accuracy())
                + Math.abs(master.pathDelaySeconds())
                + steeringErrorSeconds(master);
        return new Sample(
                sample.localNanos(),
                timeNanos,
                0,
                sample.dispersionSeconds() + errorSeconds,
                0,
                0,
                0,
                Plausibility.isLastDayOfMonth(second) ? leap : Leap.NONE,
                REFERENCE_ID,
                0,
                sample.maxLatencySeconds());
    }

    /** ptp4l's ntpshm servo has taken the offset off its samples. Those of phc2sys are of the clock as it is. */
    private double steeringErrorSeconds(Master current) {
        return isPtpClock || current.isSteering() ? Math.abs(current.offsetSeconds()) : 0;
    }
}
