package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.RouteChanges.BELOW_SPREADS;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.FAR_SPREADS;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.KNOWN_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.LONGER_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.NOISIER_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.SAME_SPREADS;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.SHORTER_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.RouteChanges.SHORTER_WINDOW_SAMPLES;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tells a new route from a queue, by the round trips alone. */
final class RouteChangeDetector {

    private int longRun;

    /** The longest run that ended by itself. */
    private int longestQueue;

    /** For how many more observations a short round trip is still in the window. */
    private int shortSpell;

    /** The round trips as they were known before the run began. */
    private @Nullable SortedValues before;

    /** Call after each observation. Returns how many of the latest took a new route, which is mostly none. */
    int changed(Route route) {
        before = longRun == 0 && shortSpell == 0 ? route.delays() : before;
        SortedValues known = before;
        if (known == null || known.size() < KNOWN_SAMPLES) {
            return 0;
        }
        Observation latest = route.latest(1).getFirst();
        double resolution = route.floorScatter() + latest.precision();
        double spread = Math.max(spread(known), route.floorScatter()) + latest.precision();
        boolean isLong = latest.delay()
                > Math.min(known.quantile(0.75) + latest.precision(), known.least() + FAR_SPREADS * spread);
        longestQueue = isLong ? longestQueue : Math.max(longestQueue, longRun);
        longRun = isLong ? Math.min(longRun + 1, route.size() - 1) : 0;
        double shortLimit = known.least() - BELOW_SPREADS * spread;
        shortSpell = latest.delay() < shortLimit ? SHORTER_WINDOW_SAMPLES : Math.max(0, shortSpell - 1);
        int count = Math.max(shorter(route, shortLimit), longer(route, known.least(), spread, resolution));
        if (count > 0) {
            longRun = 0;
            shortSpell = 0;
        }
        return count;
    }

    /** Whether these round trips look like those of a route that was in use before. */
    static boolean resembles(SortedValues delays, Route earlier) {
        SortedValues known = earlier.delays();
        return known != null
                && known.size() >= KNOWN_SAMPLES
                && delays.least() >= known.least() - BELOW_SPREADS * spread(known)
                && delays.least() <= known.least() + SAME_SPREADS * spread(known);
    }

    /** Whether the floor of the latest round trips jumped away from that of those just before, rather than moved gradually. */
    static boolean isAbrupt(Route route, int count) {
        List<Observation> both = route.latest(count + LONGER_SAMPLES);
        SortedValues known = route.delays();
        if (known == null || both.size() <= count) {
            return true;
        }
        double before = SortedValues.of(both.subList(0, both.size() - count), Observation::delay)
                .least();
        return Math.abs(SortedValues.of(route.latest(count), Observation::delay).least() - before)
                > SAME_SPREADS * spread(known);
    }

    private static int shorter(Route route, double limit) {
        List<Observation> window = route.latest(Math.min(SHORTER_WINDOW_SAMPLES, route.size() - 1));
        int below = 0;
        int since = 0;
        for (int age = 1; age <= window.size(); age++) {
            if (window.get(window.size() - age).delay() < limit) {
                below++;
                since = age;
            }
        }
        return below >= SHORTER_SAMPLES ? since : 0;
    }

    /** A route lifts the floor and leaves the round trips close above it; a queue scatters them. */
    private int longer(Route route, double floor, double spread, double resolution) {
        if (longRun < LONGER_SAMPLES) {
            return 0;
        }
        boolean isFar = SortedValues.of(route.latest(LONGER_SAMPLES), Observation::delay)
                        .least()
                > floor + FAR_SPREADS * spread;
        int count = isFar ? Math.clamp(2L * longestQueue, 2 * LONGER_SAMPLES, NOISIER_SAMPLES) : LONGER_SAMPLES;
        if (longRun < count) {
            return 0;
        }
        count = longRun < NOISIER_SAMPLES ? count : NOISIER_SAMPLES;
        SortedValues run = SortedValues.of(route.latest(count), Observation::delay);
        double lift = run.least() - floor;
        boolean isRoute = count == NOISIER_SAMPLES
                ? lift > spread(run)
                : lift > SAME_SPREADS * spread(run) && spread(run) < 2 * spread;
        // With coarse stamps the spread may be 0, so the lift must also exceed the stamps' resolution.
        return isRoute && lift > resolution ? count : 0;
    }

    private static double spread(SortedValues delays) {
        return RoundTripModel.typicalExcess(delays);
    }
}
