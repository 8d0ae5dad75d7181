package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Densities.COMPONENT_PRICE;
import static io.gnomon.core.adaptive.Tuning.Densities.FINAL_ROUNDS;
import static io.gnomon.core.adaptive.Tuning.Densities.MOST_COMPONENTS;
import static io.gnomon.core.adaptive.Tuning.Densities.RESOLUTION_SHARE;
import static io.gnomon.core.adaptive.Tuning.Densities.TRIAL_ROUNDS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * Learns a density from values that were each measured against an estimate of known variance.
 *
 * <p>It starts from one Gaussian and splits components for as long as the likelihood pays for them, refining by
 * expectation-maximisation with that variance taken out. So Gaussian noise stays one component, and a sharp floor gets a
 * ladder of ever narrower ones.
 */
final class MixtureFit {

    /** Each split keeps the mean and variance: a share of the weight, its shift and its width, in deviations. */
    private enum Split {
        LOW(0.3, -0.9, 0.45),
        HIGH(0.3, 0.9, 0.45),
        CORE(0.7, 0, 0.6);

        final double share;
        final double shift;
        final double width;

        Split(double share, double shift, double width) {
            this.share = share;
            this.shift = shift;
            this.width = width;
        }
    }

    private record Scored(Mixture mixture, double logLikelihood) {}

    // The values in bins, which are narrow in the tails, where the shape matters most.
    private final double[] counts;
    private final double[] centres;
    private final double[] spreads;
    private int bins;

    private final int total;
    private final double estimateVariance;
    private final double leastVariance;

    private MixtureFit(SortedValues values, double estimateVariance, double leastVariance) {
        total = values.size();
        this.estimateVariance = estimateVariance;
        this.leastVariance = leastVariance + RESOLUTION_SHARE * estimateVariance;
        counts = new double[total];
        centres = new double[total];
        spreads = new double[total];
        for (int from = 0; from < total; ) {
            int size = Math.clamp(Math.min(from / 2, (total - from) / 3), 1, Math.max(1, total / 20));
            addBin(values, from, from + size);
            from += size;
        }
    }

    /** @param estimateVariance the variance of the error in each value */
    static Mixture of(SortedValues values, double estimateVariance, double leastVariance) {
        return new MixtureFit(values, estimateVariance, leastVariance).search();
    }

    private void addBin(SortedValues values, int from, int to) {
        double mean = 0;
        for (int rank = from; rank < to; rank++) {
            mean += values.get(rank) / (to - from);
        }
        double spread = 0;
        for (int rank = from; rank < to; rank++) {
            spread += (values.get(rank) - mean) * (values.get(rank) - mean) / (to - from);
        }
        // A bin of one or two values gets the spread of the gap around it, or a component would shrink onto it.
        double below = from >= 2 ? mean - values.get(from - 2) : Double.POSITIVE_INFINITY;
        double above = to + 1 < total ? values.get(to + 1) - mean : Double.POSITIVE_INFINITY;
        double gap = Math.min(below, above) / 2;
        counts[bins] = to - from;
        centres[bins] = mean;
        spreads[bins++] = to - from < 3 ? Math.max(spread, gap * gap) : spread;
    }

    private Mixture search() {
        double[] shares =
                Arrays.stream(counts, 0, bins).map(count -> count / total).toArray();
        Mixture whole = new Mixture(shares, centres, spreads);
        Scored best =
                refine(Mixture.gaussian(whole.mean(), Math.max(whole.variance() - estimateVariance, leastVariance)), 1);
        while (best.mixture().size() < MOST_COMPONENTS) {
            Scored next = refine(bestSplit(best.mixture()), FINAL_ROUNDS);
            if (!(next.logLikelihood() > best.logLikelihood() + COMPONENT_PRICE)) {
                break;
            }
            best = next;
        }
        return best.mixture();
    }

