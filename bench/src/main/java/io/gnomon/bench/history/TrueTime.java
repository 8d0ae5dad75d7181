package io.gnomon.bench.history;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.wire.Leap;
import java.time.Instant;
import java.util.List;
import java.util.PriorityQueue;

/** The true time, which the code under test never sees, and the events that are due in it. */
final class TrueTime {
    static final int DAY_SECONDS = 86_400;

    private record Event(long elapsedNanos, long order, Runnable action) implements Comparable<Event> {
        @Override
        public int compareTo(Event other) {
            return elapsedNanos != other.elapsedNanos
                    ? Long.compare(elapsedNanos, other.elapsedNanos)
                    : Long.compare(order, other.order);
        }
    }

    private final PriorityQueue<Event> queue = new PriorityQueue<>();
    private final long startNanos;
    private final LeapSecond leap;
    private long elapsedNanos;
    private long scheduled;

    /** An ordinary day, the end of an NTP era, or the end of a half year with or without a leap second. */
    TrueTime(Dice dice, int horizonSeconds) {
        long beforeNanos = secondsToNanos(dice.between(-0.1, 1.2) * horizonSeconds);
        if (dice.chance(0.25)) {
            long midnightNanos = nanosOf(dice.oneOf(List.of("2027-07-01T00:00:00Z", "2036-01-01T00:00:00Z")));
            int seconds = dice.oneOf(List.of(1, 1, 1, -1, 0));
            leap = seconds == 0 ? LeapSecond.NONE : new LeapSecond(midnightNanos, seconds);
            startNanos = midnightNanos - beforeNanos;
        } else {
            leap = LeapSecond.NONE;
            startNanos = nanosOf(dice.chance(0.15) ? "2036-02-07T06:28:16Z" : "2027-03-10T00:00:00Z") - beforeNanos;
        }
    }

    private static long nanosOf(String instant) {
        return Instant.parse(instant).getEpochSecond() * NANOS_PER_SECOND;
    }

    long elapsedNanos() {
        return elapsedNanos;
    }

    double seconds() {
        return nanosToSeconds(elapsedNanos);
    }

    LeapSecond leap() {
        return leap;
    }

    /** The time as if there were no leap second. */
    long continuousNanos() {
        return startNanos + elapsedNanos;
    }

    long utcNanos() {
        return leap.utcNanos(continuousNanos());
    }

    Leap indicator() {
        return leap.indicator(continuousNanos());
    }

    /** Negative before the leap second, and minus infinity if there is none. */
    double secondsSinceLeap() {
        return leap.seconds() == 0
                ? Double.NEGATIVE_INFINITY
                : nanosToSeconds(continuousNanos() - leap.midnightNanos());
    }

    void after(double seconds, Runnable action) {
        afterNanos(secondsToNanos(seconds), action);
    }

    void afterNanos(long nanos, Runnable action) {
        queue.add(new Event(elapsedNanos + Math.max(0, nanos), scheduled++, action));
    }

    void advanceTo(long newElapsedNanos) {
        for (Event next = queue.peek(); next != null && next.elapsedNanos() < newElapsedNanos; next = queue.peek()) {
            elapsedNanos = queue.remove().elapsedNanos();
            next.action().run();
        }
        elapsedNanos = newElapsedNanos;
    }

    @Override
    public String toString() {
        return "from " + Instant.EPOCH.plusNanos(startNanos)
                + (leap.seconds() == 0 ? "" : ", leap second " + leap.seconds());
    }
}
