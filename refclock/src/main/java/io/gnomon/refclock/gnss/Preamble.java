package io.gnomon.refclock.gnss;

import java.util.OptionalLong;

/**
 * The lists of satellites with which some receivers open a burst. A sender that pauses between them must not make the
 * RMC at their end pass for the start, since that may be on the far side of the next pulse.
 */
final class Preamble {
    private static final long LONGEST_STRIDE_NANOS = 250_000_000;

    /** At a higher rate there is no room for a preamble, and the lists belong to the epoch before. */
    private static final long SHORTEST_CYCLE_NANOS = 500_000_000;

    private OptionalLong startNanos = OptionalLong.empty();
    private long openingStrideNanos;
    private long lastNanos;
    private long lastTimedNanos;

    /** A GSV or GSA. */
    void addList(Arrival arrival) {
        if (arrival.burstNanos() > lastNanos && !continues(arrival)) {
            startNanos = OptionalLong.of(arrival.burstNanos());
            openingStrideNanos = arrival.burstNanos() - lastNanos;
        }
        lastNanos = arrival.firstByteNanos();
    }

    /** Takes a message that names an instant, and returns when its burst began. */
    long end(Arrival arrival) {
        boolean isPreceded = continues(arrival) && arrival.firstByteNanos() - lastTimedNanos > SHORTEST_CYCLE_NANOS;
        long burstNanos = isPreceded ? startNanos.getAsLong() : arrival.burstNanos();
        startNanos = OptionalLong.empty();
        lastNanos = arrival.firstByteNanos();
        lastTimedNanos = lastNanos;
        return burstNanos;
    }

    /** Whether the same burst goes on: a pause within one is under 250 ms, and under 3/4 of the pause before it. */
    private boolean continues(Arrival arrival) {
        long strideNanos = arrival.burstNanos() - lastNanos;
        return startNanos.isPresent() && strideNanos < Math.min(LONGEST_STRIDE_NANOS, openingStrideNanos * 3 / 4);
    }
}
