package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.wire.Leap;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps the leap schedule up with the truechimers' announcements, and notices a midnight that nobody spoke for. */
final class LeapWatch {
    private static final long DAY_NANOS = 86_400 * NANOS_PER_SECOND;

    private final LeapSchedule leaps;
    private final Consumer<ClockEvent> events;
    private @Nullable LeapTable table;

    /** The end of the day that the clock was in at the last update; 0 before the first. */
    private long midnightNanos;

    private boolean hasVote;

    LeapWatch(LeapSchedule leaps, Consumer<ClockEvent> events) {
        this.leaps = leaps;
        this.events = events;
    }

    /** Returns whether it is another table. */
    boolean use(@Nullable LeapTable newTable) {
        boolean isChanged = !Objects.equals(table, newTable);
        table = newTable;
        leaps.use(newTable);
        return isChanged;
    }

    /** @param followed the majority, even if it disputes the clock; null if there is none */
    void update(long continuousNanos, @Nullable Truechimers followed) {
        long utcNanos = leaps.utcNanos(continuousNanos);
        if (endOfDay(utcNanos) != midnightNanos) {
            midnightNanos = endOfDay(utcNanos);
            hasVote = false;
        }
        Leap vote = followed == null ? null : followed.leapVote(utcNanos);
        hasVote |= vote != null;
        LeapSecond before = leaps.current();
        leaps.update(continuousNanos, vote);
        LeapSecond after = leaps.current();
        if (!after.equals(before) && after.midnightNanos() > utcNanos) {
            events.accept(new ClockEvent.LeapScheduled(after));
        } else if (!after.equals(before) && before.midnightNanos() > utcNanos) {
            events.accept(new ClockEvent.LeapCancelled(before));
        }
    }

    /** Whether a midnight at which there may have been a leap second has come, with no word on it from anyone. */
    boolean hasPassedUnknownLeap(long continuousNanos) {
        return midnightNanos != 0
                && leaps.utcNanos(continuousNanos) >= midnightNanos
                && !hasVote
                && leaps.isOpen(midnightNanos);
    }

    /** The schedule changes by itself only at midnight and at noon. */
    long nanosUntilChange(long continuousNanos) {
        return DAY_NANOS / 2 - Math.floorMod(leaps.utcNanos(continuousNanos), DAY_NANOS / 2);
    }

    static long endOfDay(long utcNanos) {
        return utcNanos - Math.floorMod(utcNanos, DAY_NANOS) + DAY_NANOS;
    }
}
