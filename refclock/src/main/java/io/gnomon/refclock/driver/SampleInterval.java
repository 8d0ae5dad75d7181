package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;

/** Learns how often a clock gives a sample: once a second from a receiver, once a minute from a radio clock. */
@Internal
public final class SampleInterval {
    private static final int MEMORY = 8;
    private static final long LONGEST_NANOS = 1024 * NANOS_PER_SECOND;

    private final long[] gapNanos = new long[MEMORY];
    private long samples;
    private long lastNanos;
    private long intervalNanos = NANOS_PER_SECOND;

    public void add(long localNanos) {
        if (samples > 0) {
            gapNanos[(int) (samples % MEMORY)] = localNanos - lastNanos;
            long longest = 0;
            long secondLongest = 0;
            for (long gap : gapNanos) {
                secondLongest = Math.max(secondLongest, Math.min(longest, gap));
                longest = Math.max(longest, gap);
            }
            // The second longest, so that one outage is ignored: gaps of 1, 1 and 60 s give 1 s.
            intervalNanos = Math.clamp(samples == 1 ? longest : secondLongest, NANOS_PER_SECOND, LONGEST_NANOS);
        }
        samples++;
        lastNanos = localNanos;
    }

    public boolean isKnown() {
        return samples >= 2;
    }

    /** A second at least, and a second until it is known. */
    public long nanos() {
        return intervalNanos;
    }

    /** The local time of the last sample. */
    public long lastNanos() {
        return lastNanos;
    }
}
