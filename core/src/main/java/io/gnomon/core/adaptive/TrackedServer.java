package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.adaptive.Tuning.Combining.CALIBRATION_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Detours.ASYMMETRIC_SHARE;
import static io.gnomon.core.adaptive.Tuning.Detours.CARRIED_DEVIATIONS;
import static io.gnomon.core.adaptive.Tuning.Detours.CORRECTION_UNCERTAINTY;
import static io.gnomon.core.adaptive.Tuning.Detours.EARLIER_ROUTES;
import static io.gnomon.core.adaptive.Tuning.Detours.EXTRA_LENGTH_MARGIN;
import static io.gnomon.core.adaptive.Tuning.Detours.GRADUAL_ASYMMETRIC_SHARE;
import static io.gnomon.core.adaptive.Tuning.Detours.MOVED_OUTLIERS;
import static io.gnomon.core.adaptive.Tuning.Detours.PROVISIONAL_SAMPLES;

import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.source.SourceOptions;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * What the discipline knows of one server: its present route, a few earlier ones, and how often to poll it. A route
 * that is longer than an earlier one is a detour, and the earlier one calibrates its asymmetry.
 */
final class TrackedServer {
    private final Deque<Route> earlierRoutes = new ArrayDeque<>();
    private final RouteChangeDetector routeChanges = new RouteChangeDetector();
    private final PollInterval interval;
    private Route route = new Route();

    /** Where the shortest of the recent routes put true time. */
    private @Nullable OffsetEstimate calibration;

    private long calibrationLocalNanos;
    private boolean hasJumpedSinceCalibration;
    private int outlierRun;
    private boolean isSettling;
    private long outliers;

    TrackedServer(SourceOptions options) {
        interval = new PollInterval(options);
    }

    Observation add(Measurement measurement, long originNanos) {
        Observation observation = new Observation(measurement, originNanos, route);
        route.add(observation);
        int moved = routeChanges.changed(route);
        if (moved > 0) {
            reroute(moved);
        } else if (outlierRun >= MOVED_OUTLIERS) {
            if (RouteChangeDetector.resembles(
                    SortedValues.of(route.latest(MOVED_OUTLIERS), Observation::delay), route)) {
                // The round trips are as they were, so it is the server's clock that has moved.
                Route old = route;
                startAfresh();
                old.moveLatest(MOVED_OUTLIERS, route);
            } else {
                reroute(MOVED_OUTLIERS);
            }
        }
        observation.isProvisional = route.size() < PROVISIONAL_SAMPLES && asymmetryCorrection() != 0;
        return observation;
    }

    /** What was learned no longer holds. Observations already in the filters keep the model that they had. */
    void startAfresh() {
        route = new Route();
        earlierRoutes.clear();
        calibration = null;
        outlierRun = 0;
        interval.restart();
    }

    /**
     * Call once the filters have seen a new observation.
     *
     * @param estimate theirs; null if they make no use of this server
     */
    void judge(Observation observation, @Nullable KalmanState estimate) {
        outlierRun = observation.isOutlier ? outlierRun + 1 : 0;
        if (observation.isOutlier) {
            outliers++;
            observation.route.countOutlier();
        }
        interval.update(observation.delay(), estimate, observation.isOutlier);
    }

    /** Where the route puts true time, less the asymmetry of a detour. Null until the route has been learned. */
    @Nullable
    OffsetEstimate offset() {
        OffsetEstimate own = route.offset();
        double correction = asymmetryCorrection();
        if (own == null || correction == 0) {
            return own;
        }
        correction *= OffsetEstimate.calibrationWeight(calibrationAgeSeconds());
        // Known to be asymmetric, the route also counts for less among the others.
        return new OffsetEstimate(
                own.seconds() + correction,
                own.variance() + Math.pow(CORRECTION_UNCERTAINTY * correction, 2),
                own.maxBias());
    }

    /**
     * Whether to coast rather than use a new route, whose bias is still less well known than the offset. Once this is
     * false, it stays so until the route changes again.
     */
    boolean isSettling(KalmanState state) {
        isSettling &=
                route.model() == null || (asymmetryCorrection() != 0 && route.levelVariance() > state.offsetVariance);
        return isSettling;
    }

    Route route() {
        return route;
    }

    int poll() {
        return interval.poll();
    }

    long outliers() {
        return outliers;
    }

    /**
     * The correction for a detour: the gap to the offset of the shorter route before it. A round trip that has grown by
     * 8 ms can have moved the offset by 4 ms, so with a margin no more than 5 ms of the gap is put down to it.
     */
    private double asymmetryCorrection() {
        OffsetEstimate own = route.offset();
        if (own == null || calibration == null) {
            return 0;
        }
        double extra = Math.max(0, own.maxBias() - calibration.maxBias());
        double gap = calibration.seconds() - own.seconds();
        double share = hasJumpedSinceCalibration ? ASYMMETRIC_SHARE : GRADUAL_ASYMMETRIC_SHARE;
        boolean isClear =
                Math.abs(gap) > Math.max(share * extra, CARRIED_DEVIATIONS * Math.sqrt(route.estimateVariance()));
        SortedValues delays = route.delays();
        // A young route's offset still includes its usual queueing, which can explain that much more of the gap.
        double queueing =
                delays != null && route.size() < PROVISIONAL_SAMPLES ? (delays.median() - delays.least()) / 2 : 0;
        double most = EXTRA_LENGTH_MARGIN * (extra + queueing);
        return isClear ? Math.clamp(gap, -most, most) : 0;
    }

    private long newestLocalNanos() {
        return route.latest(1).getFirst().localNanos();
    }

    private double calibrationAgeSeconds() {
        return nanosToSeconds(newestLocalNanos() - calibrationLocalNanos);
    }

    private void reroute(int count) {
        Route old = route;
        OffsetEstimate left = old.offset();
        if (left != null
                && (calibration == null
                        || left.maxBias() < calibration.maxBias()
                        || calibrationAgeSeconds() > 2 * CALIBRATION_SECONDS)) {
            calibration = left;
            calibrationLocalNanos = newestLocalNanos();
            hasJumpedSinceCalibration = false;
        }
        hasJumpedSinceCalibration |= RouteChangeDetector.isAbrupt(old, count);
        SortedValues delays = SortedValues.of(old.latest(count), Observation::delay);
        // An earlier route is reused only if the round trips have become shorter. Two detours of one length may be
        // asymmetric in opposite ways.
        SortedValues leftDelays = old.delays();
        boolean isShorter = leftDelays != null && delays.least() < leftDelays.median();
        route = earlierRoutes.stream()
                .filter(earlier -> isShorter && RouteChangeDetector.resembles(delays, earlier))
                .max(Comparator.comparingInt(Route::size))
                .orElseGet(Route::new);
        earlierRoutes.remove(route);
        earlierRoutes.addFirst(old);
        if (earlierRoutes.size() > EARLIER_ROUTES) {
            earlierRoutes.remove(Collections.min(earlierRoutes, Comparator.comparingInt(Route::size)));
        }
        old.moveLatest(count, route);
        isSettling = true;
        outlierRun = 0;
        interval.shorten();
    }
}
