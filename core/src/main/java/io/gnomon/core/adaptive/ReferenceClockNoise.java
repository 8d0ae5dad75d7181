package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.TimeVariance.SECOND_DIFFERENCE_GAIN;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.BURST_END_VARIANCES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.BURST_LARGE_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.BURST_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.BURST_VARIANCES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.FIRST_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.LARGEST_SQUARE;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.LEAST_NOISE_VARIANCE;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.LEAST_SHAPE_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.NARROWEST_COMPONENT;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.REFINED_SHARE;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.REFIT_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.REVISION_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.SHAPE_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.SKEWED_FACTOR;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.SKEW_UNCERTAINTY;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.SLOW_SHARE;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.STALE_SHAPE_FACTOR;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.WHITE_FACTOR;
import static io.gnomon.core.adaptive.Tuning.ClockNoise.WORST_OCTAVE_SHARE;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What has been learned of the errors in a reference clock's samples. White noise gets a density of its own shape.
 * Correlated or quantised noise gets a Gaussian that is wide enough to keep the filters from following it.
 *
 * <p>This only weights the samples, and may be far narrower than their worst error. No error bound rests on it: those
 * use the cruder jitter of {@code RecentSamples}, which is the same under either discipline.
 */
final class ReferenceClockNoise {
    /** The median size of a Gaussian value, in standard deviations. */
    private static final double MEDIAN_DEVIATIONS = 0.6745;

    private final TickDetector ticks = new TickDetector();
    private final TimeVariance timeVariance = new TimeVariance();

    /** The latest squared second differences, each scaled to estimate the variance of one sample. */
    private final double[] squares = new double[FIRST_SAMPLES];

    private final double[] residuals = new double[SHAPE_SAMPLES];
    private long samples;
    private double earlierSeconds;
    private double earlierOffset;
    private double laterSeconds;
    private double laterOffset;

    /** One bit for each of the latest samples, set if its second difference was unusually large. */
    private int largeBits;

    private double burstVariance;
    private double whiteVariance;
    private double variance;
    private double slowVariance;
    private double centre;
    private double estimateVariance;
    private long residualCount;
    private long nextFit = LEAST_SHAPE_SAMPLES;
    private double whiteVarianceAtFit;
    private @Nullable Mixture shape;
    private Mixture density = Mixture.gaussian(0, 1);

    /**
     * Call for each sample before it goes to the filters.
     *
     * @param boundSeconds what the driver claims, which stands in for the noise until that has been measured
     */
    void measure(double seconds, double offset, double boundSeconds) {
        ticks.add(seconds, offset);
        if (++samples > 2) {
            double difference = TimeVariance.secondDifference(
                    earlierSeconds, earlierOffset, laterSeconds, laterOffset, seconds, offset);
            double square = difference * difference / SECOND_DIFFERENCE_GAIN;
            squares[(int) ((samples - 3) % squares.length)] = square;
            largeBits = largeBits << 1 | (square > BURST_VARIANCES * whiteVariance ? 1 : 0);
        }
        earlierSeconds = laterSeconds;
        earlierOffset = laterOffset;
        laterSeconds = seconds;
        laterOffset = offset;
        if (isStarting()) {
            whiteVariance = firstVariance(boundSeconds);
            variance = whiteVariance;
            density = Mixture.gaussian(0, variance);
        } else if (burstVariance > 0) {
            double recent = medianVariance(BURST_SAMPLES);
            // A few outliers close together also start a burst, so its variance must fall quickly once they are past.
            burstVariance = Math.min(burstVariance + (recent - burstVariance) / BURST_SAMPLES, LARGEST_SQUARE * recent);
            burstVariance = burstVariance > BURST_END_VARIANCES * whiteVariance ? burstVariance : 0;
        } else if (Integer.bitCount(largeBits << (Integer.SIZE - BURST_SAMPLES)) >= BURST_LARGE_SAMPLES) {
            burstVariance = medianVariance(BURST_SAMPLES);
        }
    }

