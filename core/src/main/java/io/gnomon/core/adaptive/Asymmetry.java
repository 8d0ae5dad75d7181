package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Asymmetries.ASYMMETRY_LEAST_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Asymmetries.ASYMMETRY_SAMPLES;

import java.util.ArrayList;
import java.util.List;

/**
 * How far one route's time is from a pulse's. A request that takes 4 ms longer than its reply makes a server seem 2 ms
 * ahead, and no exchange can show that.
 */
final class Asymmetry {
    private final List<Double> latest = new ArrayList<>();
    private double seconds = Double.NaN;

    /** The median is taken, so that a pulse which was wrong for a while teaches nothing. */
    void add(double routeMinusPulseSeconds) {
        latest.add(routeMinusPulseSeconds);
        if (latest.size() > ASYMMETRY_SAMPLES) {
            latest.removeFirst();
        }
        if (latest.size() >= ASYMMETRY_LEAST_SAMPLES) {
            seconds = SortedValues.of(latest, Double::doubleValue).median();
        }
    }

    /** NaN until it is known. */
    double seconds() {
        return seconds;
    }
}
