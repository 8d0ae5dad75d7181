package io.gnomon.core.discipline;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;

/**
 * A sample on the continuous time scale, which has no leap seconds.
 *
 * @param offsetNanos the source's time minus {@code localNanos}
 */
public record Measurement(
        long localNanos,
        long offsetNanos,
        double delaySeconds,
        double dispersionSeconds,
        double rootDelaySeconds,
        double rootDispersionSeconds) {

    private static final double OTHER_METHOD_FACTOR = 10;

    /**
     * Whether two samples of a reference clock were taken in the same way, which is so if their bounds are within a
     * factor of ten. A receiver that loses its pulse and falls back on sentences goes from microseconds to a second.
     */
    @Internal
    public boolean isSameMethod(Measurement other) {
        return dispersionSeconds <= OTHER_METHOD_FACTOR * other.dispersionSeconds
                && other.dispersionSeconds <= OTHER_METHOD_FACTOR * dispersionSeconds;
    }

    /** How wrong the source itself may be. */
    public double rootDistanceSeconds() {
        return rootDelaySeconds / 2 + rootDispersionSeconds;
    }

    /** How wrong the reading of the source may be. */
    public double pathDistanceSeconds() {
        return delaySeconds / 2 + dispersionSeconds;
    }

    public double ageSeconds(long nowLocalNanos) {
        return nanosToSeconds(Math.max(0, nowLocalNanos - localNanos));
    }

    public long offsetNanosAt(long nowLocalNanos, double frequency) {
        return offsetNanos + Math.round((nowLocalNanos - localNanos) * frequency);
    }
}
