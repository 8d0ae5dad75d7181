package io.gnomon.server.audit;

import static io.gnomon.core.Units.millisToSeconds;
import static io.gnomon.core.Units.secondsToMillis;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.clock.ClockState;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.audit.AuditReport.Interval;
import io.gnomon.server.audit.AuditReport.SourceChange;
import io.gnomon.server.audit.AuditReport.Step;
import io.gnomon.server.audit.ClockRow.Event;
import java.time.Instant;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Draws the report's lists and totals from the periods, which come run by run. Each list is in the order of the runs' starts. */
final class Findings {
    final Intervals overLimit;
    final Intervals unchecked = new Intervals(row -> !row.state().isChecked());
    final Listing<Step> steps = new Listing<>();
    final Listing<SourceChange> sourceChanges = new Listing<>();
    final Gaps gaps = new Gaps();

    private final Map<ClockState, Double> secondsByState = new EnumMap<>(ClockState.class);
    private @Nullable Run run;

    /** What has been seen of the current run. */
    private static final class Run {
        final Period first;
        Period last;

        @Nullable
        String source;

        Run(Period first) {
            this.first = first;
            last = first;
        }
    }

    Findings(double limitSeconds) {
        overLimit = new Intervals(row -> row.boundSeconds() > limitSeconds);
    }

    void add(Period period) {
        Run current = run;
        boolean isUnbroken = false;
        if (current != null && current.last.rows().run().equals(period.rows().run())) {
            isUnbroken = current.last.rows().runsInto(period.rows());
            if (!isUnbroken) {
                gaps.addWithinRun(current.last, period);
            }
            current.last = period;
        } else {
            endRun();
            current = new Run(period);
            run = current;
        }
        ClockRow first = period.rows().first();
        Instant runStart = current.first.from();
        secondsByState.merge(first.state(), period.seconds(), Double::sum);
        overLimit.add(period, isUnbroken, runStart);
        unchecked.add(period, isUnbroken, runStart);
        if (period.rows().last().isStep()) {
            steps.addAt(runStart, stepAtEndOf(period));
        }
        if (first.state().isFitToUse()
                && !first.source().isEmpty()
                && !first.source().equals(current.source)) {
            sourceChanges.addAt(runStart, new SourceChange(Csv.time(period.from()), current.source, first.source()));
            current.source = first.source();
        }
    }

    void endRun() {
        if (run != null) {
            overLimit.end(run.first.from());
            unchecked.end(run.first.from());
            gaps.addRun(run.first, run.last);
        }
        run = null;
    }

    Map<String, Double> secondsByState() {
        Map<String, Double> seconds = new LinkedHashMap<>();
        for (ClockState state : ClockState.values()) {
            seconds.put(Json.word(state), toTheMillisecond(secondsByState.getOrDefault(state, 0.0)));
        }
        seconds.put(AuditReport.NO_RECORD, toTheMillisecond(gaps.seconds()));
        return seconds;
    }

    /** A step of the served clock is dated by the time that it led to, which is the better one. */
    private static Step stepAtEndOf(Period period) {
        ClockRow row = period.rows().last();
        Instant time = period.timeOf(row);
        if (row.event() == Event.STEP && row.state().isChecked()) {
            time = time.plusNanos(secondsToNanos(row.stepSeconds()));
        }
        return new Step(Csv.time(time), row.stepSeconds(), Json.word(row.event()), Json.word(row.state()));
    }

    /** The uptime in the files is no finer. */
    private static double toTheMillisecond(double seconds) {
        return millisToSeconds(Math.round(secondsToMillis(seconds)));
    }

    /** The periods that meet a test, joined where one runs into the next in the same state. */
    static final class Intervals {
        final Listing<Interval> list = new Listing<>();
        private final Predicate<ClockRow> test;
        private @Nullable Interval growing;

        private Intervals(Predicate<ClockRow> test) {
            this.test = test;
        }

        private void add(Period period, boolean isUnbroken, Instant runStart) {
            ClockRow first = period.rows().first();
            if (!test.test(first)) {
                end(runStart);
                return;
            }
            String state = Json.word(first.state());
            Interval earlier = growing;
            if (earlier == null || !isUnbroken || !earlier.state().equals(state)) {
                end(runStart);
                earlier = new Interval(Csv.time(period.from()), "", 0, state, first.detail());
            }
            growing = new Interval(
                    earlier.from(),
                    Csv.time(period.to()),
                    toTheMillisecond(earlier.seconds() + period.seconds()),
                    state,
                    earlier.reason());
        }

        private void end(Instant runStart) {
            if (growing != null) {
                list.addAt(runStart, growing);
            }
            growing = null;
        }
    }
}
