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
    private final long midnightNanos;
    private final boolean endsMonth;
    private final boolean endsHalfYear;
    private final LeapSecond leap;
    private long elapsedNanos;
    private long scheduled;

    /**
     * @param midnight in UTC, as {@code 2027-07-01T00:00:00Z}
     * @param leapSeconds 1 if a second is inserted before it, -1 if one is deleted, and 0 if neither
     * @param beforeSeconds how long before it the history starts
     */
    TrueTime(String midnight, int leapSeconds, double beforeSeconds) {
        midnightNanos = nanosOf(midnight);
        startNanos = midnightNanos - secondsToNanos(beforeSeconds);
        leap = leapSeconds == 0 ? LeapSecond.NONE : new LeapSecond(midnightNanos, leapSeconds);
        endsMonth = midnight.contains("-01T00");
        endsHalfYear = midnight.contains("-01-01T00") || midnight.contains("-07-01T00");
    }

    /** An ordinary day, the end of an NTP era, or the end of June, December or March with or without a leap second. */
    static TrueTime draw(Dice dice, int horizonSeconds) {
        double beforeSeconds = dice.between(-0.1, 1) * horizonSeconds;
        if (dice.chance(0.16)) {
            String day = dice.chance(0.15) ? "2027-04-01" : dice.oneOf(List.of("2027-07-01", "2036-01-01"));
            return new TrueTime(day + "T00:00:00Z", dice.oneOf(List.of(1, 1, -1, 0, 0, 0)), beforeSeconds);
        }
        return new TrueTime(dice.chance(0.15) ? "2036-02-07T06:28:16Z" : "2027-03-10T00:00:00Z", 0, beforeSeconds);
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

    /** Since the end of the month: negative before it, and minus infinity if none is near. */
    double secondsSinceMidnight() {
        return endsMonth ? nanosToSeconds(continuousNanos() - midnightNanos) : Double.NEGATIVE_INFINITY;
    }

    /** Whether the end of a month is less than a day away. */
    boolean isNearMidnight() {
        return Math.abs(secondsSinceMidnight()) < DAY_SECONDS;
    }

    boolean endsHalfYear() {
        return endsHalfYear;
    }

    /** A reading minus UTC. Within two seconds of a leap second it can stand for two instants, and the nearer counts. */
    double errorSeconds(long timeNanos) {
        double errorSeconds = nanosToSeconds(timeNanos - utcNanos());
        boolean isAmbiguous = leap.seconds() != 0 && Math.abs(secondsSinceMidnight()) < 2 + Math.abs(errorSeconds);
        return isAmbiguous && Math.abs(errorSeconds) > 0.5 ? errorSeconds - Math.signum(errorSeconds) : errorSeconds;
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
