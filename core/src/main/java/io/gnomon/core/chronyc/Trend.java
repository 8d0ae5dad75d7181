package io.gnomon.core.chronyc;

import io.gnomon.core.status.SourceHistory.Point;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A straight line through a source's offsets from the served clock, by weighted least squares. chrony steers by such a
 * line, and so reports it. gnomon draws one only for these reports.
 *
 * @param runs stretches of samples that lie on one side of the line
 * @param offsetSeconds the source minus the served clock, now
 * @param frequency how fast that grows, in seconds per second
 * @param skew how wrong the frequency may be, with a confidence of 99.9%
 * @param deviationSeconds of a sample from the line
 */
record Trend(
        int samples,
        int runs,
        double spanSeconds,
        double offsetSeconds,
        double frequency,
        double skew,
        double deviationSeconds) {
    private static final int LEAST_SAMPLES = 3;

    // What chrony reports until it has three samples.
    private static final double UNKNOWN_SKEW = 2000e-6;
    private static final double UNKNOWN_DEVIATION_SECONDS = 4;

    /** Of the normal distribution: 99.9% lies within the first, and 95% above minus the second. */
    private static final double CONFIDENCE_SIGMAS = 3.29;

    private static final double RUNS_SIGMAS = 1.645;

    /** Leaves out the older samples for as long as they do not lie on one line with the newer, as after a jump. */
    static Trend of(List<Point> newestFirst) {
        Trend trend = fit(newestFirst);
        while (trend.hasTooFewRuns()) {
            trend = fit(newestFirst.subList(0, trend.samples * 3 / 4));
        }
        return trend;
    }

    /** The runs test of Wald and Wolfowitz: 64 samples with mere noise make 33 runs, give or take 4. */
    private boolean hasTooFewRuns() {
        return samples > LEAST_SAMPLES && runs < samples / 2.0 + 1 - RUNS_SIGMAS * Math.sqrt(samples - 1) / 2;
    }

    private static Trend fit(List<Point> points) {
        int count = points.size();
        double spanSeconds = count == 0
                ? 0
                : points.getLast().ageSeconds() - points.getFirst().ageSeconds();
        if (count < LEAST_SAMPLES || spanSeconds <= 0) {
            double offsetSeconds = count == 0 ? 0 : points.getFirst().adjustedOffsetSeconds();
            return new Trend(count, 0, spanSeconds, offsetSeconds, 0, UNKNOWN_SKEW, UNKNOWN_DEVIATION_SECONDS);
        }
        double[] weights = weights(points);
        double[] times =
                points.stream().mapToDouble(point -> -point.ageSeconds()).toArray();
        double[] offsets =
                points.stream().mapToDouble(Point::adjustedOffsetSeconds).toArray();
        double meanTime = centre(times, weights);
        double meanOffset = centre(offsets, weights);
        double timeVariance = meanProduct(times, times, weights);
        double frequency = meanProduct(times, offsets, weights) / timeVariance;
        double[] residuals = IntStream.range(0, count)
                .mapToDouble(i -> offsets[i] - frequency * times[i])
                .toArray();
        long crossings = IntStream.range(1, count)
                .filter(i -> residuals[i] * residuals[i - 1] <= 0)
                .count();
        int freedom = count - 2;
        double variance = meanProduct(residuals, residuals, weights) / freedom;
        return new Trend(
                count,
                (int) crossings + 1,
                spanSeconds,
                meanOffset - frequency * meanTime,
                frequency,
                Math.min(UNKNOWN_SKEW, studentQuantile(freedom) * Math.sqrt(variance / timeVariance)),
                Math.sqrt(variance * count));
    }

    /**
     * They sum to 1. If a quarter of the samples took at most 50 us longer than the quickest, one that took 100 us
     * longer counts a ninth as much as that. The median would not do: on a busy path most samples are held up.
     */
    private static double[] weights(List<Point> points) {
        double[] delays = points.stream()
                .mapToDouble(point -> point.sample().delaySeconds())
                .sorted()
                .toArray();
        double usualExcess = Math.max(1e-6, delays[Math.max(1, delays.length / 4)] - delays[0]);
        double[] weights = points.stream()
                .mapToDouble(point -> Math.pow(1 + (point.sample().delaySeconds() - delays[0]) / usualExcess, -2))
                .toArray();
        double sum = DoubleStream.of(weights).sum();
        return DoubleStream.of(weights).map(weight -> weight / sum).toArray();
    }

    /** Subtracts their mean from the values, and returns it. */
    private static double centre(double[] values, double[] weights) {
        double mean = IntStream.range(0, values.length)
                .mapToDouble(i -> weights[i] * values[i])
                .sum();
        for (int i = 0; i < values.length; i++) {
            values[i] -= mean;
        }
        return mean;
    }

    private static double meanProduct(double[] left, double[] right, double[] weights) {
        return IntStream.range(0, weights.length)
                .mapToDouble(i -> weights[i] * left[i] * right[i])
                .sum();
    }

    /** Approximate: 6.08 for the true 5.96 at 6 degrees of freedom, closer above, and too wide below. */
    private static double studentQuantile(int freedom) {
        return Math.sqrt(freedom * Math.expm1(CONFIDENCE_SIGMAS * CONFIDENCE_SIGMAS / (freedom - 0.5)));
    }
}
