package io.gnomon.core.sync;

import static io.gnomon.core.Units.secondsToNanosRoundedUp;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;

/**
 * A measurement, and the errors that it may have on one side alone.
 *
 * @param earlierSeconds how much earlier than its other bounds allow true time may be
 * @param laterSeconds how much later
 */
record BoundedSample(Measurement measurement, double earlierSeconds, double laterSeconds) {
    long localNanos() {
        return measurement.localNanos();
    }

    double radiusSeconds() {
        return measurement.pathDistanceSeconds() + measurement.rootDistanceSeconds();
    }

    /** RFC 5905's correctness interval at the instant of the sample, with this much more on both sides. */
    Interval interval(double extraSeconds) {
        Interval both = Interval.around(measurement.offsetNanos(), radiusSeconds() + Math.max(0, extraSeconds));
        return new Interval(
                both.lowNanos() - secondsToNanosRoundedUp(earlierSeconds),
                both.highNanos() + secondsToNanosRoundedUp(laterSeconds));
    }

    /** A discipline knows only symmetric bounds, and must not take a late sentence for a precise one. */
    Measurement withLatencyAsDispersion() {
        return new Measurement(
                measurement.localNanos(),
                measurement.offsetNanos(),
                measurement.delaySeconds(),
                measurement.dispersionSeconds() + laterSeconds,
                measurement.rootDelaySeconds(),
                measurement.rootDispersionSeconds());
    }
}
