package io.gnomon.server.monitor;

import static io.gnomon.server.text.Figures.count;
import static io.gnomon.server.text.Figures.duration;
import static io.gnomon.server.text.Figures.signedDuration;
import static io.gnomon.server.text.Figures.words;

import io.gnomon.core.Internal;
import io.gnomon.core.status.AssociationStatus.FailedCheck;
import io.gnomon.metrics.report.SourceDetailReport;
import io.gnomon.metrics.report.SourceDetailReport.Match;
import io.gnomon.metrics.report.SourceReport;
import io.gnomon.server.text.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One source in full, as {@code gnomon sources NAME} prints it. */
@Internal
public final class SourceText {
    /** By verdict, for those that the operator may have to mend. */
    private static final Map<String, String> REMEDIES = Map.of(
            "too_distant",
            "Its distance must be under clock.max-distance, and its stratum under 15. Use a better source, or raise that setting.",
            "falseticker",
            "Its offset is further from the other sources than the distances allow. Check its own clock, or its offset setting.",
            "no_majority",
            "More than half of the sources must agree, and at least clock.min-sources. Add a source, or remove the wrong one.",
            "no_second",
            "A pulse does not say which second it begins. Add a source whose distance is under half a second.",
            "refused",
            "Its phase or rate moved further than clock.stability-ppm allows. Suspect spoofing; if it is right, raise that setting.",
            "implausible_date",
            "Set that source's clock.");

    private SourceText() {}

    public static String of(SourceDetailReport report) {
        return report.matches().stream()
                .map(match -> summary(match) + failedChecks(match) + samples(match))
                .collect(Collectors.joining("\n"));
    }

    private static Table summary(Match match) {
        SourceReport source = match.source();
        Table table = new Table("<<")
                .row("Source", source.name() + " (" + source.kind() + ")")
                .row("Address", source.address() == null ? "none yet" : source.address())
                .row("Use", words(source.verdict()) + ": " + source.explanation());
        if (source.problem() != null) {
            table.row("Problem", source.problem());
        }
        if (REMEDIES.containsKey(source.verdict())) {
            table.row("Remedy", REMEDIES.get(source.verdict()));
        }
        table.row("Authentication", source.authentication())
                .row(
                        "Reach",
                        "%d of the last 8 polls; one every %s"
                                .formatted(Integer.bitCount(source.reach()), duration(source.pollSeconds())));
        if (!Double.isNaN(source.offsetSeconds())) {
            table.row("Offset", signedDuration(source.offsetSeconds()) + ", jitter " + duration(source.jitterSeconds()))
                    .row("Distance", duration(source.distanceSeconds()))
                    .row("Outliers", count(source.outliers()));
        }
        Double asymmetrySeconds = source.asymmetrySeconds();
        if (asymmetrySeconds != null && !asymmetrySeconds.isNaN()) {
            table.row("Asymmetry", signedDuration(asymmetrySeconds) + " of the offset, learned against a pulse");
        }
        if (source.receiver() != null) {
            table.row("Receiver", ReportText.receiver(source.receiver()));
            addHealth(table, source.receiver().health());
        }
        SourceDetailReport.Packets packets = match.packets();
        if (packets != null) {
            table.row(
                    "Packets",
                    "%s sent, %s received, %s accepted"
                            .formatted(count(packets.sent()), count(packets.received()), count(packets.accepted())));
        }
        if (match.header() != null) {
            addHeader(table, match.header());
        }
        return table;
    }

    /** What is worth a place in a receiver's one line. */
    static List<String> healthNews(SourceReport.Receiver receiver) {
        List<String> news = new ArrayList<>();
        if (!receiver.alarms().isEmpty()) {
            news.add("ALARM: " + String.join(" and ", receiver.alarms()));
        }
        SourceReport.Health health = receiver.health();
        if (health != null && health.jamming().equals("warning")) {
            news.add("interference");
        }
        if (health != null && health.survey().equals("running")) {
            news.add("surveying");
        }
        if (receiver.holdoverSeconds() > 0) {
            news.add("no fix for " + age(receiver.holdoverSeconds()));
        }
        return news;
    }

    private static void addHealth(Table table, SourceReport.@Nullable Health health) {
        if (health != null) {
            table.row("  Spoofing", health.spoofing())
                    .row("  Jamming", health.jamming())
                    .row("  Antenna", health.antenna())
                    .row(
                            "  Position",
                            health.position() + metres(", %.0f m from its site", health.displacementMetres()))
                    .row("  Survey", health.survey() + metres(", good to %.1f m", health.surveyAccuracyMetres()));
        }
    }

    private static String metres(String format, double metres) {
        return Double.isNaN(metres) ? "" : String.format(Locale.ROOT, format, metres);
    }

    private static void addHeader(Table table, SourceDetailReport.Header header) {
        table.row(
                        "Last reply",
                        "%s ago; version %d, mode %d, poll %s"
                                        .formatted(
                                                age(header.ageSeconds()),
                                                header.version(),
                                                header.mode(),
                                                duration(header.pollSeconds()))
                                + (header.interleaved() ? ", interleaved" : ""))
                .row("  Leap", header.leap())
                .row("  Stratum", Integer.toString(header.stratum()))
                .row("  Reference ID", header.referenceId())
                .row("  Precision", duration(header.precisionSeconds()))
                .row("  Root delay", duration(header.rootDelaySeconds()))
                .row("  Root dispersion", duration(header.rootDispersionSeconds()));
    }

    private static String failedChecks(Match match) {
        if (match.failedChecks().isEmpty()) {
            return match.header() == null ? "" : "\nEvery reply has passed the packet checks.\n";
        }
        Table table = new Table("<>><").row("FAILED CHECK", "TIMES", "LAST", "MEANING");
        for (FailedCheck check : match.failedChecks()) {
            table.row(words(check.name()), count(check.count()), age(check.ageSeconds()), check.explanation());
        }
        return "\n" + table;
    }

    private static String samples(Match match) {
        if (match.samples().isEmpty()) {
            return "\nIt has given no sample.\n";
        }
        Table table = new Table(">>>>").row("SAMPLE AGE", "OFFSET", "DELAY", "DISTANCE");
        for (SourceDetailReport.Measured sample : match.samples()) {
            table.row(
                    age(sample.ageSeconds()),
                    signedDuration(sample.offsetSeconds()),
                    duration(sample.delaySeconds()),
                    duration(sample.distanceSeconds()));
        }
        return "\n" + table;
    }

    private static String age(double seconds) {
        return duration(Math.ceil(seconds));
    }
}
