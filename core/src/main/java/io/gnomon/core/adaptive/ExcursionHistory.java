package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Departures.LONGER_GROUPS;
import static io.gnomon.core.adaptive.Tuning.Departures.LONGEST_STEP_SAMPLES;

import java.util.Arrays;

/**
 * How one kind of departure has ended in the past: as an excursion, which came back, or as a lasting change. For each
 * age of a departure, it adds up the squared error that the wrong guess would have cost.
 */
final class ExcursionHistory {
    /** Ages are grouped by powers of two. */
    private static final int AGE_GROUPS = Integer.SIZE - Integer.numberOfLeadingZeros(LONGEST_STEP_SAMPLES);

    private final int heldSamples;
    private final double[] costOfFollowing = new double[AGE_GROUPS];
    private final double[] costOfCoasting = new double[AGE_GROUPS];
    private final double[] pending = new double[AGE_GROUPS];
    private int pendingAge;

    /** @param heldSamples for how long to coast through a departure while nothing is known of such */
    ExcursionHistory(int heldSamples) {
        this.heldSamples = heldSamples;
    }

    /** @param gapSeconds between the estimate that follows the samples and the one that coasts */
    void record(int age, double gapSeconds) {
        pending[group(age)] += gapSeconds * gapSeconds;
        pendingAge = age;
    }

    /** The share of the gap to follow, from 0 to 1, that would have given the least squared error so far. */
    double shareToFollow(int age, double gateSeconds) {
        double priorWeight = gateSeconds * gateSeconds;
        double prior = age < heldSamples ? 0 : priorWeight;
        int group = group(age);
        return (costOfCoasting[group] + prior) / (costOfCoasting[group] + costOfFollowing[group] + priorWeight);
    }

    void endAsExcursion() {
        // The next excursion may last longer, so this one also counts for about four times its age.
        int last = group(Math.max(1, pendingAge));
        for (int group = last + 1; group <= Math.min(last + LONGER_GROUPS, AGE_GROUPS - 1); group++) {
            pending[group] = Math.max(pending[last], pending[Math.max(0, last - 1)]);
        }
        addPendingTo(costOfFollowing);
    }

    void endAsChange() {
        addPendingTo(costOfCoasting);
    }

    void discardPending() {
        Arrays.fill(pending, 0);
        pendingAge = 0;
    }

    void fade(double factor) {
        for (int group = 0; group < AGE_GROUPS; group++) {
            costOfFollowing[group] *= factor;
            costOfCoasting[group] *= factor;
        }
    }

    private void addPendingTo(double[] costs) {
        for (int group = 0; group < AGE_GROUPS; group++) {
            costs[group] += pending[group];
        }
        discardPending();
    }

    private static int group(int age) {
        return Integer.SIZE - 1 - Integer.numberOfLeadingZeros(age);
    }
}
