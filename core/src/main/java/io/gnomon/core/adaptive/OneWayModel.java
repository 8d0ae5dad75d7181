package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Densities.LEAST_PAIR_SHARE;
import static io.gnomon.core.adaptive.Tuning.Densities.UNEXPLAINED_VARIANCES;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Learns the density of the delay in each direction apart. An exchange is then worth as much as its better half: a
 * request that met no queue pins the offset from one side, however long the reply was held up.
 */
final class OneWayModel implements NoiseModel {

    private final Mixture out;
    private final Mixture back;
    private final RoundTripModel usual;

    /** @param usual says which round trips are suspect */
    OneWayModel(List<Observation> observations, double estimateVariance, RoundTripModel usual) {
        this.usual = usual;
        double least = Math.pow(observations.getLast().precision(), 2);
        out = MixtureFit.of(
                SortedValues.of(observations, each -> each.delay() / 2 + each.residual), estimateVariance, least);
        back = MixtureFit.of(
                SortedValues.of(observations, each -> each.delay() / 2 - each.residual), estimateVariance, least);
    }

    /** Leaves the usual exchanges to the round-trip model. */
    NoiseModel forQueuesOnly() {
        return new NoiseModel() {
            @Override
            public @Nullable Mixture noise(Observation observation) {
                return isSuspect(observation) ? eitherAlone(observation.delay()) : usual.noise(observation);
            }

            @Override
            public boolean isSuspect(Observation observation) {
                return usual.isSuspect(observation);
            }
        };
    }

    int parameters() {
        return 3 * (out.size() + back.size()) - 2;
    }

    @Override
    public @Nullable Mixture noise(Observation observation) {
        return isSuspect(observation) ? eitherAlone(observation.delay()) : product(observation.delay());
    }

    /**
     * For an exchange that met a long queue, whose length cannot be learned from earlier ones. One direction may still
     * have had its usual delay, so the density has a peak for each of the two.
     */
    private Mixture eitherAlone(double delay) {
        int most = out.size() + back.size();
        Mixture noise = new Mixture(new double[most], new double[most], new double[most]);
        int size = 0;
        for (int sign = 1; sign >= -1; sign -= 2) {
            Mixture delays = sign > 0 ? out : back;
            double floor = Arrays.stream(delays.means).min().orElseThrow();
            for (int k = 0; k < delays.size(); k++) {
                if (delays.means[k] - floor <= usual.usualExcess()) {
                    noise.weights[size] = delays.weights[k] / 2;
                    noise.means[size] = sign * (delays.means[k] - delay / 2);
                    noise.variances[size++] = delays.variances[k];
                }
            }
        }
        return new Mixture(
                Arrays.copyOf(noise.weights, size),
                Arrays.copyOf(noise.means, size),
                Arrays.copyOf(noise.variances, size));
    }

    /** The product of the two densities, given that the two delays add up to the round trip. */
    private @Nullable Mixture product(double delay) {
        double[] pairs = new double[out.size() * back.size()];
        double total = 0;
        for (int pair = 0; pair < pairs.length; pair++) {
            int i = pair / back.size();
            int j = pair % back.size();
            double deviation = delay - out.means[i] - back.means[j];
            double variance = out.variances[i] + back.variances[j];
            if (deviation * deviation < UNEXPLAINED_VARIANCES * variance) {
                pairs[pair] = out.weights[i] * back.weights[j] * Mixture.gaussianDensity(deviation, variance);
                total += pairs[pair];
            }
        }
        int size = 0;
        for (double weight : pairs) {
            size += weight > LEAST_PAIR_SHARE * total ? 1 : 0;
        }
        Mixture noise = new Mixture(new double[size], new double[size], new double[size]);
        for (int pair = 0, k = 0; k < size; pair++) {
            if (pairs[pair] > LEAST_PAIR_SHARE * total) {
                int i = pair / back.size();
                int j = pair % back.size();
                double outShare = back.variances[j] / (out.variances[i] + back.variances[j]);
                noise.weights[k] = pairs[pair] / total;
                noise.means[k] = outShare * (out.means[i] - delay / 2) + (1 - outShare) * (delay / 2 - back.means[j]);
                noise.variances[k++] = outShare * out.variances[i];
            }
        }
        return size == 0 ? null : noise;
    }

    @Override
    public boolean isSuspect(Observation observation) {
        return usual.isSuspect(observation);
    }
}
