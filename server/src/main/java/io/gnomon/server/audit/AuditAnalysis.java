package io.gnomon.server.audit;

import static io.gnomon.core.Units.nanosToSeconds;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Figures;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes the report: rows become {@link Stretches}, {@link Dating} makes periods of those, and {@link Findings} draws on
 * the periods. Memory holds three rows for each day; whatever grows with the changes is in a {@link Spool}.
 */
@Internal
public final class AuditAnalysis {
    private final Question question;
    private final Stretches stretches;
    private final RequestFindings requests = new RequestFindings();
    private final FactFindings facts = new FactFindings();
    private final Extremes extremes = new Extremes();
    private final Map<LocalDate, Extremes> days = new TreeMap<>();

    /**
     * What the auditor asks about.
     *
     * @param from null, like {@code to}, for as far as the record goes; {@code to} is excluded
     * @param limit the widest bound that is acceptable; null for any
     */
    public record Question(
            @Nullable Instant from,
            @Nullable Instant to,
            @Nullable Duration limit) {
        double limitSeconds() {
            return limit == null ? Double.NaN : nanosToSeconds(limit.toNanos());
        }

        private boolean covers(Instant time) {
            return (from == null || !time.isBefore(from)) && (to == null || time.isBefore(to));
        }
    }

    private AuditAnalysis(Question question) {
        this.question = question;
        stretches = new Stretches(question.limitSeconds());
    }

    /**
     * Throws a {@link UserError} if the folder cannot be read, or has nothing to report on.
     *
     * @param progress takes a short line now and then
     */
    public static AuditReport of(Path folder, Question question, Consumer<String> progress) {
        AuditAnalysis analysis = new AuditAnalysis(question);
        AuditReader reader = new AuditReader(
                analysis::add, analysis::addRequests, analysis::addFact, new Progress("Reading the files", progress));
        reader.read(folder);
        Findings findings = new Findings(question.limitSeconds());
        Dating dating = new Dating(findings::add);
        analysis.stretches.inOrder(dating::add, new Progress("Going through the changes", progress));
        dating.endRun();
        findings.endRun();
        if (!findings.gaps.hasRuns()) {
            String cause = reader.files() > 0
                    ? ": has no rows between --from and --to. Leave them out to see what it covers."
                    : ": holds no audit log. Name the server's audit.dir, with files like clock-2026-12-31.csv.";
            throw new UserError((folder + cause + " " + String.join(" ", reader.notes())).strip());
        }
        return analysis.report(reader, findings);
    }

    private void add(ClockRow row) {
        if (!question.covers(row.time())) {
            return;
        }
        stretches.add(row);
        // Even of a repeated row, so that an edited copy cannot hide the original's figure.
        if (row.state().isChecked()) {
            extremes.add(row);
            days.computeIfAbsent(LocalDate.ofInstant(row.time(), ZoneOffset.UTC), _ -> new Extremes())
                    .add(row);
        }
    }

    private void addRequests(RequestsRow row) {
        if (question.covers(row.time())) {
            requests.add(row);
        }
    }

    private void addFact(FactRow row) {
        if (question.to() == null || row.time().isBefore(question.to())) {
            facts.add(row);
        }
    }

    private AuditReport report(AuditReader reader, Findings findings) {
        Gaps.Span span = findings.gaps.finish(question.from(), question.to());
        List<String> notes = new ArrayList<>(reader.notes());
        if (stretches.repeatedRows() > 0) {
            notes.add(stretches.repeatedRows() + " rows were there more than once, and are counted once.");
        }
        if (requests.hasLeftOutBlocks()) {
            notes.add("Only the latest " + RequestFindings.MOST_BLOCKS
                    + " changes of blocks are listed. Use --to for earlier ones.");
        }
        if (span.overlapSeconds() > 0) {
            notes.add(
                    "Runs overlap by " + Figures.duration(span.overlapSeconds())
                            + ", which is counted for each. That is so in a take-over, after a step back, and if servers share the folder.");
        }
        return new AuditReport(
                Json.FORMAT,
                facts.hosts(),
                Csv.time(span.from()),
                Csv.time(span.to()),
                reader.files(),
                span.runs(),
                findings.secondsByState(),
                extremes.bound.get(),
                extremes.offset.get(),
                extremes.hostError.get(),
                question.limitSeconds(),
                question.limit() == null
                        ? null
                        : Compliance.of(
                                question.limitSeconds(),
                                findings.secondsByState(),
                                findings.overLimit.list,
                                findings.steps),
                findings.overLimit.list,
                findings.unchecked.list,
                findings.gaps.list(),
                findings.steps,
                findings.sourceChanges,
                facts.changes(FactRow.Kind.SETTING, question.from()),
                facts.changes(FactRow.Kind.RECEIVER, question.from()),
                days.entrySet().stream()
                        .map(day -> new AuditReport.Day(
                                day.getKey().toString(),
                                requireNonNull(day.getValue().bound.get()),
                                day.getValue().offset.get()))
                        .toList(),
                requests.counts(),
                requests.blocks(),
                notes);
    }
}
