package io.gnomon.core.discipline;

import io.gnomon.core.Internal;

/**
 * What is known of the local clock's rate.
 *
 * @param frequency the correction that the local clock needs, in seconds per second: positive if it is slow
 * @param tolerance how wrong that may be, now or later
 */
public record Oscillator(double frequency, double tolerance) {
    /** PHI of RFC 5905: how far a learned frequency may stray. */
    public static final double TOLERANCE = 15e-6;

    /** MAXFREQ of RFC 5905: how far from its nominal rate a discipline looks for an oscillator's. */
    public static final double MAX_FREQUENCY = 500e-6;

    public static final Oscillator UNKNOWN = new Oscillator(0, MAX_FREQUENCY);

    /** The middle of a discipline's search: 0, or this frequency if it is over 400 ppm and so near the edge. */
    @Internal
    public double nominal() {
        return Math.abs(frequency) > 0.8 * MAX_FREQUENCY ? frequency : 0;
    }

    /** Whether the frequency is itself good to about a part per million. */
    public boolean isKnown() {
        return tolerance < TOLERANCE + 4e-6;
    }
}
