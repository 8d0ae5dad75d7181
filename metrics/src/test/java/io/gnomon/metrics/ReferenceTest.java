package io.gnomon.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.metrics.prometheus.Exporter;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.History;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Holds docs/metrics.md, and the alerts of docs/monitoring.md, to the code. */
class ReferenceTest {
    private static final Pattern HELP = Pattern.compile("# HELP (\\w+) (.*)\n# TYPE \\1 (\\w+)\n\\w+(?:\\{(.*)})?");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"");

    private final FakeStatus status = FakeStatus.withEverything();
    private String page;

    @BeforeEach
    void read() throws IOException {
        page = Files.readString(Prerequisites.projectRoot().resolve("docs/metrics.md"));
    }

    @Test
    void listsEveryMetricAndNoOther() {
        String scrape = new String(new Exporter(status, "1.2.3").scrape(), StandardCharsets.UTF_8);
        List<String> rows = HELP.matcher(scrape)
                .results()
                .map(metric -> "| `%s` | %s | %s | %s |"
                        .formatted(metric.group(1), metric.group(3), labels(metric.group(4)), metric.group(2)))
                .toList();

        assertThat(rows).hasSize((int)
                scrape.lines().filter(line -> line.startsWith("# TYPE")).count());
        assertThat(page.lines().filter(line -> line.startsWith("| `gnomon_")))
                .containsExactlyInAnyOrderElementsOf(rows);
    }

    @Test
    void explainsEveryOutcomeAndVerdict() {
        assertThat(Outcome.values())
                .allSatisfy(outcome ->
                        assertThat(page).contains("| `" + Json.word(outcome) + "` | " + outcome.explanation() + " |"));
        assertThat(Verdict.values())
                .allSatisfy(verdict ->
                        assertThat(page).contains("| `" + Json.word(verdict) + "` | " + verdict.explanation() + " |"));
        assertThat(ReceiverStatus.Condition.values())
                .allSatisfy(condition -> assertThat(page).contains("`" + Json.word(condition) + "`"));
    }

    @Test
    void namesEveryJsonField() {
        Set<String> fields = new TreeSet<>();
        collectFields(
                Json.GSON.toJsonTree(StatusReport.of(status, new History(), new StatusReport.Server("1.2.3", 1))),
                fields);
        collectFields(Json.GSON.toJsonTree(ClientsReport.of(status, null)), fields);

        assertThat(fields)
                .contains("earliest", "signal_db_hz")
                .allSatisfy(field -> assertThat(page).containsPattern("[`.]" + field + "[`.\\[]"));
    }

    @Test
    void namesEveryAlert() throws IOException {
        String rules = Files.readString(Prerequisites.projectRoot().resolve("deploy/prometheus/alerts.yml"));
        String guide = Files.readString(Prerequisites.projectRoot().resolve("docs/monitoring.md"));

        assertThat(Pattern.compile("\\| `(Gnomon\\w+)`")
                        .matcher(guide)
                        .results()
                        .map(alert -> alert.group(1)))
                .containsExactlyElementsOf(Pattern.compile("alert: (\\w+)")
                        .matcher(rules)
                        .results()
                        .map(alert -> alert.group(1))
                        .toList());
    }

    private static String labels(String pairs) {
        return LABEL.matcher(Objects.requireNonNullElse(pairs, ""))
                .results()
                .map(label -> "`" + label.group(1) + "`")
                .collect(Collectors.joining(", "));
    }

    private static void collectFields(JsonElement json, Set<String> fields) {
        if (json.isJsonArray()) {
            json.getAsJsonArray().forEach(item -> collectFields(item, fields));
        } else if (json.isJsonObject()) {
            json.getAsJsonObject().asMap().forEach((name, value) -> {
                fields.add(name);
                boolean keysAreData = name.startsWith("by_") || name.equals("sessions");
                if (!keysAreData) {
                    collectFields(value, fields);
                }
            });
        }
    }
}
