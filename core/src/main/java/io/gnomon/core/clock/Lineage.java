package io.gnomon.core.clock;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.wire.Header;

/**
 * Where the time comes from and how good it is: what the header of a reply says.
 *
 * @param precision log2 of the seconds that reading the clock takes
 * @param referenceTimeNanos when the clock was last corrected; 0 for never
 * @param rootDispersionSeconds as of {@code dispersionLocalNanos}
 * @param dispersionRate its growth from then on, in seconds per second
 */
public record Lineage(
        int stratum,
        int referenceId,
        int precision,
        long referenceTimeNanos,
        double rootDelaySeconds,
        double rootDispersionSeconds,
        long dispersionLocalNanos,
        double dispersionRate) {

    /** MAXDISP: the dispersion of a clock about which nothing is known. */
    public static final double MAX_DISPERSION_SECONDS = 16;

    public static Lineage unknown(int precision) {
        return new Lineage(Header.UNSYNCHRONISED_STRATUM, 0, precision, 0, 0, MAX_DISPERSION_SECONDS, 0, 0);
    }

    public double rootDispersionSecondsAt(long localNanos) {
        return rootDispersionSeconds + nanosToSeconds(Math.max(0, localNanos - dispersionLocalNanos)) * dispersionRate;
    }

    /** Before a reply rounds it up. */
    @Internal
    public double rootDistanceSecondsAt(long localNanos) {
        return rootDelaySeconds / 2 + rootDispersionSecondsAt(localNanos);
    }
}
