package io.gnomon.server.audit;

import static io.gnomon.server.text.Figures.duration;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockState;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.audit.AuditReport.Interval;
import io.gnomon.server.audit.AuditReport.Step;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * How a record stands against the bound that was asked about.
 *
 * @param secondsWithin checked by sources, with a bound no wider than that
 * @param share of the whole period, gaps included, from 0 to 1
 * @param breaches each way in which clients were given time that the record does not show to be within the bound
 */
@Internal
public record Compliance(double secondsWithin, double share, List<String> breaches) {

    static Compliance of(
            double limitSeconds,
            Map<String, Double> secondsByState,
            Collection<Interval> overLimit,
            Collection<Step> steps) {
        double overSeconds = overLimit.stream().mapToDouble(Interval::seconds).sum();
        double checkedSeconds =
                seconds(secondsByState, ClockState.SYNCHRONISED) + seconds(secondsByState, ClockState.HOLDOVER);
        double totalSeconds = secondsByState.values().stream()
                .mapToDouble(Double::doubleValue)
                .sum();
        double localSeconds = seconds(secondsByState, ClockState.LOCAL);
        long largeSteps = steps.stream()
                .filter(Step::wasSeenByClients)
                .filter(step -> Math.abs(step.seconds()) > limitSeconds)
                .count();
        List<String> breaches = new ArrayList<>();
        if (!overLimit.isEmpty()) {
            breaches.add("the bound was over " + duration(limitSeconds) + " for " + duration(overSeconds));
        }
        if (localSeconds > 0) {
            breaches.add("local time was served for " + duration(localSeconds));
        }
        if (largeSteps > 0) {
            breaches.add(
                    "the clock was stepped by more than that " + (largeSteps == 1 ? "once" : largeSteps + " times"));
        }
        if (checkedSeconds == 0) {
            breaches.add("no source ever checked the time");
        }
        double withinSeconds = Math.max(0, checkedSeconds - overSeconds);
        return new Compliance(withinSeconds, totalSeconds > 0 ? withinSeconds / totalSeconds : 0, breaches);
    }

    private static double seconds(Map<String, Double> secondsByState, ClockState state) {
        return secondsByState.getOrDefault(Json.word(state), 0.0);
    }
}
