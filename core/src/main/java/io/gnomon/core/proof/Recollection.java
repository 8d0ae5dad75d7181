package io.gnomon.core.proof;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;

/**
 * What one process proved, for the next on the same counter. The caller sees to that, by the kernel's boot ID.
 *
 * @param interval held UTC minus local time at {@code localNanos}
 * @param stability what the rate allows for
 */
@Internal
public record Recollection(Interval interval, long localNanos, Rate rate, double stability) {

    /** The rate, if it is at most 6 h old and leads to the new interval. */
    Rate rateGiven(Interval certain, double presentStability, long now) {
        Rate allowed = rate.allowing(presentStability - stability);
        long ageNanos = now - localNanos;
        boolean isRecent = ageNanos >= 0 && ageNanos <= RateWindow.WINDOW_NANOS;
        return isRecent && allowed.carry(interval, ageNanos).overlaps(certain) ? allowed : Rate.ANY;
    }
}
