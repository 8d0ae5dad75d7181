package io.gnomon.core.source;

import io.gnomon.core.wire.Leap;

/**
 * One measurement: at {@code localNanos}, the source's UTC was {@code timeNanos}.
 *
 * <p>If the source is honest, true time lies within half of both delays plus both dispersions.
 *
 * @param localNanos for an exchange, midway between sending and receiving
 * @param timeNanos for an exchange, midway between the server's two stamps
 * @param delaySeconds the round trip less the server's holding time; 0 for a reference clock
 * @param dispersionSeconds the precision of both ends; for a reference clock, the bound that its driver vouches for
 * @param stratum the source's own: 0 for a reference clock
 * @param referenceId what gnomon announces while it follows this source
 * @param upstreamReferenceId what the source itself announces; 0 for a reference clock
 * @param maxLatencySeconds how much later still true time may be, as when a sentence arrives some time after the second
 *     that it names; it widens the bound on that side alone
 */
public record Sample(
        long localNanos,
        long timeNanos,
        double delaySeconds,
        double dispersionSeconds,
        double rootDelaySeconds,
        double rootDispersionSeconds,
        int stratum,
        Leap leap,
        int referenceId,
        int upstreamReferenceId,
        double maxLatencySeconds) {

    /** A sample with no latency beyond its delay and dispersion. */
    public Sample(
            long localNanos,
            long timeNanos,
            double delaySeconds,
            double dispersionSeconds,
            double rootDelaySeconds,
            double rootDispersionSeconds,
            int stratum,
            Leap leap,
            int referenceId,
            int upstreamReferenceId) {
        this(
                localNanos,
                timeNanos,
                delaySeconds,
                dispersionSeconds,
                rootDelaySeconds,
                rootDispersionSeconds,
                stratum,
                leap,
                referenceId,
                upstreamReferenceId,
                0);
    }

    public static Sample ofReferenceClock(
            long localNanos, long timeNanos, double boundSeconds, Leap leap, int referenceId) {
        return new Sample(localNanos, timeNanos, 0, boundSeconds, 0, 0, 0, leap, referenceId, 0);
    }
}
