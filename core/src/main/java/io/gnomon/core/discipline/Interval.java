package io.gnomon.core.discipline;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanosRoundedUp;

import io.gnomon.core.Internal;

/** A range of offsets, each being continuous time minus local time. */
public record Interval(long lowNanos, long highNanos) {
    /** Keeps the sums clear of overflow, whatever a source claims. */
    private static final double WIDEST_SECONDS = 1e6;

    public static Interval around(long offsetNanos, double radiusSeconds) {
        return new Interval(offsetNanos, offsetNanos).widened(radiusSeconds);
    }

    public Interval widened(double seconds) {
        long nanos = secondsToNanosRoundedUp(seconds < WIDEST_SECONDS ? seconds : WIDEST_SECONDS);
        return new Interval(lowNanos - nanos, highNanos + nanos);
    }

    public long middleNanos() {
        return lowNanos + (highNanos - lowNanos) / 2;
    }

    public double radiusSeconds() {
        return nanosToSeconds(highNanos - lowNanos) / 2;
    }

    public boolean overlaps(Interval other) {
        return lowNanos <= other.highNanos && other.lowNanos <= highNanos;
    }

    /** Only of two that overlap. */
    public Interval intersection(Interval other) {
        return new Interval(Math.max(lowNanos, other.lowNanos), Math.min(highNanos, other.highNanos));
    }

    public Interval hull(Interval other) {
        return new Interval(Math.min(lowNanos, other.lowNanos), Math.max(highNanos, other.highNanos));
    }

    @Internal
    public long clamp(long offsetNanos) {
        return Math.clamp(offsetNanos, lowNanos, highNanos);
    }

    /** The least that a clock at this offset is wrong by, if true time is in here. */
    public double nearestSeconds(long offsetNanos) {
        return nanosToSeconds(Math.max(0, Math.max(lowNanos - offsetNanos, offsetNanos - highNanos)));
    }

    /** The most that it is wrong by. */
    public double farthestSeconds(long offsetNanos) {
        return nanosToSeconds(Math.max(offsetNanos - lowNanos, highNanos - offsetNanos));
    }
}
