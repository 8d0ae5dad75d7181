package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.server.audit.AuditAnalysis;
import io.gnomon.server.audit.AuditReport;
import io.gnomon.server.audit.AuditReportText;
import java.io.BufferedWriter;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code gnomon report}. */
@Command(
        name = "report",
        description = "From an audit log, show how far from UTC the server could have been, and when.")
final class ReportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FOLDER", description = "The server's audit.dir, a copy of it, or one of its clock files.")
    Path folder = Path.of("");

    @Option(
            names = "--from",
            paramLabel = "DATE",
            description = "The first UTC day, or an instant like 2026-12-31T09:00:00Z.")
    @Nullable
    String from;

    @Option(names = "--to", paramLabel = "DATE", description = "The last UTC day, or an instant.")
    @Nullable
    String to;

    @Option(
            names = "--bound",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "Also list the times when the error bound was over this, such as 100us.")
    @Nullable
    Duration bound;

    @Option(names = "--json", description = "Print JSON instead of text.")
    boolean isJson;

    @Spec
    @Nullable
    CommandSpec spec;

    @Override
    public Integer call() {
        AuditAnalysis.Question question = new AuditAnalysis.Question(
                from == null ? null : instant("--from", from, Duration.ZERO),
                to == null ? null : instant("--to", to, Duration.ofDays(1)),
                bound);
        AuditReport report;
        try {
            report = AuditAnalysis.of(folder, question, Terminal::showProgress);
        } finally {
            Terminal.showProgress("");
        }
        PrintWriter out = new PrintWriter(
                new BufferedWriter(requireNonNull(spec).commandLine().getOut()));
        if (isJson) {
            ReportOptions.PRETTY.toJson(report, out);
            out.print('\n');
        } else {
            out.print(AuditReportText.of(report));
        }
        out.flush();
        return 0;
    }

    /** @param intoDay which moment of a day is meant, if only the day is given */
    private Instant instant(String flag, String text, Duration intoDay) {
        try {
            return text.contains("T")
                    ? Instant.parse(text)
                    : LocalDate.parse(text)
                            .atStartOfDay(ZoneOffset.UTC)
                            .toInstant()
                            .plus(intoDay);
        } catch (DateTimeParseException e) {
            throw new CommandLine.ParameterException(
                    requireNonNull(spec).commandLine(),
                    flag + ": \"" + text + "\" is no date. Write 2026-12-31, or 2026-12-31T09:00:00Z.",
                    e);
        }
    }
}
