package io.gnomon.core.source;

/**
 * What the timekeeper makes of a source. The figures are NaN until it has a sample.
 *
 * @param offsetSeconds the source minus the served clock
 * @param distanceSeconds how far from the source's time true time can be
 * @param outliers samples set aside so far as stray
 * @param asymmetrySeconds the part of a server's offset that a pulse has shown to come from its route; NaN if none has
 */
public record SourceEstimate(
        Verdict verdict,
        int stratum,
        double offsetSeconds,
        double delaySeconds,
        double jitterSeconds,
        double distanceSeconds,
        double sampleAgeSeconds,
        long outliers,
        double asymmetrySeconds) {

    /** With no asymmetry known. */
    public SourceEstimate(
            Verdict verdict,
            int stratum,
            double offsetSeconds,
            double delaySeconds,
            double jitterSeconds,
            double distanceSeconds,
            double sampleAgeSeconds,
            long outliers) {
        this(
                verdict,
                stratum,
                offsetSeconds,
                delaySeconds,
                jitterSeconds,
                distanceSeconds,
                sampleAgeSeconds,
                outliers,
                Double.NaN);
    }
}
