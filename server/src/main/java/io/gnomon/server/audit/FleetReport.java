package io.gnomon.server.audit;

import static io.gnomon.server.audit.AuditReportText.time;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.audit.AuditReport.Change;
import io.gnomon.server.audit.AuditReport.Extreme;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Figures;
import io.gnomon.server.text.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code gnomon report} finds in several servers' folders, in the shape of its JSON.
 *
 * @param limitSeconds the bound that was asked about; NaN for none
 * @param unread why a folder has no entry. One server's loss must not withhold the report on the rest.
 */
@Internal
public record FleetReport(int format, double limitSeconds, List<Server> servers, List<String> unread) {

    /**
     * The sum of one server's report.
     *
     * @param host the folder, if the record names none
     * @param steps of the served clock, once clients had it
     * @param alarms all that its receivers raised, and {@code refused} if the guard refused one
     * @param notes how many its own report has
     */
    public record Server(
            String host,
            String folder,
            String from,
            String to,
            @Nullable Extreme largestBound,
            @Nullable Compliance compliance,
            double secondsWithoutRecord,
            long steps,
            int settingChanges,
            List<String> alarms,
            int notes) {}

    public static FleetReport of(List<Path> folders, AuditAnalysis.Question question, Consumer<String> progress) {
        List<Server> servers = new ArrayList<>();
        List<String> unread = new ArrayList<>();
        for (Path folder : folders) {
            try {
                servers.add(summarise(
                        folder, AuditAnalysis.of(folder, question, line -> progress.accept(folder + ": " + line))));
            } catch (UserError e) {
                unread.add(String.valueOf(e.getMessage()));
            }
        }
        return new FleetReport(Json.FORMAT, question.limitSeconds(), servers, unread);
    }

    private static Server summarise(Path folder, AuditReport report) {
        return new Server(
                report.hosts().isEmpty() ? folder.toString() : String.join(", ", report.hosts()),
                folder.toString(),
                report.from(),
                report.to(),
                report.largestBound(),
                report.compliance(),
                report.secondsByState().getOrDefault(AuditReport.NO_RECORD, 0.0),
                report.steps().stream()
                        .filter(AuditReport.Step::wasSeenByClients)
                        .count(),
                report.settingChanges().size(),
                Stream.concat(ReceiverStatus.Health.ALARMS.stream(), Stream.of("refused"))
                        .filter(alarm -> report.receiverChanges().stream()
                                .map(Change::value)
                                .anyMatch(state -> state.contains(alarm)))
                        .toList(),
                report.notes().size());
    }

    public String text() {
        Table table = new Table("<<<>>>>><")
                .row(
                        "SERVER",
                        "FROM",
                        "TO",
                        "LARGEST BOUND",
                        Double.isNaN(limitSeconds) ? "WITHIN" : "WITHIN " + Figures.duration(limitSeconds),
                        "NO RECORD",
                        "STEPS",
                        "CHANGED SETTINGS",
                        "ALARMS");
        Table remarks = new Table("<");
        servers.stream()
                .map(Server::largestBound)
                .filter(Objects::nonNull)
                .max(Comparator.comparingDouble(Extreme::seconds))
                .ifPresent(bound -> remarks.note(
                        "While sources checked it, each server's time was within %s of UTC by its own bound."
                                .formatted(Figures.upperBound(bound.seconds()))));
        for (Server server : servers) {
            Compliance compliance = server.compliance();
            table.row(
                    server.host(),
                    time(server.from()),
                    time(server.to()),
                    server.largestBound() == null
                            ? Figures.UNKNOWN
                            : Figures.upperBound(server.largestBound().seconds()),
                    compliance == null ? Figures.UNKNOWN : Figures.percent(compliance.share(), 1, 3),
                    Figures.duration(server.secondsWithoutRecord()),
                    Long.toString(server.steps()),
                    Integer.toString(server.settingChanges()),
                    String.join(", ", server.alarms()));
            if (compliance != null) {
                compliance
                        .breaches()
                        .forEach(breach -> remarks.note("Breach on " + server.host() + ": " + breach + "."));
            }
            if (server.notes() > 0) {
                remarks.note("The notes of gnomon report " + server.folder() + " may qualify this.");
            }
        }
        unread.forEach(reason -> remarks.note("Left out: " + reason));
        return table + "\n" + remarks;
    }
}
