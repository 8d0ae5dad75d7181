package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Gives a bare pulse its second: the only one that fits what is known of the time. */
final class PulseNumbering {
    private final ErrorBound bound;
    private @Nullable Interval voted;
    private long votedLocalNanos;

    PulseNumbering(ErrorBound bound) {
        this.bound = bound;
    }

    /** @param interval where the sources that tell the whole time put it; null if none does */
    void update(@Nullable Interval interval, long now) {
        voted = interval;
        votedLocalNanos = now;
    }

    /**
     * The pulse's offset with the right whole seconds; empty if they are in doubt. The clock's own past counts only
     * while nobody votes, so that a pulse cannot keep itself in a second that voters gave it by mistake.
     */
    OptionalLong number(long offsetNanos, double boundSeconds, long localNanos, Oscillator oscillator) {
        Interval known = voted == null
                ? bound.at(localNanos)
                : bound.allowingForJump(ErrorBound.carry(voted, localNanos - votedLocalNanos, oscillator));
        return known == null ? OptionalLong.empty() : within(known.widened(boundSeconds), offsetNanos);
    }

    /** Whether the voters leave more than one second open for the pulse. */
    static boolean isAmbiguous(Interval pulse, Interval voted) {
        return within(voted.widened(pulse.radiusSeconds()), pulse.middleNanos()).isEmpty();
    }

    /** Whether the pulse is outside the voters' interval by whole seconds alone. */
    static boolean isMisnumbered(Interval pulse, Interval voted) {
        long nanos = nearestSecond(voted, pulse.middleNanos()) - pulse.middleNanos();
        return !pulse.overlaps(voted)
                && new Interval(pulse.lowNanos() + nanos, pulse.highNanos() + nanos).overlaps(voted);
    }

    private static long nearestSecond(Interval interval, long offsetNanos) {
        long seconds = Math.floorDiv(interval.middleNanos() - offsetNanos + NANOS_PER_SECOND / 2, NANOS_PER_SECOND);
        return offsetNanos + seconds * NANOS_PER_SECOND;
    }

    /** If no second fits, the nearest is given, and selection finds the pulse false. */
    private static OptionalLong within(Interval interval, long offsetNanos) {
        long nearest = nearestSecond(interval, offsetNanos);
        boolean isAmbiguous =
                nearest + NANOS_PER_SECOND <= interval.highNanos() || nearest - NANOS_PER_SECOND >= interval.lowNanos();
        return isAmbiguous ? OptionalLong.empty() : OptionalLong.of(nearest);
    }
}