    /**
     * Call for each sample after the first ones, once the filters have seen it.
     *
     * @param cleanOffset the sample's offset, or the estimate if the sample lay far from it
     * @param residual the sample's offset minus what the filters expected
     * @param expectedVariance the variance of what they expected
     */
    void learn(double cleanOffset, double residual, double expectedVariance) {
        timeVariance.add(laterSeconds, cleanOffset, ticks.tick());
        residuals[(int) (residualCount++ % residuals.length)] = residual;
        double capped =
                residualCount == 1 ? expectedVariance : Math.min(expectedVariance, LARGEST_SQUARE * estimateVariance);
        estimateVariance += (capped - estimateVariance) / Math.min(residualCount, LEAST_SHAPE_SAMPLES);
        if (samples % REVISION_SAMPLES == 0 && samples >= 2 * FIRST_SAMPLES) {
            revise();
        }
    }

    /** Whether so few samples have come that each changes what is known of the noise. */
    boolean isStarting() {
        return samples <= FIRST_SAMPLES;
    }

    /** The density of the latest sample's offset minus the filters' offset. */
    Mixture density() {
        return burstVariance > variance ? Mixture.gaussian(centre, burstVariance) : density;
    }

    /**
     * The variance of white noise that would disturb a slow filter as much as this noise does, if that is much less
     * than the filters are told; otherwise 0.
     */
    double slowVariance() {
        return burstVariance < variance ? slowVariance : 0;
    }

    /** True time minus the filters' offset. */
    double centre() {
        return centre;
    }

    /** The variance that the latest sample's error has at least. */
    double leastVariance() {
        return Math.max(Math.max(whiteVariance, burstVariance), tickVariance());
    }

    private double tickVariance() {
        return ticks.tick() * ticks.tick() / 12;
    }

    private double firstVariance(double boundSeconds) {
        int count = (int) samples - 2;
        if (count < 1) {
            return boundSeconds * boundSeconds + LEAST_NOISE_VARIANCE;
        }
        double measured = medianVariance(count);
        return Math.max(measured, tickVariance()) + Math.pow(boundSeconds / count / count, 2) + LEAST_NOISE_VARIANCE;
    }

    private double medianVariance(int count) {
        double[] latest = new double[count];
        Arrays.setAll(latest, age -> squares[(int) ((samples - 3 - age) % squares.length)]);
        return new SortedValues(latest).median() / (MEDIAN_DEVIATIONS * MEDIAN_DEVIATIONS);
    }

    private void revise() {
        whiteVariance = Math.max(timeVariance.whiteVariance(), tickVariance()) + LEAST_NOISE_VARIANCE;
        int octaves = timeVariance.noisyOctaves(ticks.tick());
        double worst = timeVariance.worstVariance(octaves);
        double slow = timeVariance.slowVariance(octaves);
        variance = Math.max(whiteVariance, WORST_OCTAVE_SHARE * worst);
        slowVariance = slow < REFINED_SHARE * Math.max(whiteVariance, worst) ? SLOW_SHARE * slow : 0;
        if (shape != null && Math.abs(Math.log(whiteVariance / whiteVarianceAtFit)) > Math.log(STALE_SHAPE_FACTOR)) {
            shape = null;
            residualCount = 0;
            nextFit = LEAST_SHAPE_SAMPLES;
        }
        boolean hasShape = variance < WHITE_FACTOR * whiteVariance
                && WHITE_FACTOR * tickVariance() < whiteVariance
                && estimateVariance < whiteVariance;
        if (hasShape && residualCount >= nextFit) {
            fitShape();
        }
        density = hasShape && shape != null ? shape : Mixture.gaussian(centre, variance);
    }

    private void fitShape() {
        SortedValues sorted = new SortedValues(Arrays.copyOf(residuals, (int) Math.min(residualCount, SHAPE_SAMPLES)));
        Mixture fitted = MixtureFit.of(sorted, estimateVariance, whiteVariance * NARROWEST_COMPONENT);
        double above = sorted.quantile(0.9) - sorted.median();
        double below = sorted.median() - sorted.quantile(0.1);
        double skewed = SKEWED_FACTOR + SKEW_UNCERTAINTY / Math.sqrt(sorted.size());
        // Latency only ever adds, so true time is at the peak of a density that has one long tail.
        centre = above > skewed * below || below > skewed * above ? fitted.mode() : fitted.centre();
        shape = fitted;
        whiteVarianceAtFit = whiteVariance;
        nextFit = residualCount + Math.min(residualCount, REFIT_SAMPLES);
    }
}
