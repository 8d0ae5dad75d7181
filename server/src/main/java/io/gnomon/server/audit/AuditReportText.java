package io.gnomon.server.audit;

import static io.gnomon.server.text.Figures.duration;
import static io.gnomon.server.text.Figures.signedDuration;
import static io.gnomon.server.text.Figures.words;

import io.gnomon.core.Internal;
import io.gnomon.server.audit.AuditReport.Extreme;
import io.gnomon.server.audit.AuditReport.Interval;
import io.gnomon.server.audit.AuditReport.Step;
import io.gnomon.server.text.Figures;
import io.gnomon.server.text.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The report as {@code gnomon report} prints it. */
@Internal
public final class AuditReportText {
    private static final int MAX_LISTED = 100;

    private AuditReportText() {}

    public static String of(AuditReport report) {
        List<Object> parts = new ArrayList<>(List.of(summary(report), conclusion(report), states(report)));
        if (!Double.isNaN(report.limitSeconds())) {
            parts.add(intervals("Bound over " + duration(report.limitSeconds()), report.overLimit()));
        }
        parts.add(intervals("Unchecked time", report.unchecked()));
        parts.add(intervals("Gaps", report.gaps()));
        parts.add(section(
                "Steps",
                "<><",
                report.steps(),
                step -> List.of(time(step.time()), signedDuration(step.seconds()), describe(step))));
        parts.add(section(
                "Changes of source",
                "<<",
                report.sourceChanges(),
                change -> List.of(
                        time(change.time()),
                        change.previous() == null
                                ? change.source() + ", the first listed for its run"
                                : change.source() + ", in place of " + change.previous())));
        if (!report.receiverChanges().isEmpty()) {
            parts.add(section(
                    "States of the receivers",
                    "<<<",
                    report.receiverChanges(),
                    change -> List.of(time(change.time()), change.subject(), words(change.value()))));
        }
        if (!report.hosts().isEmpty()) {
            parts.add(section(
                    "Changes of settings",
                    "<<<",
                    report.settingChanges(),
                    change -> List.of(
                            time(change.time()),
                            change.subject(),
                            "was " + change.previous() + ", is now " + change.value())));
        }
        if (!report.requests().isEmpty()) {
            parts.add(requests(report.requests()));
        }
        if (!report.blocks().isEmpty()) {
            parts.add(section(
                    "Changes of blocks",
                    "<<<",
                    report.blocks(),
                    block -> List.of(
                            time(block.time()),
                            block.network(),
                            block.until() == null ? words(block.event()) : "blocked until " + time(block.until()))));
        }
        if (report.days().size() > 1) {
            parts.add(days(report));
        }
        if (!report.notes().isEmpty()) {
            parts.add(section("Notes", "<", report.notes(), List::of));
        }
        return String.join("\n", parts.stream().map(Object::toString).toList());
    }

    private static Table summary(AuditReport report) {
        Table table = new Table("<<");
        if (!report.hosts().isEmpty()) {
            table.row("Host", String.join(", ", report.hosts()));
        }
        return table.row("Period", time(report.from()) + " to " + time(report.to()) + " UTC")
                .row("Record", counted(report.runs(), "run") + " in " + counted(report.files(), "file"))
                .row("Largest bound", extreme(report.largestBound(), Figures::upperBound))
                .row("Largest offset", extreme(report.largestOffset(), Figures::signedDuration))
                .row("Largest host error", extreme(report.largestHostError(), Figures::upperBound));
    }

