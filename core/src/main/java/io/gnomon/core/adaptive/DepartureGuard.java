package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.adaptive.Tuning.Departures.CHECKPOINT_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.COASTING_DEVIATIONS;
import static io.gnomon.core.adaptive.Tuning.Departures.FIRST_HELD_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.GATE_DEVIATIONS;
import static io.gnomon.core.adaptive.Tuning.Departures.HARMLESS_GATES;
import static io.gnomon.core.adaptive.Tuning.Departures.HISTORY_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Departures.LEARNING_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.LEAST_EXCURSION_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.LONGEST_COASTING_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Departures.LONGEST_RAMP_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.LONGEST_STEP_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.RAMP_MARGIN;
import static io.gnomon.core.adaptive.Tuning.Departures.RESIDUAL_MEMORY_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.RETURNED_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.RETURNED_SHARE;
import static io.gnomon.core.adaptive.Tuning.Departures.SCATTERED_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Departures.STEP_GATES;

/**
 * Protects the estimate when a reference clock's samples depart from their recent course. That is either a lasting
 * change, such as a jump in frequency, or an excursion, such as a spell of late interrupts, and only its end shows
 * which. Meanwhile the filters follow the samples, a copy of them coasts from before the departure, and what is served
 * lies between the two, by how earlier departures ended. If the samples come back, so does the copy.
 */
final class DepartureGuard {
    private final ExcursionHistory steps = new ExcursionHistory(FIRST_HELD_SAMPLES);
    private final ExcursionHistory ramps = new ExcursionHistory(0);

    /** The samples are compared with the older checkpoint, which a slow ramp has not yet pulled along. */
    private FilterBank older;

    private FilterBank newer;
    private int samplesSinceCheckpoint;
    private long residuals;
    private double residualVariance;
    private boolean isOutside;
    private double largestExcursionSeconds;
    private long fadedLocalNanos;

    // The present departure; there is none while the age is 0.
    private int age;
    private double gateSeconds;
    private double firstSeconds;
    private double peakSeconds;
    private double peakGapSeconds;
    private int samplesAbove;
    private int samplesBelow;
    private int samplesBack;
    private double shareFollowed = 1;

    DepartureGuard(FilterBank bank) {
        older = bank.copy();
        newer = older;
        fadedLocalNanos = bank.localNanos();
    }

    /**
     * Call once the filters have taken in a sample. Returns the filters to go on with.
     *
     * @param offset the sample's, less the centre of its noise
     * @param noiseVariance the least that the sample's error may have
     */
    FilterBank judge(FilterBank bank, double offset, double noiseVariance) {
        samplesSinceCheckpoint++;
        double coasted = older.combined().offsetAfter(nanosToSeconds(bank.localNanos() - older.localNanos()));
        double residual = offset - coasted;
        double variance = Math.max(residualVariance, noiseVariance);
        double gate = GATE_DEVIATIONS * Math.sqrt(variance);
        isOutside = Math.abs(residual) > gate;
        if (age < LEAST_EXCURSION_SAMPLES) {
            double square = Math.min(residual * residual, GATE_DEVIATIONS * GATE_DEVIATIONS * variance);
            residualVariance += (square - residualVariance) / Math.min(++residuals, RESIDUAL_MEMORY_SAMPLES);
        }
        if (age == 0 && isOutside && residuals > LEARNING_SAMPLES) {
            begin(Math.abs(residual), gate);
        } else if (age == 0) {
            checkpointIfDue(bank);
            return bank;
        }
        return continueDeparture(bank, residual, bank.combined().offset - coasted);
    }

    /** Whether the latest sample lay off the recent course. */
    boolean isOutside() {
        return isOutside;
    }

    boolean isDeparting() {
        return age > 0;
    }

    /** The estimate to serve, at the time of the filters. */
    KalmanState estimate(FilterBank bank) {
        if (shareFollowed == 1) {
            return bank.combined();
        }
        KalmanState state = coasting(bank);
        state.blend(bank.combined(), shareFollowed);
        return state;
    }

    private KalmanState coasting(FilterBank bank) {
        KalmanState state = older.combined().copy();
        state.advance(nanosToSeconds(bank.localNanos() - older.localNanos()), older.likeliestWander());
        return state;
    }

