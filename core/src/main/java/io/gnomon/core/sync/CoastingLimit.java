package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Rate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the clock where a sharp majority put it, while coasting is far better than the sources that are left. After a
 * pulse is lost, 15 ppm takes nine hours to add up to the 0.5 s of sentences. Following those would move the clock, and
 * the pulse would step it back on its return. This bears on the accuracy alone, and never on the error bound.
 */
final class CoastingLimit {
    /** By how much the majority must be vaguer than coasting for the limit to apply. */
    private static final double MARGIN_SECONDS = Policy.STEPT_SECONDS / 2;

    private @Nullable Interval sharp;
    private long sharpLocalNanos;

    /** Returns the offset, moved as little as the limit needs. */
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
