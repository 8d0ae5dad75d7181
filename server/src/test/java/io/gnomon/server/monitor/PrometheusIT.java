package io.gnomon.server.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.server.auth.TestAuthority;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real Prometheus, with the shipped configuration, scrapes a gnomon that has a receiver, upstreams and NTS. */
class PrometheusIT {
    private static final int NTP_PORT = 1123;
    private static final int HTTP_PORT = 10_123;
    private static final int PROMETHEUS_PORT = 9090;
    private static final String SILENT_SOURCE = "127.0.0.1:1999";

    private final Path deploy = Prerequisites.projectRoot().resolve("deploy");

    @TempDir
    Path folder;

    @Test
    void everyQueryOfTheDashboardGetsData() throws Exception {
        String promtool = Prerequisites.peer("usr/bin/promtool").toString();
        JsonObject dashboard = JsonParser.parseString(
                        Files.readString(deploy.resolve("grafana/dashboards/gnomon.json")))
                .getAsJsonObject();
        List<String> queries = new ArrayList<>(queries(dashboard));
        assertThat(queries).hasSizeGreaterThan(30).allMatch(query -> query.contains("$instance"));

        try (SimulatedReceiver receiver = new SimulatedReceiver(folder, Duration.ZERO, 0, SimulatedReceiver.Fault.UBX);
                FakeNtpServer upstream = FakeNtpServer.start();
                Child _ = GnomonProcess.serve(folder, settings(receiver, upstream));
                Child _ = startPrometheus()) {
            await().atMost(Child.PATIENCE).pollInterval(Duration.ofMillis(500)).untilAsserted(() -> {
                Probe.ask(NTP_PORT);
                queries.removeIf(PrometheusIT::givesFigures);
                assertThat(queries).as("queries without data").isEmpty();
            });

            String variable = dashboard
                    .getAsJsonObject("templating")
                    .getAsJsonArray("list")
                    .get(1)
                    .getAsJsonObject()
                    .get("query")
                    .getAsString();
            assertThat(ask(variable.replaceFirst(
                                    "label_values\\((\\w+), (\\w+)\\)", "/api/v1/label/$2/values?match[]=$1"))
                            .toString())
                    .isEqualTo("[\"127.0.0.1:10123\"]");
            await().atMost(Child.PATIENCE)
                    .untilAsserted(() -> assertThat(ask("/api/v1/rules").toString())
                            .contains("\"health\":\"ok\"")
                            .doesNotContain("\"health\":\"err\"", "\"health\":\"unknown\""));
            assertThat(givesFigures("ALERTS{alertname='GnomonLeapFileExpiring', alertstate='firing'}"))
                    .isTrue();
            assertThat(givesFigures("ALERTS{alertname='GnomonCertificateExpiring'}"))
                    .isFalse();

            Files.writeString(
                    folder.resolve("scrape"), Http.get(HTTP_PORT, "/metrics").body());
            assertThat(Child.run(folder, "sh", "-c", "\"$0\" check metrics <scrape", promtool))
                    .isEmpty();

            try (Child sources = GnomonProcess.start(folder, "sources")) {
                assertThat(sources.awaitSuccess())
                        .contains("the best source", "locked, NMEA")
                        .containsPattern(SILENT_SOURCE + " .* 0/8 .*\n  \\w");
            }
        }
    }

    private String settings(SimulatedReceiver receiver, FakeNtpServer upstream) throws Exception {
        return new TestAuthority(folder).issue().settings()
                + """
                listen = "127.0.0.1:%d"
                workers = 1
                hardware-timestamps = [lo]
                clock.leap-file = "%s"
                sources = [
                  { gnss = "%s", pps = "%s" }
                  { server = "%s", min-poll = -1, max-poll = -1 }
                  { server = "%s", min-poll = -1, max-poll = -1 }
                ]
                """.formatted(
                                NTP_PORT,
                                leapFileWithAWeekLeft(),
                                receiver.device(),
                                receiver.pulseFile(),
                                upstream.address(),
                                SILENT_SOURCE);
    }

    private Path leapFileWithAWeekLeft() throws Exception {
        long expiry = Timestamps.UNIX_EPOCH_SECONDS
                + Instant.now().plus(Duration.ofDays(7)).getEpochSecond();
        String entry = "3692217600 37";
        byte[] hash = MessageDigest.getInstance("SHA-1")
                .digest((expiry + entry.replace(" ", "")).getBytes(StandardCharsets.US_ASCII));
        String words = HexFormat.of().formatHex(hash).replaceAll(".{8}", " $0");
        return Files.writeString(
                folder.resolve("leap-seconds.list"), "#@ " + expiry + "\n" + entry + "\n#h" + words + "\n");
    }

    private Child startPrometheus() throws Exception {
        Files.copy(deploy.resolve("prometheus/alerts.yml"), folder.resolve("alerts.yml"));
        Files.writeString(
                folder.resolve("prometheus.yml"),
                Files.readString(deploy.resolve("prometheus/prometheus.yml")).replace("15s", "1s"));
        Child prometheus = Child.start(
                folder,
                List.of(
                        Prerequisites.peer("usr/bin/prometheus").toString(),
                        "--config.file=prometheus.yml",
                        "--storage.tsdb.path=" + folder.resolve("data"),
                        "--web.listen-address=127.0.0.1:" + PROMETHEUS_PORT));
        try {
            prometheus.awaitOutput("ready to receive web requests");
        } catch (AssertionError e) {
            prometheus.close();
            throw e;
        }
        return prometheus;
    }

    /** Of a dashboard, or of a row, which holds its panels while it is collapsed. */
    private static List<String> queries(JsonObject holder) {
        return holder.getAsJsonArray("panels").asList().stream()
                .map(JsonElement::getAsJsonObject)
                .flatMap(panel -> {
                    if (panel.get("type").getAsString().equals("row")) {
                        return queries(panel).stream();
                    }
                    assertThat(panel.getAsJsonObject("datasource").get("uid").getAsString())
                            .isEqualTo("${datasource}");
                    return panel.getAsJsonArray("targets").asList().stream()
                            .map(target -> target.getAsJsonObject().get("expr").getAsString());
                })
                .toList();
    }

    /** Fills in the variables as Grafana would. A series that is only NaN draws nothing, and so does not count. */
    private static boolean givesFigures(String query) {
        String filled =
                query.replace("$instance", "127\\\\.0\\\\.0\\\\.1:" + HTTP_PORT).replace("$__rate_interval", "1m");
        return ask("/api/v1/query?query=" + URLEncoder.encode(filled, StandardCharsets.UTF_8))
                .getAsJsonObject()
                .getAsJsonArray("result")
                .asList()
                .stream()
                .anyMatch(series -> !series.getAsJsonObject()
                        .getAsJsonArray("value")
                        .get(1)
                        .getAsString()
                        .equals("NaN"));
    }

    private static JsonElement ask(String target) {
        try {
            Http reply = Http.get(PROMETHEUS_PORT, target);
            assertThat(reply.code()).as("%s: %s", target, reply.body()).isEqualTo(200);
            return JsonParser.parseString(reply.body()).getAsJsonObject().get("data");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
