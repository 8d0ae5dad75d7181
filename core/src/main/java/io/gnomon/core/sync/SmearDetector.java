package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import org.jspecify.annotations.Nullable;

/**
 * A server that does not announce a known leap second may smear it. Until it is seen to make the leap, its bound covers
 * any smear within a day of midnight.
 */
final class SmearDetector {
    private static final double DAY_SECONDS = 86_400;

    /** Time for an announcement to come down the strata, after which its lack is worth a warning. */
    private static final double GRACE_SECONDS = 3600;

    /** The first byte of a reference ID that says that its server is smearing. */
    private static final int SMEAR_MARK = 254;

    /** On the continuous scale, a server that makes the leap runs straight on, and one that smears jumps by a second. */
    private static final double STRAIGHT_SECONDS = 0.2;

    private LeapSecond leap = LeapSecond.NONE;
    private boolean isPossible;
    private boolean isReported;
    private @Nullable Measurement beforeMidnight;

    /** Whether the latest sample's bound allows for a smear. */
    boolean isPossible() {
        return isPossible;
    }

    /**
     * @param near the leap second within a day of the sample, or none
     * @param isScheduled the continuous scale allows for that leap second. If not, a smear is what seems straight.
     */
    BoundedSample bound(
            Sample sample,
            Measurement measurement,
            LeapSecond near,
            boolean isScheduled,
            double frequency,
            Runnable warning) {
        if (!near.equals(leap)) {
            leap = near;
            isPossible = leap.seconds() != 0;
            isReported = false;
            beforeMidnight = null;
        }
        double sinceSeconds = nanosToSeconds(sample.timeNanos() - leap.midnightNanos());
        boolean isAfter = sinceSeconds >= 0;
        if (!isAfter && sample.leap() != Leap.NONE) {
            isPossible = false;
        } else if (isAfter && beforeMidnight != null) {
            long expectedNanos = beforeMidnight.offsetNanosAt(measurement.localNanos(), frequency);
            isPossible &= Math.abs(nanosToSeconds(measurement.offsetNanos() - expectedNanos)) > STRAIGHT_SECONDS;
        }
        beforeMidnight = isAfter || !isScheduled ? null : measurement;
        isPossible |= leap.seconds() != 0 && sample.upstreamReferenceId() >>> 24 == SMEAR_MARK;
        if (!isPossible) {
            return new BoundedSample(measurement, 0, 0);
        }
        if (!isReported && sinceSeconds > GRACE_SECONDS - DAY_SECONDS) {
            isReported = true;
            warning.run();
        }
        // Smearing an inserted second leaves a server behind before midnight, and ahead after it. The allowance grows
        // from 0 at 24 hours before to the whole second at 12 hours before, and stays there.
        double share = Math.clamp(2 * (1 + sinceSeconds / DAY_SECONDS), 0, 1);
        return isAfter == leap.seconds() > 0
                ? new BoundedSample(measurement, share, 0)
                : new BoundedSample(measurement, 0, share);
    }
}
