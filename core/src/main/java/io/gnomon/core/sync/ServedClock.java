package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.clock.Timeline;

/** The clock that clients see, on the continuous scale. It changes only by slewing, unless it is set. */
final class ServedClock {
    /** Even the smallest correction is spread over this long. */
    private static final double SHORTEST_SLEW_SECONDS = 0.25;

    /** Keeps the length in nanoseconds within a long. */
    private static final double LONGEST_SLEW_SECONDS = 1e9;

    private Timeline timeline;

    /** The line that the timeline joins when its slew is over. */
    private Timeline target;

    private boolean hasBeenServed;
    private boolean isSetByHand;
    private double narrowestBoundSeconds = Double.POSITIVE_INFINITY;

    ServedClock(long localNanos, long timeNanos) {
        timeline = Timeline.through(localNanos, timeNanos);
        target = timeline;
    }

    void set(long now, long offsetNanos, double frequency) {
        timeline = new Timeline(now, now + offsetNanos, frequency, 0, 0);
        target = timeline;
    }

    void slew(long now, long offsetNanos, double frequency, double maxSlewRate) {
        double owedSeconds = nanosToSeconds(offsetNanos - offsetNanos(now));
        double seconds = Math.clamp(Math.abs(owedSeconds) / maxSlewRate, SHORTEST_SLEW_SECONDS, LONGEST_SLEW_SECONDS);
        double rate = Math.clamp(owedSeconds / seconds, -maxSlewRate, maxSlewRate);
        timeline = new Timeline(now, timeline.at(now), frequency, rate, secondsToNanos(seconds));
        target = new Timeline(now, now + offsetNanos, frequency, 0, 0);
    }

    void setByHand(long now, long offsetNanos, double frequency) {
        set(now, offsetNanos, frequency);
        isSetByHand = true;
    }

    boolean isSetByHand() {
        return isSetByHand;
    }

    void checked(double boundSeconds) {
        narrowestBoundSeconds = Math.min(narrowestBoundSeconds, boundSeconds);
    }

    boolean hasBeenWithin(double boundSeconds) {
        return narrowestBoundSeconds <= boundSeconds;
    }

    /** Makes up for time that passed while the local clock stood still. Clients see no jump in that. */
    void skip(long now, long nanos) {
        set(now, offsetNanos(now) + nanos, timeline.frequency());
    }

    /** Clients have been offered this clock, so they would see it jump. */
    void served() {
        hasBeenServed = true;
    }

    boolean hasBeenServed() {
        return hasBeenServed;
    }

    boolean isSlewingAt(long localNanos) {
        return localNanos - timeline.anchorLocalNanos() < timeline.slewNanos();
    }

    long offsetNanos(long now) {
        return timeline.at(now) - now;
    }

    double frequency() {
        return target.frequency();
    }

    long targetOffsetNanos(long now) {
        return target.at(now) - now;
    }

    Timeline timeline(long shiftNanos) {
        return new Timeline(
                timeline.anchorLocalNanos(),
                timeline.anchorTimeNanos() - shiftNanos,
                timeline.frequency(),
                timeline.slewRate(),
                timeline.slewNanos());
    }
}