    private Mixture bestSplit(Mixture mixture) {
        int lowest = 0;
        int highest = 0;
        int heaviest = 0;
        for (int k = 1; k < mixture.size(); k++) {
            lowest = mixture.means[k] < mixture.means[lowest] ? k : lowest;
            highest = mixture.means[k] > mixture.means[highest] ? k : highest;
            heaviest = mixture.weights[k] > mixture.weights[heaviest] ? k : heaviest;
        }
        List<Scored> trials = new ArrayList<>();
        trials.add(refine(split(mixture, lowest, Split.LOW), TRIAL_ROUNDS));
        trials.add(refine(split(mixture, highest, Split.HIGH), TRIAL_ROUNDS));
        trials.add(refine(split(mixture, heaviest, Split.CORE), TRIAL_ROUNDS));
        if (heaviest != lowest) {
            trials.add(refine(split(mixture, heaviest, Split.LOW), TRIAL_ROUNDS));
        }
        return Collections.max(trials, Comparator.comparingDouble(Scored::logLikelihood))
                .mixture();
    }

    private static Mixture split(Mixture mixture, int k, Split how) {
        int last = mixture.size();
        Mixture result = new Mixture(
                Arrays.copyOf(mixture.weights, last + 1),
                Arrays.copyOf(mixture.means, last + 1),
                Arrays.copyOf(mixture.variances, last + 1));
        double deviation = Math.sqrt(mixture.variances[k]);
        double rest = 1 - how.share;
        double restShift = -how.shift * how.share / rest;
        result.weights[last] = mixture.weights[k] * how.share;
        result.means[last] = mixture.means[k] + how.shift * deviation;
        result.variances[last] = mixture.variances[k] * how.width * how.width;
        result.weights[k] *= rest;
        result.means[k] += restShift * deviation;
        result.variances[k] *=
                (1 - how.share * (how.shift * how.shift + how.width * how.width)) / rest - restShift * restShift;
        return result;
    }

    private Scored refine(Mixture start, int rounds) {
        Scored scored = new Scored(start, Double.NEGATIVE_INFINITY);
        for (int round = 0; round < rounds; round++) {
            scored = improve(scored.mixture());
        }
        return scored;
    }

    /** One round. The score is that of the mixture given, which the result can only better. */
    private Scored improve(Mixture mixture) {
        int size = mixture.size();
        double[] logHeights = new double[size];
        double[] sharpness = new double[size];
        for (int k = 0; k < size; k++) {
            sharpness[k] = 0.5 / (mixture.variances[k] + estimateVariance);
            logHeights[k] = Math.log(mixture.weights[k] * Math.sqrt(sharpness[k]));
        }
        Mixture sums = new Mixture(new double[size], new double[size], new double[size]);
        double[] shares = new double[size];
        double logLikelihood = 0;
        for (int bin = 0; bin < bins; bin++) {
            double top = Double.NEGATIVE_INFINITY;
            for (int k = 0; k < size; k++) {
                double deviation = centres[bin] - mixture.means[k];
                shares[k] = logHeights[k] - (deviation * deviation + spreads[bin]) * sharpness[k];
                top = Math.max(top, shares[k]);
            }
            double sum = 0;
            for (int k = 0; k < size; k++) {
                shares[k] = shares[k] < top - 12 ? 0 : Math.exp(shares[k] - top);
                sum += shares[k];
            }
            logLikelihood += counts[bin] * (top + Math.log(sum));
            for (int k = 0; k < size; k++) {
                double count = counts[bin] * shares[k] / sum;
                double deviation = centres[bin] - mixture.means[k];
                sums.weights[k] += count;
                sums.means[k] += count * deviation;
                sums.variances[k] += count * (deviation * deviation + spreads[bin]);
            }
        }
        for (int k = 0; k < size; k++) {
            double count = sums.weights[k] + 1e-9;
            double shift = sums.means[k] / count;
            sums.weights[k] = count / total;
            sums.means[k] = mixture.means[k] + shift;
            sums.variances[k] = Math.max(leastVariance, sums.variances[k] / count - shift * shift - estimateVariance);
        }
        return new Scored(sums, logLikelihood);
    }
}
