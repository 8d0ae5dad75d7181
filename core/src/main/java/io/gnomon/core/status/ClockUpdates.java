package io.gnomon.core.status;

import io.gnomon.core.Internal;

/**
 * What the latest updates of the clock found. Every figure is zero until there has been one.
 *
 * @param referenceTimeNanos the time of the sample behind the latest
 * @param intervalSeconds between the last two
 * @param offsetSeconds how far the latest moved the estimate of the time: forward if positive
 * @param rmsOffsetSeconds the root mean square of that, over about ten updates
 * @param wander the same of the changes of the frequency, in seconds per second
 */
@Internal
public record ClockUpdates(
        long referenceTimeNanos, double intervalSeconds, double offsetSeconds, double rmsOffsetSeconds, double wander) {
    public static final ClockUpdates NONE = new ClockUpdates(0, 0, 0, 0, 0);
}
