package io.gnomon.core.proof;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;
import org.jspecify.annotations.Nullable;

/**
 * What one source says in one sample.
 *
 * @param interval holds the true offset at {@code localNanos}, if the source is honest
 * @param stratum the source's own: 0 for a reference clock
 */
@Internal
public record Evidence(Interval interval, long localNanos, int stratum, Standing standing) {
    /** How far a source's word goes. */
    public enum Standing {
        VOTER,
        /** A voter that may also set the bound alone. */
        TRUSTED,
        /** Trusted, but only for the fraction of the second, so it has no vote. */
        PULSE
    }

    public Evidence {
        if (interval.lowNanos() > interval.highNanos()) {
            throw new IllegalArgumentException("evidence cannot be empty: " + interval);
        }
    }

    public Interval at(long now, Rate rate) {
        return rate.carry(interval, now - localNanos);
    }

    /** Gives a pulse its second: at 0.001 s, it fits 2.8 to 3.3 s only as 3.001. Null if no second fits, or several. */
    public @Nullable Evidence numbered(Interval certain, long now, Rate rate) {
        Interval pulse = at(now, rate);
        long first = Math.ceilDiv(certain.lowNanos() - pulse.highNanos(), NANOS_PER_SECOND);
        long last = Math.floorDiv(certain.highNanos() - pulse.lowNanos(), NANOS_PER_SECOND);
        long nanos = first * NANOS_PER_SECOND;
        Interval shifted = new Interval(interval.lowNanos() + nanos, interval.highNanos() + nanos);
        return first == last ? new Evidence(shifted, localNanos, stratum, standing) : null;
    }
}
