package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Ticks.CONFIRMING_STEPS;
import static io.gnomon.core.adaptive.Tuning.Ticks.LEAST_TICK_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Ticks.MISFIT_MEMORY_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Ticks.REFUTING_SHARE;
import static io.gnomon.core.adaptive.Tuning.Ticks.ROUNDING_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Ticks.TICK_LIFE_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Ticks.TOLERATED_SHARE;

import io.gnomon.core.Internal;

/**
 * Finds the resolution of a reference clock's timestamps. Coarse stamps make the measured offset a staircase: it keeps
 * to a line for seconds or minutes, as if there were no noise at all, and then moves by one tick.
 */
@Internal
public final class TickDetector {
    /** The last four changes of the offset, oldest first. */
    private final double[] changes = new double[4];

    private long samples;
    private double previousOffset;
    private double candidateStep;
    private int candidateRun;
    private double tick;
    private double confirmedSeconds;
    private double misfitShare;

    public void add(double seconds, double offset) {
        System.arraycopy(changes, 1, changes, 0, 3);
        changes[3] = offset - previousOffset;
        previousOffset = offset;
        if (++samples <= changes.length) {
            return;
        }
        double secondDifference = changes[3] - changes[2];
        if (candidateRun > 0 && !isMultiple(secondDifference, candidateStep)) {
            candidateRun = 0;
        }
        // A step has the same slope on both sides. A glitch comes back, and a change of frequency goes on.
        double step = changes[2] - changes[1];
        if (Math.abs(step) > LEAST_TICK_SECONDS
                && isNegligible(changes[1] - changes[0], step)
                && isNegligible(changes[3] - changes[1], step)) {
            candidateRun = isNegligible(step - candidateStep, step) ? candidateRun + 1 : 1;
            candidateStep = step;
            if (candidateRun >= CONFIRMING_STEPS) {
                tick = Math.abs(step);
                confirmedSeconds = seconds;
                misfitShare = 0;
            }
        }
        if (tick > 0) {
            misfitShare += ((isMultiple(secondDifference, tick) ? 0 : 1) - misfitShare) / MISFIT_MEMORY_SAMPLES;
            tick = misfitShare > REFUTING_SHARE || seconds - confirmedSeconds > TICK_LIFE_SECONDS ? 0 : tick;
        }
    }

    /** In seconds; 0 if the stamps show none. */
    public double tick() {
        return tick;
    }

    private static boolean isMultiple(double value, double step) {
        return isNegligible(value - step * Math.rint(value / step), step);
    }

    private static boolean isNegligible(double value, double step) {
        return Math.abs(value) <= TOLERATED_SHARE * Math.abs(step) + ROUNDING_SECONDS;
    }
}