    /** How far from UTC the server could have been, and what that answer leaves out. */
    private static Table conclusion(AuditReport report) {
        Table text = new Table("<");
        Extreme bound = report.largestBound();
        text.note(
                bound == null
                        ? "No source ever checked the time, so nothing is known of its distance from UTC."
                        : "For the %s in which sources checked it, the served time was within %s of UTC by the server's own bound."
                                .formatted(
                                        duration(seconds(report, "synchronised") + seconds(report, "holdover")),
                                        Figures.upperBound(bound.seconds())));
        report.steps().stream()
                .filter(Step::wasSeenByClients)
                .max(Comparator.comparingDouble(step -> Math.abs(step.seconds())))
                .ifPresent(step ->
                        text.note("At %s it was stepped by %s, so for some time before it was probably that far off."
                                .formatted(time(step.time()), signedDuration(step.seconds()))));
        if (report.unchecked().stream().anyMatch(interval -> interval.state().equals("local"))) {
            text.note("For %s clients were given local time, which may have been any distance from UTC."
                    .formatted(duration(seconds(report, "local"))));
        }
        double refusedSeconds = seconds(report, "starting") + seconds(report, "unsynchronised");
        if (refusedSeconds > 0) {
            text.note("For " + duration(refusedSeconds) + " clients were told not to use this server.");
        }
        if (!report.gaps().isEmpty()) {
            text.note("For " + duration(seconds(report, AuditReport.NO_RECORD)) + " there is no record.");
        }
        Compliance compliance = report.compliance();
        if (compliance != null) {
            text.note("It was within %s for %s of the period."
                    .formatted(duration(report.limitSeconds()), Figures.percent(compliance.share(), 1, 3)));
            compliance.breaches().forEach(breach -> text.note("Breach: " + breach + "."));
        }
        if (!report.notes().isEmpty()) {
            text.note("The notes at the end may qualify this.");
        }
        return text;
    }

    private static Table states(AuditReport report) {
        double total = report.secondsByState().values().stream()
                .mapToDouble(Double::doubleValue)
                .sum();
        Table table = new Table("<>>").row("STATE", "TIME", "SHARE");
        report.secondsByState()
                .forEach((state, seconds) ->
                        table.row(words(state), duration(seconds), Figures.percent(seconds, total, 3)));
        return table;
    }

    private static Table requests(Map<String, Long> counts) {
        double total = counts.values().stream().mapToDouble(Long::doubleValue).sum();
        Table table = new Table("<>>").row("REQUESTS", "COUNT", "SHARE");
        counts.forEach((kind, count) -> table.row(
                (kind.equals("answered") ? "" : "dropped: ") + words(kind),
                Figures.count(count),
                Figures.percent(count.doubleValue(), total, 3)));
        return table;
    }

    private static Table days(AuditReport report) {
        Table table = new Table("<><>").row("DAY", "LARGEST BOUND", "AT", "LARGEST OFFSET");
        for (AuditReport.Day day : report.days()) {
            table.row(
                    day.date(),
                    Figures.upperBound(day.largestBound().seconds()),
                    time(day.largestBound().time()).replace(day.date() + " ", ""),
                    day.largestOffset() == null
                            ? Figures.UNKNOWN
                            : signedDuration(day.largestOffset().seconds()));
        }
        return table;
    }

    private static Table intervals(String title, Collection<Interval> intervals) {
        return section(title, "<><", intervals, interval -> {
            String state = interval.state().equals(AuditReport.NO_RECORD) ? "" : interval.state();
            return List.of(
                    time(interval.from()) + " to " + time(interval.to()),
                    duration(interval.seconds()),
                    state + (state.isEmpty() || interval.reason().isEmpty() ? "" : ": ") + interval.reason());
        });
    }

    private static <T> Table section(
            String title, String alignments, Collection<T> items, Function<T, List<String>> cells) {
        Table table = new Table("<" + alignments).note(title + ": " + (items.isEmpty() ? "none" : items.size()));
        for (T item : items.stream().limit(MAX_LISTED).toList()) {
            List<String> indented = new ArrayList<>(List.of(""));
            indented.addAll(cells.apply(item));
            table.row(indented.toArray(String[]::new));
        }
        return items.size() > MAX_LISTED
                ? table.note("  and " + (items.size() - MAX_LISTED) + " more, which --json lists")
                : table;
    }

    private static String describe(Step step) {
        return switch (step.kind()) {
            case "step_refused" -> "wanted by the sources, and refused";
            case "host_step" -> "of the host's clock";
            default -> "of the served clock, whose state was " + step.state();
        };
    }

    private static String extreme(@Nullable Extreme extreme, Function<Double, String> figure) {
        if (extreme == null) {
            return "unknown";
        }
        return "%s at %s (%s)"
                .formatted(
                        figure.apply(extreme.seconds()),
                        time(extreme.time()),
                        extreme.source().isEmpty() ? extreme.state() : extreme.state() + ", " + extreme.source());
    }

    private static double seconds(AuditReport report, String state) {
        return Objects.requireNonNull(report.secondsByState().get(state));
    }

    private static String counted(int count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    static String time(String iso) {
        return iso.replaceFirst("T(.{8}).*", " $1");
    }
}
