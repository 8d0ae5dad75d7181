package io.gnomon.core.proof;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;

/** How fast the true offset may change, in seconds per local second. It is positive if the local clock is slow. */
@Internal
public record Rate(double lowest, double highest) {
    /** A counter that is 10% slow needs a correction of 11.1%. */
    public static final Rate ANY = new Rate(-0.112, 0.112);

    public Rate {
        if (!(lowest <= highest)) {
            throw new IllegalArgumentException("no rate is between " + lowest + " and " + highest);
        }
    }

    /** The mean rate between two intervals that held the true offset this far apart. */
    public static Rate between(Interval first, Interval last, long nanos) {
        return new Rate(
                (double) (last.lowNanos() - first.highNanos()) / nanos,
                (double) (last.highNanos() - first.lowNanos()) / nanos);
    }

    /** What an interval that holds the true offset at one instant proves of another, be it later or earlier. */
    public Interval carry(Interval interval, long elapsedNanos) {
        double one = lowest * elapsedNanos;
        double other = highest * elapsedNanos;
        return new Interval(
                interval.lowNanos() + (long) Math.floor(Math.min(one, other)),
                interval.highNanos() + (long) Math.ceil(Math.max(one, other)));
    }

    public double middle() {
        return (lowest + highest) / 2;
    }

    /** The most that a clock which runs at this frequency can drift. */
    public double farthest(double frequency) {
        return Math.max(frequency - lowest, highest - frequency);
    }

    /** The least that it drifts. */
    public double nearest(double frequency) {
        return Math.max(0, Math.max(lowest - frequency, frequency - highest));
    }

    public double width() {
        return highest - lowest;
    }

    boolean overlaps(Rate other) {
        return lowest <= other.highest && other.lowest <= highest;
    }

    /** Allows for the counter's rate to vary. If it runs at 0.9, 1 ppm more moves the correction by 1 / 0.81 ppm. */
    Rate allowing(double stability) {
        return widened(Math.max(0, stability) * Math.pow(1 + Math.clamp(highest + stability, 0, ANY.highest), 2));
    }

    public Rate widened(double amount) {
        return new Rate(lowest - amount, highest + amount);
    }
}
