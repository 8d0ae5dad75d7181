package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Combining.BIAS_SHARES;
import static io.gnomon.core.adaptive.Tuning.Combining.CALIBRATION_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Combining.DISTANCE_DEVIATIONS;

import java.util.Arrays;
import java.util.List;

/**
 * Where one source puts true time, in seconds from an origin that all of those compared share.
 *
 * @param variance from noise alone
 * @param maxBias the most that the route's asymmetry and the source's own error can add
 */
record OffsetEstimate(double seconds, double variance, double maxBias) {

    /** How good the route is, for choosing among sources. */
    double distance() {
        return maxBias + DISTANCE_DEVIATIONS * Math.sqrt(variance);
    }

    /**
     * A random-effects mean. While the offsets agree within their noise the quietest counts most; the more they differ,
     * the more each is taken to be biased, and the nearest counts most.
     */
    static double combine(List<OffsetEstimate> all) {
        List<OffsetEstimate> offsets = withoutImpossible(all);
        double origin = offsets.getFirst().seconds();
        double leastMaxBias =
                offsets.stream().mapToDouble(OffsetEstimate::maxBias).min().orElseThrow();
        double[] means = new double[BIAS_SHARES.length];
        double[] scores = new double[BIAS_SHARES.length];
        for (int index = 0; index < means.length; index++) {
            double precision = 0;
            double sum = 0;
            double squares = 0;
            for (OffsetEstimate offset : offsets) {
                double bias = BIAS_SHARES[index] * BIAS_SHARES[index] * offset.maxBias() * leastMaxBias;
                double weight = 1 / (offset.variance() + bias);
                double value = offset.seconds() - origin;
                precision += weight;
                sum += weight * value;
                squares += weight * value * value;
                scores[index] += Math.log(weight) / 2;
            }
            means[index] = sum / precision;
            scores[index] -= (squares - sum * means[index] + Math.log(precision)) / 2;
        }
        double best = Arrays.stream(scores).max().orElseThrow();
        double total = 0;
        double mean = 0;
        for (int index = 0; index < means.length; index++) {
            total += Math.exp(scores[index] - best);
            mean += Math.exp(scores[index] - best) * means[index];
        }
        return origin + mean / total;
    }

    /**
     * Drops those that agree with no more than half. Unlike selection's intervals these do not widen with age, so they
     * expose smaller errors.
     */
    private static List<OffsetEstimate> withoutImpossible(List<OffsetEstimate> offsets) {
        List<OffsetEstimate> kept = offsets.stream()
                .filter(one -> 2 * offsets.stream().filter(one::couldAgreeWith).count() > offsets.size())
                .toList();
        return kept.isEmpty() ? offsets : kept;
    }

    private boolean couldAgreeWith(OffsetEstimate other) {
        return Math.abs(seconds - other.seconds) <= distance() + other.distance();
    }

    /** The share of a calibration from a better route or method that still counts at this age. */
    static double calibrationWeight(double ageSeconds) {
        return Math.clamp(2 - ageSeconds / CALIBRATION_SECONDS, 0, 1);
    }

    /**
     * Shrinks a difference that noise may explain. With a threshold of 9 variances, one of up to 3 deviations gives 0,
     * and one of 6 keeps 94% of its size.
     */
    static double significant(double difference, double variance, double threshold) {
        double square = difference * difference;
        return square <= threshold * variance ? 0 : difference * (1 - Math.pow(threshold * variance / square, 2));
    }
}
