package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.adaptive.Tuning.Tolerance.DEVIATIONS;
import static io.gnomon.core.adaptive.Tuning.Tolerance.LASTING_UPDATES;
import static io.gnomon.core.adaptive.Tuning.Tolerance.PROVING_SECONDS;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import org.jspecify.annotations.Nullable;

/**
 * Decides how wrong an estimated frequency may be. It errs on the wide side, and
 * takes no frequency on trust: one that was stored, or learned before a step, has to be proved like any other.
 */
final class FrequencyTolerance {
    private final double nominal;
    private @Nullable Interval first;
    private long firstLocalNanos;
    private long updates;
    private double lastingFrequency;

    FrequencyTolerance(Oscillator prior) {
        nominal = prior.nominal();
        lastingFrequency = nominal;
    }

    /** Nothing is proved, except that no oscillator is further than MAXFREQ from its nominal rate. */
    static Oscillator unproven(double frequencyCorrection) {
        return new Oscillator(frequencyCorrection, widest(frequencyCorrection));
    }

    static Oscillator widened(Oscillator oscillator, double extra) {
        double frequency = oscillator.frequency();
        return new Oscillator(frequency, Math.min(oscillator.tolerance() + extra, widest(frequency)));
    }

    /** @param stated where the best source puts the offset at this instant */
    Oscillator update(KalmanState state, Interval stated, long nowLocalNanos) {
        double frequency =
                Math.clamp(state.frequency, nominal - Oscillator.MAX_FREQUENCY, nominal + Oscillator.MAX_FREQUENCY);
        // A one-sided change of route can pass for a jump in frequency, so a new frequency is doubted until it lasts.
        updates++;
        lastingFrequency += (frequency - lastingFrequency) * Math.max(3.0 / (updates + 2), 1.0 / LASTING_UPDATES);
        double statistical = DEVIATIONS * Math.sqrt(state.frequencyVariance) + Math.abs(frequency - lastingFrequency);
        return widened(
                new Oscillator(frequency, Oscillator.TOLERANCE),
                statistical + leftOpen(frequency, stated, nowLocalNanos));
    }

    /**
     * How wrong the frequency may be, by the first interval and the present one alone. Two that are each good to 5 ms
     * and 1000 s apart leave 10 ppm open. This needs no model of the noise, and fades out from 2048 to 4096 s, by when
     * that model has been learned.
     */
    private double leftOpen(double frequency, Interval stated, long nowLocalNanos) {
        if (first == null || nowLocalNanos <= firstLocalNanos) {
            first = stated;
            firstLocalNanos = nowLocalNanos;
            return Double.POSITIVE_INFINITY;
        }
        double seconds = nanosToSeconds(nowLocalNanos - firstLocalNanos);
        double slope = nanosToSeconds(stated.middleNanos() - first.middleNanos()) / seconds;
        double open = Math.abs(slope - frequency) + (first.radiusSeconds() + stated.radiusSeconds()) / seconds;
        return open * Math.clamp(2 - 2 * seconds / PROVING_SECONDS, 0, 1);
    }

    private static double widest(double frequencyCorrection) {
        return Oscillator.MAX_FREQUENCY + Math.abs(frequencyCorrection);
    }
}
