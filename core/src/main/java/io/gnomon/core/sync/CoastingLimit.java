package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Rate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the clock where a sharp majority put it, for as long as coasting from there is far better than what vaguer
 * sources say. They would otherwise draw it away, and the sharp ones would step it back on their return. It bears on the
 * accuracy alone, and never on the error bound.
 */
final class CoastingLimit {
    /** By how much the majority must be vaguer than coasting for the limit to apply. */
    private static final double MARGIN_SECONDS = Policy.STEPT_SECONDS / 2;

    private @Nullable Interval sharp;
    private long sharpLocalNanos;

    /**
     * Returns the offset, moved as little as the limit needs.
     *
     * @param likely where the majority now puts true time
     */
    long apply(long offsetNanos, Interval likely, Rate rate, long now) {
        Interval carried = sharp == null ? likely : rate.carry(sharp, now - sharpLocalNanos);
        if (carried.overlaps(likely) && carried.radiusSeconds() + MARGIN_SECONDS < likely.radiusSeconds()) {
            return carried.clamp(offsetNanos);
        }
        sharp = likely;
        sharpLocalNanos = now;
        return offsetNanos;
    }

    void forget() {
        sharp = null;
    }
}
