package io.gnomon.server.audit;

import static io.gnomon.core.Units.millisToSeconds;

import io.gnomon.server.audit.AuditReport.Interval;
import io.gnomon.server.audit.ClockRow.Event;
import java.io.Serializable;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** The times of which the record says nothing: within a run, between runs, and at the ends of the period asked about. */
final class Gaps {
    /** A period's edge falls between two rows, which is no gap. */
    private static final Duration EDGE_ALLOWANCE = Duration.ofSeconds(2);

    private final Listing<Interval> gaps = new Listing<>();
    private final Spool<Run> runs = new Spool<>(Comparator.comparing(Run::from));
    private double totalSeconds;

    private record Run(Instant from, Instant to, long firstRow, boolean wasStopped) implements Serializable {}

    /**
     * What the report covers.
     *
     * @param overlapSeconds for how long two runs claim the same time
     */
    record Span(Instant from, Instant to, int runs, double overlapSeconds) {}

    void addRun(Period first, Period last) {
        runs.add(new Run(
                first.from(),
                last.to(),
                first.rows().first().number(),
                last.rows().last().event() == Event.STOP));
    }

    /** Measured by the uptime, which holds even if a step is among what is missing. */
    void addWithinRun(Period earlier, Period later) {
        ClockRow last = earlier.rows().last();
        ClockRow next = later.rows().first();
        long missing = next.number() - last.number() - 1;
        add(
                earlier.to(),
                later.from(),
                Math.max(0, next.uptimeSeconds() - last.uptimeSeconds()),
                missing > 0
                        ? (missing == 1 ? "1 row is" : missing + " rows are") + " missing while the server ran"
                        : "the server was stalled, or its host suspended");
    }

    boolean hasRuns() {
        return !runs.isEmpty();
    }

    /** Adds the gaps between the runs, of which there is one at least, and those at the ends. */
    Span finish(@Nullable Instant askedFrom, @Nullable Instant askedTo) {
        Iterator<Run> inOrder = runs.iterator();
        Run reached = inOrder.next();
        Instant first = reached.from();
        double overlapSeconds = 0;
        while (inOrder.hasNext()) {
            Run run = inOrder.next();
            if (run.from().isAfter(reached.to())) {
                addBetween(reached, run);
            } else {
                Instant end = run.to().isBefore(reached.to()) ? run.to() : reached.to();
                overlapSeconds += Math.max(0, secondsBetween(run.from(), end));
            }
            reached = run.to().isAfter(reached.to()) ? run : reached;
        }
        Instant last = reached.to();
        Instant from = askedFrom == null ? first : askedFrom;
        Instant to = askedTo == null ? last : askedTo;
        if (from.plus(EDGE_ALLOWANCE).isBefore(first)) {
            add(from, first, secondsBetween(from, first), "before the first row of the period");
        }
        if (last.plus(EDGE_ALLOWANCE).isBefore(to)) {
            add(last, to, secondsBetween(last, to), "after the last row of the period");
        }
        return new Span(from, to, runs.size(), overlapSeconds);
    }

    Collection<Interval> list() {
        return gaps;
    }

    double seconds() {
        return totalSeconds;
    }

    private void addBetween(Run ended, Run next) {
        long missing = next.firstRow() - 1;
        String reason = (ended.wasStopped()
                        ? "the server or its log was stopped"
                        : "no stop row: a crash, a kill, or lost rows")
                + (missing > 0 ? "; the next run lacks its first " + missing + " rows" : "");
        add(ended.to(), next.from(), secondsBetween(ended.to(), next.from()), reason);
    }

    private void add(Instant start, Instant end, double seconds, String reason) {
        gaps.addAt(start, new Interval(Csv.time(start), Csv.time(end), seconds, AuditReport.NO_RECORD, reason));
        totalSeconds += seconds;
    }

    private static double secondsBetween(Instant start, Instant end) {
        return millisToSeconds(Duration.between(start, end).toMillis());
    }
}
