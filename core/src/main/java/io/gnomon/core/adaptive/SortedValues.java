package io.gnomon.core.adaptive;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

final class SortedValues {
    /** The standard deviation of a Gaussian over its interquartile range. */
    private static final double DEVIATIONS_PER_RANGE = 0.7413;

    private final double[] values;

    /** Takes over the array, which must not be empty. */
    SortedValues(double[] values) {
        this.values = values;
        Arrays.sort(values);
    }

    static <T> SortedValues of(List<T> observations, ToDoubleFunction<T> value) {
        double[] values = new double[observations.size()];
        for (int index = 0; index < values.length; index++) {
            values[index] = value.applyAsDouble(observations.get(index));
        }
        return new SortedValues(values);
    }

    int size() {
        return values.length;
    }

    double get(int rank) {
        return values[rank];
    }

    double least() {
        return values[0];
    }

    double median() {
        return quantile(0.5);
    }

    double quantile(double share) {
        double position = share * (values.length - 1);
        int below = (int) position;
        return values[below] + (position - below) * (values[Math.min(below + 1, values.length - 1)] - values[below]);
    }

    /** A standard deviation that wild values do not move. */
    double deviation() {
        return DEVIATIONS_PER_RANGE * (quantile(0.75) - quantile(0.25));
    }
}
