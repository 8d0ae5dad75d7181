package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Learning.SHAPE_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.ASYMMETRY_VARIANCES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.BIAS_VARIANCES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.EDGELESS_SHARE;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.EXCESS_DEVIATIONS;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.MISFIT_CHANCE;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.PRIOR_GROWTH;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.PRIOR_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.ROUNDS;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.SCATTER_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.SETTLED_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.SYMMETRIC_SHARE;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.TAIL_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.USUAL_EXCESSES;
import static io.gnomon.core.adaptive.Tuning.RoundTrips.WILD_VARIANCES;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Judges an exchange by how far its round trip exceeds the floor: the error is Gaussian, with a mean and a variance
 * that both grow with that excess. It needs few samples, and it can follow a floor that moves.
 */
final class RoundTripModel implements NoiseModel {

    private record Line(double intercept, double interceptVariance) {}

    private final boolean followsFloor;
    private final SortedValues delays;
    private final SortedValues excesses;
    private final double floorScatter;
    private final double usualExcess;
    private double base;
    private double growth = PRIOR_GROWTH;
    private double intercept;
    private double interceptVariance;
    private double slope;
    private double levelVariance;

    /**
     * @param followsFloor measure the excess from the recent floor, not from the least round trip of all
     * @param expected the intercept to keep unless the observations tell otherwise
     */
    RoundTripModel(List<Observation> observations, SortedValues delays, boolean followsFloor, double expected) {
        this.followsFloor = followsFloor;
        this.delays = delays;
        int count = observations.size();
        excesses = SortedValues.of(observations, this::excess);
        double dispersion = observations.getLast().precision();
        // Until there are several round trips, any share of the shortest may be queueing.
        double spread = typicalExcess(excesses) + delays.least() / (2.0 * count * count);
        floorScatter = floorScatter(observations, delays);
        usualExcess = USUAL_EXCESSES * (Math.max(spread, floorScatter) + dispersion);
        double priorBase = spread * spread / (6 * count) + dispersion * dispersion;
        SortedValues residuals = SortedValues.of(observations, observation -> observation.residual);
        intercept = residuals.median();
        base = priorBase
                + Math.pow(count < SETTLED_SAMPLES ? floorScatter / EXCESS_DEVIATIONS : residuals.deviation() / 2, 2);
        for (int round = 0; round < ROUNDS; round++) {
            Sums sums = sum(observations, usualExcess);
            fitLine(sums);
            base = (base * base * sums.baseSurprise + PRIOR_SAMPLES * priorBase) / (base * sums.weight + PRIOR_SAMPLES);
            growth = (growth * growth * sums.growthSurprise + PRIOR_SAMPLES * PRIOR_GROWTH)
                    / (growth * sums.excessSquared + PRIOR_SAMPLES);
        }
        // A few residuals all carry the same error of the estimate, which averaging them does not reduce.
        double shared = count < SHAPE_SAMPLES
                ? SortedValues.of(observations, observation -> observation.estimateVariance)
                        .median()
                : 0;
        intercept =
                expected + OffsetEstimate.significant(intercept - expected, interceptVariance + shared, BIAS_VARIANCES);
    }

    /**
     * The median's excess over the least value. If most met a standing queue, the lowest quarter or eighth is scaled up
     * in its place: an excess of 1 ms at the quartile gives 3 ms.
     */
    static double typicalExcess(SortedValues values) {
        double typical = values.median() - values.least();
        for (double share = 0.25; share * values.size() >= 3 && share > 0.1; share /= 2) {
            typical = Math.min(typical, (values.quantile(share) - values.least()) * 0.75 / share);
        }
        return typical;
    }

    /** With coarse stamps the round trips may all be equal, and only the offsets show how little they say. */
    private static double floorScatter(List<Observation> observations, SortedValues delays) {
        double limit = delays.quantile(0.25) + observations.getLast().precision();
        List<Observation> shortest =
                observations.stream().filter(each -> each.delay() <= limit).toList();
        if (shortest.size() < SCATTER_SAMPLES) {
            return 0;
        }
        double deviation = SortedValues.of(shortest, each -> each.residual).deviation();
        double explained =
                SortedValues.of(shortest, each -> each.estimateVariance).median();
        return EXCESS_DEVIATIONS * Math.sqrt(Math.max(0, deviation * deviation - explained));
    }

    /** In seconds: round trips that differ by less than this may differ only by the error of their stamps. */
    double floorScatter() {
        return floorScatter;
    }

    @Override
    public @Nullable Mixture noise(Observation observation) {
        double excess = excess(observation);
        if (isSuspect(observation)) {
            return null;
        }
        double mean = intercept + slope * excess;
        return new Mixture(new double[] {1 - MISFIT_CHANCE, MISFIT_CHANCE}, new double[] {mean, mean}, new double[] {
            variance(excess), variance(excess) + PRIOR_GROWTH * excess * excess
        });
    }

