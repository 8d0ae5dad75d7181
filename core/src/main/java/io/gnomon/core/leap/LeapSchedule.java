package io.gnomon.core.leap;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.wire.Leap;
import java.time.Instant;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether today ends in a leap second, and keeps a continuous time scale that runs straight through it.
 *
 * <p>A leap second stays current from the start of its day until the noon after it, when the smear ends.
 */
public final class LeapSchedule {
    private static final long DAY_NANOS = 86_400 * NANOS_PER_SECOND;

    /** Sources repeat, skip or are late with the second, so their stamps this near to it are ambiguous. */
    private static final long GUARD_NANOS = 5 * NANOS_PER_SECOND;

    private @Nullable LeapTable table;
    private LeapSecond current = LeapSecond.NONE;
    private long shiftNanos;

    /** Midnights of the leap seconds that only sources announced, with their signs. */
    private final Map<Long, Integer> unlisted = new HashMap<>();

    public void use(@Nullable LeapTable newTable) {
        table = newTable;
    }

    public LeapSecond current() {
        return current;
    }

    /** The continuous scale minus the timeline to which {@link #current} applies. */
    public long shiftNanos() {
        return shiftNanos;
    }

    public long continuousNanos(long utcNanos) {
        return utcNanos + shiftNanos + (utcNanos >= current.midnightNanos() ? current.seconds() * NANOS_PER_SECOND : 0);
    }

    public long utcNanos(long continuousNanos) {
        return current.utcNanos(continuousNanos - shiftNanos);
    }

    public boolean isAmbiguous(long utcNanos) {
        return isAmbiguous(current, utcNanos);
    }

    @Internal
    public static boolean isAmbiguous(LeapSecond leap, long utcNanos) {
        return leap.seconds() != 0 && Math.abs(utcNanos - leap.midnightNanos()) <= GUARD_NANOS;
    }

    /** The known leap second whose midnight is within a day of this time, or none. */
    @Internal
    public LeapSecond withinADayOf(long utcNanos) {
        long today = Math.floorDiv(utcNanos, DAY_NANOS) * DAY_NANOS;
        for (long midnight = today; midnight <= today + DAY_NANOS; midnight += DAY_NANOS) {
            if (current.midnightNanos() == midnight) {
                return current;
            }
            int seconds =
                    listed(midnight) != 0 || unlisted.isEmpty() ? listed(midnight) : unlisted.getOrDefault(midnight, 0);
            if (seconds != 0) {
                return new LeapSecond(midnight, seconds);
            }
        }
        return LeapSecond.NONE;
    }

    /** Whether a midnight is open: it ends June or December, and no current table says if it has a leap second. */
    @Internal
    public boolean isOpen(long midnightNanos) {
        return endsHalfYear(midnightNanos) && (table == null || !table.covers(midnightNanos));
    }

    public static boolean isSameDay(long utcNanos, long otherUtcNanos) {
        return Math.floorDiv(utcNanos, DAY_NANOS) == Math.floorDiv(otherUtcNanos, DAY_NANOS);
    }

    /**
     * Never changes what {@link #utcNanos} gives for the present.
     *
     * @param vote what most sources announce today; null if none has spoken, which leaves an earlier vote standing
     */
    public void update(long continuousNanos, @Nullable Leap vote) {
        long utcNanos = utcNanos(continuousNanos);
        long today = Math.floorDiv(utcNanos, DAY_NANOS) * DAY_NANOS;
        boolean isMorning = utcNanos - today <= DAY_NANOS / 2;
        if (isAmbiguous(utcNanos) || (isMorning && current.seconds() != 0 && current.midnightNanos() == today)) {
            return;
        }
        if (current.seconds() != 0 && current.midnightNanos() <= today && listed(current.midnightNanos()) == 0) {
            unlisted.put(current.midnightNanos(), current.seconds());
        }
        LeapSecond next = isMorning && listed(today) != 0
                ? new LeapSecond(today, listed(today))
                : tonight(today + DAY_NANOS, vote);
        if (!next.equals(current)) {
            current = next;
            shiftNanos += continuousNanos - continuousNanos(utcNanos);
        }
    }

    public @Nullable Instant tableExpiry() {
        return table == null ? null : table.expiry();
    }

    public @Nullable Integer taiOffsetSeconds(long continuousNanos) {
        // TAI minus UTC changes as the clock jumps, which for an inserted second is while UTC still shows the old day.
        long timeNanos = Math.max(utcNanos(continuousNanos), continuousNanos - shiftNanos);
        Integer offset = table == null ? null : table.taiOffsetSeconds(timeNanos);
        if (offset == null) {
            return null;
        }
        int sum = offset;
        for (Map.Entry<Long, Integer> leap : unlisted.entrySet()) {
            sum += leap.getKey() <= timeNanos && listed(leap.getKey()) == 0 ? leap.getValue() : 0;
        }
        boolean isPast = timeNanos >= current.midnightNanos();
        return sum + (isPast && listed(current.midnightNanos()) == 0 ? current.seconds() : 0);
    }

    private LeapSecond tonight(long midnightNanos, @Nullable Leap vote) {
        int seconds;
        if (listed(midnightNanos) != 0 || (table != null && table.covers(midnightNanos))) {
            seconds = listed(midnightNanos);
        } else if (vote == null) {
            seconds = current.midnightNanos() == midnightNanos ? current.seconds() : 0;
        } else if (vote == Leap.NONE || !endsHalfYear(midnightNanos)) {
            seconds = 0;
        } else {
            seconds = vote == Leap.INSERT ? 1 : -1;
        }
        return seconds == 0 ? LeapSecond.NONE : new LeapSecond(midnightNanos, seconds);
    }

    private int listed(long midnightNanos) {
        return table == null ? 0 : table.leapAt(midnightNanos);
    }

    /** Sources announce weeks early and forget to stop, and every leap second so far has ended June or December. */
    private static boolean endsHalfYear(long midnightNanos) {
        LocalDate next = LocalDate.ofEpochDay(midnightNanos / DAY_NANOS);
        return next.getDayOfMonth() == 1 && next.getMonthValue() % 6 == 1;
    }
}
