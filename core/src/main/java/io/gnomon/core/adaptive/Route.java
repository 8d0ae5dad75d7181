package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.adaptive.Tuning.Learning.GROWTH_SHARE;
import static io.gnomon.core.adaptive.Tuning.Learning.MATURE_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Learning.MISFIT_OUTLIERS;
import static io.gnomon.core.adaptive.Tuning.Learning.MISFIT_OUTLIER_SHARE;
import static io.gnomon.core.adaptive.Tuning.Learning.MOVING_FLOOR_PRICE;
import static io.gnomon.core.adaptive.Tuning.Learning.RECENT_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Learning.RELEARN_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Learning.RELEARN_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Learning.SHAPE_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Learning.TRIAL_OUTLIER_CHANCE;
import static io.gnomon.core.adaptive.Tuning.Learning.TRIAL_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Learning.VAGUE_FACTOR;
import static io.gnomon.core.adaptive.Tuning.Servers.LOG_SAMPLES;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One route to a server: the exchanges that took it, and what has been learned of their errors. */
final class Route {

    final Asymmetry asymmetry = new Asymmetry();

    private final List<Observation> observations = new ArrayList<>();
    private @Nullable NoiseModel model;
    private @Nullable OffsetEstimate offset;
    private @Nullable SortedValues delays;
    private double estimateVariance;
    private double levelVariance;
    private double floorScatter;
    private int learnedCount;
    private long learnedLocalNanos;
    private int fresh;
    private int freshOutliers;

    void add(Observation observation) {
        observation.route = this;
        observations.add(observation);
        fresh++;
        observation.recentFloor = Double.POSITIVE_INFINITY;
        for (Observation recent : latest(RECENT_SAMPLES)) {
            observation.recentFloor = Math.min(observation.recentFloor, recent.delay());
        }
        if (observations.size() >= LOG_SAMPLES + LOG_SAMPLES / 8) {
            observations.subList(0, LOG_SAMPLES / 8).clear();
        }
    }

    /** Hands the latest observations to the route on which they turned out to have travelled. */
    void moveLatest(int count, Route other) {
        List<Observation> moved = latest(count);
        moved.forEach(other::add);
        // They were taken for part of this route, and the filters are to run over them afresh.
        moved.forEach(observation -> observation.isUsed = false);
        fresh = Math.max(0, fresh - moved.size());
        moved.clear();
    }

    /** A view, oldest first. */
    List<Observation> latest(int count) {
        return observations.subList(Math.max(0, observations.size() - count), observations.size());
    }

    int size() {
        return observations.size();
    }

    /** The usual variance of the estimates from which its residuals are taken. */
    double estimateVariance() {
        return estimateVariance;
    }

    /** How well the model knows the level of the route's measurements. */
    double levelVariance() {
        return levelVariance;
    }

    /** In seconds: round trips that differ by less than this may differ only by the error of their stamps. */
    double floorScatter() {
        return floorScatter;
    }

    void countOutlier() {
        freshOutliers++;
    }

    /** 1 or more when it is time to learn again. */
    double staleness() {
        if (fresh == 0) {
            return 0;
        }
        double byGrowth = learnedCount < LOG_SAMPLES ? fresh / Math.max(1, GROWTH_SHARE * learnedCount) : 0;
        double byAge = Math.min(
                (double) fresh / RELEARN_SAMPLES,
                nanosToSeconds(observations.getLast().localNanos() - learnedLocalNanos) / RELEARN_SECONDS);
        return Math.max(Math.max(byGrowth, byAge), freshOutliers / (MISFIT_OUTLIERS + MISFIT_OUTLIER_SHARE * fresh));
    }

    /** Whether learning again will change its model too little to be worth running the filters again. */
    boolean isMature() {
        return learnedCount >= MATURE_SAMPLES;
    }

    /** From when on the residuals should be brought up to date before learning. */
    long revisionLocalNanos() {
        return latest(isMature() ? 2 * fresh + 1 : LOG_SAMPLES).getFirst().localNanos();
    }

    /** @param expected where the other routes put true time */
    void learn(double expected) {
        estimateVariance = SortedValues.of(observations, observation -> observation.estimateVariance)
                .median();
        chooseModel(expected);
        learnedCount = observations.size();
        learnedLocalNanos = observations.getLast().localNanos();
        fresh = 0;
        freshOutliers = 0;
    }

    private void chooseModel(double expected) {
        SortedValues sorted = SortedValues.of(observations, Observation::delay);
        RoundTripModel roundTrip = new RoundTripModel(observations, sorted, false, expected);
        double score = score(roundTrip, roundTrip, sorted);
        if (size() >= SHAPE_SAMPLES) {
            RoundTripModel following = new RoundTripModel(observations, sorted, true, expected);
            double followingScore = score(following, following, sorted) - MOVING_FLOOR_PRICE;
            roundTrip = followingScore > score ? following : roundTrip;
            score = Math.max(score, followingScore);
        }
        model = roundTrip;
        if (size() >= SHAPE_SAMPLES) {
            OneWayModel oneWay = new OneWayModel(sharp(), estimateVariance, roundTrip);
            // It has seen these observations, which raises its score by about one unit for each parameter.
            double overfit = oneWay.parameters() * Math.min(1, (double) TRIAL_SAMPLES / size());
            model = score(oneWay, roundTrip, sorted) - overfit > score ? oneWay : oneWay.forQueuesOnly();
        }
        double rootDistance = SortedValues.of(latest(RECENT_SAMPLES), each -> each.measurement.rootDistanceSeconds())
                .median();
        offset = roundTrip.offset(
                observations,
                sorted.least() / 2 + rootDistance + observations.getLast().precision());
        delays = sorted;
        floorScatter = roundTrip.floorScatter();
        levelVariance = roundTrip.levelVariance();
    }

    /** Those whose residuals are not much less certain than the usual one. */
    private List<Observation> sharp() {
        return observations.stream()
                .filter(observation -> observation.estimateVariance <= VAGUE_FACTOR * estimateVariance)
                .toList();
    }

    /** The log-likelihood of the residuals, given the round trips. Suspect ones count alike for all models. */
    private double score(NoiseModel candidate, NoiseModel judge, SortedValues sorted) {
        double sum = 0;
        for (Observation observation : latest(TRIAL_SAMPLES)) {
            Mixture noise = judge.isSuspect(observation) ? null : candidate.noise(observation);
            double flat = 1
                    / (observation.delay()
                            - sorted.least()
                            + sorted.deviation()
                            + 4 * Math.sqrt(observation.estimateVariance));
            sum += Math.log(
                    noise == null
                            ? flat
                            : noise.density(observation.residual, observation.estimateVariance)
                                    + TRIAL_OUTLIER_CHANCE * flat);
        }
        return sum;
    }

    /** Null until it has been learned once, as are the offset and the delays. */
    @Nullable
    NoiseModel model() {
        return model;
    }

    @Nullable
    OffsetEstimate offset() {
        return offset;
    }

    @Nullable
    SortedValues delays() {
        return delays;
    }
}
