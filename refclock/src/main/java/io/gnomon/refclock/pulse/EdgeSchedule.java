package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.core.wire.Timestamps;
import java.util.ArrayDeque;
import java.util.Deque;

/** When the next edge is likely: a whole number of seconds after a recent one. Between those moments a poller can sleep. */
final class EdgeSchedule {
    private static final long SECOND_NANOS = Timestamps.NANOS_PER_SECOND;
    private static final long MEMORY_NANOS = 3_500_000_000L;
    private static final int MOST_EDGES = 8;

    /** Under a second, so that no pulse is overwritten by the next before it is read. */
    private static final int SEARCH_MILLIS = 700;

    private final Deque<Long> edgeNanos = new ArrayDeque<>();
    private final long leadNanos;
    private final long watchNanos;

    /** A watch begins {@code leadNanos} before an edge is due, and lasts {@code watchNanos} or until one comes. */
    EdgeSchedule(long leadNanos, long watchNanos) {
        this.leadNanos = leadNanos;
        this.watchNanos = watchNanos;
    }

    void add(long localNanos) {
        edgeNanos.addLast(localNanos);
        if (edgeNanos.size() > MOST_EDGES) {
            edgeNanos.removeFirst();
        }
    }

    /** The longest sleep: a whole second while the line keeps time or is dead, and less while an edge is overdue. */
    int restMillis(long nowLocalNanos, int overdueMillis) {
        long ageNanos = edgeNanos.isEmpty() ? MEMORY_NANOS : nowLocalNanos - edgeNanos.getLast();
        if (ageNanos >= MEMORY_NANOS) {
            return SEARCH_MILLIS;
        }
        return ageNanos < SECOND_NANOS ? 2 * SEARCH_MILLIS : overdueMillis;
    }

    /** 0 during a watch, and {@code mostMillis} if none begins sooner. */
    int millisToWatch(long nowLocalNanos, int mostMillis) {
        long soonestNanos = mostMillis * NANOS_PER_MILLI;
        for (long edge : edgeNanos) {
            if (nowLocalNanos - edge < MEMORY_NANOS) {
                long intoWatchNanos = Math.floorMod(nowLocalNanos - edge + leadNanos, SECOND_NANOS);
                boolean isOpen = intoWatchNanos < watchNanos && nowLocalNanos - edgeNanos.getLast() > 2 * watchNanos;
                soonestNanos = Math.min(soonestNanos, isOpen ? 0 : SECOND_NANOS - intoWatchNanos);
            }
        }
        return (int) Math.ceilDiv(soonestNanos, NANOS_PER_MILLI);
    }
}