    @Override
    public boolean isSuspect(Observation observation) {
        return excess(observation) > usualExcess;
    }

    /** A round trip further than this above the floor is suspect. */
    double usualExcess() {
        return usualExcess;
    }

    double levelVariance() {
        return levelVariance;
    }

    /** The offset at the floor, where the two directions are taken to be equally long. */
    OffsetEstimate offset(List<Observation> observations, double maxBias) {
        Line line = new Line(intercept, interceptVariance);
        if (observations.size() < TAIL_SAMPLES) {
            return new OffsetEstimate(intercept, interceptVariance, maxBias);
        }
        if (hasNoFloor()) {
            return new OffsetEstimate(
                    intercept + slope * excesses.median(), levelVariance, maxBias + excesses.median() / 2);
        }
        // The line need not be straight, so the exchanges nearest to the floor may overrule the rest.
        for (double share = 0.25; share * observations.size() >= SETTLED_SAMPLES; share /= 4) {
            Line nearer = sum(observations, excesses.quantile(share)).line();
            double extraVariance = Math.max(nearer.interceptVariance() - line.interceptVariance(), 0);
            double shift =
                    OffsetEstimate.significant(nearer.intercept() - line.intercept(), extraVariance, WILD_VARIANCES);
            line = shift == 0 ? line : new Line(line.intercept() + shift, nearer.interceptVariance());
        }
        return new OffsetEstimate(line.intercept(), line.interceptVariance(), maxBias);
    }

    /** Round trips that tail off below as they do above vary by noise about a middle, not by queueing over a floor. */
    private boolean hasNoFloor() {
        boolean isSymmetric =
                delays.median() - delays.quantile(0.02) > SYMMETRIC_SHARE * (delays.quantile(0.98) - delays.median());
        return isSymmetric
                && delays.quantile(0.1) - delays.least()
                        > EDGELESS_SHARE * (delays.quantile(0.75) - delays.quantile(0.25));
    }

    /**
     * By its size once the floor is known: a round trip far below it means a new route, and is as suspect as a queue.
     */
    private double excess(Observation observation) {
        double excess = observation.delay() - (followsFloor ? observation.recentFloor : delays.least());
        return delays.size() < SETTLED_SAMPLES ? Math.max(0, excess) : Math.abs(excess);
    }

    private double variance(double excess) {
        return base + growth * excess * excess;
    }

    private void fitLine(Sums sums) {
        if (sums.weight > 0) {
            slope = Math.clamp(
                    OffsetEstimate.significant(sums.slope(), sums.slopeVariance(), ASYMMETRY_VARIANCES), -0.5, 0.5);
            intercept = (sums.residual - slope * sums.excess) / sums.weight;
            levelVariance = 1 / sums.weight;
            interceptVariance = slope == 0 ? levelVariance : sums.line().interceptVariance();
        }
    }

    private Sums sum(List<Observation> observations, double greatestExcess) {
        Sums sums = new Sums();
        for (Observation observation : observations) {
            double excess = excess(observation);
            if (excess <= greatestExcess) {
                double error = observation.residual - intercept - slope * excess;
                sums.add(excess, observation.residual, error * error, variance(excess) + observation.estimateVariance);
            }
        }
        return sums;
    }

    /** For weighted least squares of the residual on the excess, and for the fixed point of the two variances. */
    private static final class Sums {
        /** No route is more asymmetric than all queueing in one direction. */
        private static final double PRIOR_SLOPE_PRECISION = 4;

        double weight;
        double excess;
        double excessSquared;
        double residual;
        double product;
        double baseSurprise;
        double growthSurprise;

        void add(double oneExcess, double oneResidual, double squaredError, double variance) {
            double precision = 1 / Math.max(variance, squaredError / WILD_VARIANCES);
            weight += precision;
            excess += precision * oneExcess;
            excessSquared += precision * oneExcess * oneExcess;
            residual += precision * oneResidual;
            product += precision * oneExcess * oneResidual;
            baseSurprise += precision * squaredError / variance;
            growthSurprise += precision * squaredError / variance * oneExcess * oneExcess;
        }

        double slopeVariance() {
            return 1 / (Math.max(0, excessSquared - excess * excess / weight) + PRIOR_SLOPE_PRECISION);
        }

        double slope() {
            return (product - excess * residual / weight) * slopeVariance();
        }

        Line line() {
            double meanExcess = excess / weight;
            return new Line(
                    residual / weight - slope() * meanExcess, 1 / weight + meanExcess * meanExcess * slopeVariance());
        }
    }
}
