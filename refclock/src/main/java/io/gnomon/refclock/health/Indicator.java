package io.gnomon.refclock.health;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import java.util.NavigableMap;
import java.util.TreeMap;

/** One thing on which a receiver reports, such as its antenna. The states are declared from unknown to the worst. */
final class Indicator<S extends Enum<S>> {
    /**
     * How long an alarm is held. A detector that fires every fifth second then gives one alarm, which a scrape sees.
     */
    private static final long HOLD_NANOS = 30 * NANOS_PER_SECOND;

    /** A receiver may be set to report only once in 255 epochs. */
    private static final long STALE_NANOS = 300 * NANOS_PER_SECOND;

    private final S unknown;
    private final NavigableMap<S, Long> lastSeenNanos = new TreeMap<>();
    private S latest;
    private long latestNanos;

    Indicator(S unknown) {
        this.unknown = unknown;
        latest = unknown;
    }

    /** The state stands until the next report. A message that does not know it takes nothing from one that does. */
    void report(S state, long nowLocalNanos) {
        if (state != unknown) {
            latest = state;
            latestNanos = nowLocalNanos;
            glimpse(state, nowLocalNanos);
        }
    }

    /** For a reporter that never gives the all-clear: the state is held, and then lapses. */
    void glimpse(S state, long nowLocalNanos) {
        lastSeenNanos.put(state, nowLocalNanos);
    }

    boolean isReported(long nowLocalNanos) {
        return latest != unknown && nowLocalNanos - latestNanos < STALE_NANOS;
    }

    S state(long nowLocalNanos) {
        S standing = isReported(nowLocalNanos) ? latest : unknown;
        for (var seen : lastSeenNanos.tailMap(standing, false).descendingMap().entrySet()) {
            if (nowLocalNanos - seen.getValue() < HOLD_NANOS) {
                return seen.getKey();
            }
        }
        return standing;
    }
}
