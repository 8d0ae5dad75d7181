package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.server.audit.AuditAnalysis;
import io.gnomon.server.audit.AuditReport;
import io.gnomon.server.audit.AuditReportText;
import io.gnomon.server.audit.Compliance;
import io.gnomon.server.audit.FleetReport;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import java.io.BufferedWriter;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code gnomon report}. */
@Command(
        name = "report",
        description = "From an audit log, show how far from UTC the server could have been, and when.")
final class ReportCommand implements Callable<Integer> {
    private static final int BREACH = 3;

    @Parameters(
            paramLabel = "FOLDER",
            description =
                    "A server's audit.dir, a copy of it, or one of its clock files. Several make a fleet's report. Default: from the settings.")
    List<Path> folders = List.of();

    @Mixin
    ServerLocation server = new ServerLocation();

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
            description = "Also give the share of time within this error bound, such as 100us, and list the rest.")
    @Nullable
    Duration bound;

    @Option(
            names = "--fail-on-breach",
            description = "Exit with status 3 if clients were given time that was not shown to be within --bound.")
    boolean failsOnBreach;

    @Option(
            names = "--min-share",
            paramLabel = "PERCENT",
            description = "Exit with status 3 if less of the period than this, such as 99.9, was within --bound.")
    double leastPercent;

    @Option(names = "--json", description = "Print JSON instead of text.")
    boolean isJson;

    @Spec
    @Nullable
    CommandSpec spec;

    @Override
    public Integer call() throws InterruptedException {
        if ((failsOnBreach || leastPercent != 0) && bound == null) {
            throw mistake(
                    "--fail-on-breach and --min-share need the bound to hold the record to. Add one, such as --bound 100us.");
        }
        if (!(leastPercent >= 0 && leastPercent <= 100)) {
            throw mistake("--min-share is a percentage, from 0 to 100.");
        }
        AuditAnalysis.Question question = new AuditAnalysis.Question(
                from == null ? null : instant("--from", from, Duration.ZERO),
                to == null ? null : instant("--to", to, Duration.ofDays(1)),
                bound);
        try {
            return folders.size() > 1
                    ? reportFleet(question)
                    : reportServer(folders.isEmpty() ? serviceFolder() : folders.getFirst(), question);
        } finally {
            StandardStreams.showProgress("");
        }
    }

    private int reportServer(Path folder, AuditAnalysis.Question question) {
        AuditReport report = AuditAnalysis.of(folder, question, StandardStreams::showProgress);
        print(report, () -> AuditReportText.of(report));
        return fails(report.compliance()) ? BREACH : 0;
    }

    private int reportFleet(AuditAnalysis.Question question) {
        FleetReport report = FleetReport.of(folders, question, StandardStreams::showProgress);
        print(report, report::text);
        if (report.servers().stream().anyMatch(each -> fails(each.compliance()))) {
            return BREACH;
        }
        return report.unread().isEmpty() ? 0 : 1;
    }

    private boolean fails(@Nullable Compliance compliance) {
        return compliance != null
                && ((failsOnBreach && !compliance.breaches().isEmpty()) || 100 * compliance.share() < leastPercent);
    }

    private Path serviceFolder() throws InterruptedException {
        Path folder = server.settings().get("audit.dir").orNull(Value::path);
        if (folder == null) {
            throw new UserError(
                    "audit.dir is not set. Name a folder of audit files, or the server's settings with --config FILE.");
        }
        return folder;
    }

    private void print(Object report, Supplier<String> text) {
        StandardStreams.showProgress("");
        PrintWriter out = new PrintWriter(
                new BufferedWriter(requireNonNull(spec).commandLine().getOut()));
        if (isJson) {
            ReportOptions.PRETTY.toJson(report, out);
            out.print('\n');
        } else {
            out.print(text.get());
        }
        out.flush();
    }

    private CommandLine.ParameterException mistake(String message) {
        return new CommandLine.ParameterException(requireNonNull(spec).commandLine(), message);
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
            throw mistake(flag + ": \"" + text + "\" is no date. Write 2026-12-31, or 2026-12-31T09:00:00Z.");
        }
    }
}
