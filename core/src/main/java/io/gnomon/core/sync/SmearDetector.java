package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import org.jspecify.annotations.Nullable;

/**
 * A server that does not announce a known leap second may smear it. Within a day of midnight, its bound covers any
 * smear that its samples leave possible.
 */
final class SmearDetector {
    private static final double DAY_SECONDS = 86_400;

    /** Time for an announcement to come down the strata, after which its lack is worth a warning. */
    private static final double GRACE_SECONDS = 3600;

    /** The first byte of a reference ID that says that its server is smearing. */
    private static final int SMEAR_MARK = 254;

    /** A server that cannot be smearing by more than this has made the leap. */
    private static final double STRAIGHT_SECONDS = 0.2;

    private LeapSecond leap = LeapSecond.NONE;
    private double mostSmearSeconds;
    private boolean isReported;
    private @Nullable BoundedSample beforeMidnight;

    boolean isPossible() {
        return mostSmearSeconds > STRAIGHT_SECONDS;
    }

    /**
     * @param near the leap second within a day of the sample, or none
     * @param isScheduled the continuous scale allows for that leap second. If not, a smear is what seems straight.
     */
    BoundedSample bound(
            Sample sample, Measurement measurement, LeapSecond near, boolean isScheduled, Rate rate, Runnable warning) {
        if (!near.equals(leap)) {
            leap = near;
            mostSmearSeconds = Math.abs(leap.seconds());
            isReported = false;
            beforeMidnight = null;
        }
        BoundedSample stated = new BoundedSample(measurement, 0, 0);
        double sinceSeconds = nanosToSeconds(sample.timeNanos() - leap.midnightNanos());
        boolean isAfter = sinceSeconds >= 0;
        if (sample.upstreamReferenceId() >>> 24 == SMEAR_MARK) {
            mostSmearSeconds = Math.abs(leap.seconds());
        } else if (!isAfter && sample.leap() != Leap.NONE) {
            mostSmearSeconds = 0;
        } else if (isAfter && beforeMidnight != null) {
            // A smear changes sides at midnight, so no more of it is left than the server can have jumped by.
            Interval before = rate.carry(beforeMidnight.interval(0), stated.localNanos() - beforeMidnight.localNanos());
            mostSmearSeconds = Math.min(
                    mostSmearSeconds, before.farthestSeconds(measurement.offsetNanos()) + stated.radiusSeconds());
        }
        beforeMidnight = isAfter || !isScheduled ? null : stated;
        if (isPossible() && !isReported && sinceSeconds > GRACE_SECONDS - DAY_SECONDS) {
            isReported = true;
            warning.run();
        }
        // Smearing an inserted second leaves a server behind before midnight, and ahead after it. The allowance grows
        // from 0 at 24 hours before to the whole second at 12 hours before, and stays there.
        double share = Math.clamp(2 * (1 + sinceSeconds / DAY_SECONDS), 0, mostSmearSeconds);
        return isAfter == leap.seconds() > 0
                ? new BoundedSample(measurement, share, 0)
                : new BoundedSample(measurement, 0, share);
    }
}