    private void checkpointIfDue(FilterBank bank) {
        if (samplesSinceCheckpoint >= CHECKPOINT_SAMPLES) {
            older = newer;
            newer = bank.copy();
            samplesSinceCheckpoint = 0;
        }
    }

    private void begin(double sizeSeconds, double gate) {
        gateSeconds = gate;
        firstSeconds = sizeSeconds;
        peakSeconds = 0;
        peakGapSeconds = 0;
        samplesAbove = 0;
        samplesBelow = 0;
    }

    private FilterBank continueDeparture(FilterBank bank, double residual, double gapSeconds) {
        double size = Math.abs(residual);
        age++;
        peakSeconds = Math.max(peakSeconds, size);
        peakGapSeconds = Math.max(peakGapSeconds, Math.abs(gapSeconds));
        double drifted = COASTING_DEVIATIONS * Math.sqrt(coasting(bank).offsetVariance);
        boolean isBack = size <= Math.max(gateSeconds, Math.min(drifted, RETURNED_SHARE * peakSeconds));
        samplesBack = isBack ? samplesBack + 1 : 0;
        samplesAbove += !isBack && residual > 0 ? 1 : 0;
        samplesBelow += !isBack && residual < 0 ? 1 : 0;
        // A step stays at its first size, and a change of frequency keeps growing. If the first sample was 2 us past
        // the gate, a ramp adds at least 2 us a sample. Growth of under half of that counts as a step.
        double halfGrown = firstSeconds + (age - 1) * (firstSeconds - gateSeconds) / 2;
        boolean isStep = firstSeconds > STEP_GATES * gateSeconds && size <= halfGrown;
        ExcursionHistory history = isStep ? steps : ramps;
        history.record(age, gapSeconds);
        if (samplesBack >= RETURNED_SAMPLES) {
            return endAsExcursion(bank);
        }
        double seconds = nanosToSeconds(bank.localNanos() - older.localNanos());
        if (Math.min(samplesAbove, samplesBelow) >= SCATTERED_SAMPLES) {
            // Samples on both sides of the course are neither an excursion nor a change: the noise has grown.
            return restore(bank);
        } else if (drifted > peakSeconds
                || age >= (isStep ? LONGEST_STEP_SAMPLES : LONGEST_RAMP_SAMPLES)
                || seconds > LONGEST_COASTING_SECONDS) {
            steps.endAsChange();
            ramps.endAsChange();
            goOnFrom(bank);
        } else {
            // The filters mostly reject a lone outlier, and are then better than the copy.
            boolean mayCoast = (samplesAbove + samplesBelow > 1 || peakGapSeconds > HARMLESS_GATES * gateSeconds)
                    && (isStep || size < RAMP_MARGIN * largestExcursionSeconds);
            shareFollowed = mayCoast ? history.shareToFollow(age, gateSeconds) : 1;
        }
        return bank;
    }

    private FilterBank endAsExcursion(FilterBank bank) {
        boolean hasPulled =
                samplesAbove + samplesBelow >= LEAST_EXCURSION_SAMPLES && peakGapSeconds > HARMLESS_GATES * gateSeconds;
        if (!hasPulled) {
            end();
            return bank;
        }
        steps.endAsExcursion();
        ramps.endAsExcursion();
        largestExcursionSeconds = Math.max(largestExcursionSeconds, peakGapSeconds);
        return restore(bank);
    }

    private FilterBank restore(FilterBank bank) {
        FilterBank restored = older.copy();
        restored.advanceTo(bank.localNanos());
        goOnFrom(restored);
        return restored;
    }

    private void goOnFrom(FilterBank bank) {
        double factor = Math.exp(-nanosToSeconds(bank.localNanos() - fadedLocalNanos) / HISTORY_SECONDS);
        fadedLocalNanos = bank.localNanos();
        steps.fade(factor);
        ramps.fade(factor);
        largestExcursionSeconds *= factor;
        older = bank.copy();
        newer = older;
        samplesSinceCheckpoint = 0;
        end();
    }

    private void end() {
        steps.discardPending();
        ramps.discardPending();
        age = 0;
        samplesBack = 0;
        shareFollowed = 1;
    }
}
