package io.gnomon.core.clock;

/**
 * Maps local nanoseconds to a continuous time: a line through an anchor, plus a slew that ends by itself.
 *
 * @param frequency the correction that the local clock needs, in seconds per second: positive if it is slow
 * @param slewRate added to the frequency for {@code slewNanos} after the anchor
 */
public record Timeline(long anchorLocalNanos, long anchorTimeNanos, double frequency, double slewRate, long slewNanos) {

    public static Timeline through(long localNanos, long timeNanos) {
        return new Timeline(localNanos, timeNanos, 0, 0, 0);
    }

    public long at(long localNanos) {
        long elapsed = localNanos - anchorLocalNanos;
        return anchorTimeNanos
                + elapsed
                + Math.round(elapsed * frequency + Math.clamp(elapsed, 0, slewNanos) * slewRate);
    }
}
