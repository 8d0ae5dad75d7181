package io.gnomon.metrics.prometheus;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.Warning;
import io.gnomon.metrics.FakeStatus;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PromtoolIT {
    private final Path deploy = Prerequisites.projectRoot().resolve("deploy/prometheus");

    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource(names = {"STARTING", "SYNCHRONISED"})
    void theMetricsAreClean(ClockState state) throws Exception {
        FakeStatus status = FakeStatus.withEverything();
        status.state = state;
        status.sources = List.of(
                FakeStatus.receiver("/dev/serial/by-id/\"odd\\name\"\n", ReceiverStatus.Condition.NO_FIX, "no fix"),
                FakeStatus.server("[2001:db8::1]:123", Verdict.SELECTED, 1, 0.001, null));
        Files.write(folder.resolve("scrape"), new Exporter(status, "1.2.3").scrape());

        assertThat(Child.run(folder, "sh", "-c", "\"$0\" check metrics <scrape", promtool()))
                .isEmpty();
    }

    @Test
    void theConfigurationIsValidAndTheRulesPassTheirTests() throws Exception {
        assertThat(Child.run(
                        folder,
                        promtool(),
                        "check",
                        "config",
                        deploy.resolve("prometheus.yml").toString()))
                .contains("rules found");
        assertThat(Child.run(
                        folder,
                        promtool(),
                        "test",
                        "rules",
                        deploy.resolve("alerts.test.yml").toString()))
                .contains("SUCCESS");
    }

    @Test
    void everyAlertIsTestedBothQuietAndFiring() throws IOException {
        Set<String> alerts = found("alert: (\\w+)", Files.readString(deploy.resolve("alerts.yml")));
        String tests = Files.readString(deploy.resolve("alerts.test.yml"));

        assertThat(found("alertname: (\\w+), exp_alerts: \\[]", tests))
                .isNotEmpty()
                .isEqualTo(alerts);
        assertThat(found("alertname: (\\w+)\\s+exp_alerts:\\s+- exp_labels", tests))
                .isEqualTo(alerts);
    }

    /** The rules' tests make up their own series, so they cannot see a rule that names the wrong metric. */
    @Test
    void theRulesNameOnlyWhatIsExported() throws IOException {
        String rules = Files.readString(deploy.resolve("alerts.yml"));
        FakeStatus status = FakeStatus.withEverything();
        status.warnings = List.of(new Warning("settings", "The last reload failed."));
        String scrape = new String(new Exporter(status, "1.2.3").scrape(), StandardCharsets.UTF_8);

        assertThat(found("# TYPE (\\w+)", scrape)).containsAll(found("(gnomon_\\w+)", rules));
        assertThat(scrape).contains(found("gnomon_\\w+\\{(\\w+=\"\\w+\")", rules));
    }

    private static Set<String> found(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .collect(Collectors.toSet());
    }

    private static String promtool() {
        return Prerequisites.peer("usr/bin/promtool").toString();
    }
}
