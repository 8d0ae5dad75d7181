package io.gnomon.server.audit;

import static io.gnomon.server.cli.Invocation.run;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ReceiverStatus.Health;
import io.gnomon.server.cli.Invocation;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an auditor asks of {@code gnomon report}: whose record, what changed, how much was within a bound. */
class AuditorTest {
    private static final Health SPOOFED = new Health(
            Health.Level.ALARM, Health.Level.OK, Health.Antenna.OK, Health.Level.OK, Health.Survey.DONE, 1, 0);

    @TempDir
    Path root;

    private String appliance;
    private String good;

    /** The appliance is spoofed over midnight, and its bound is wide for 20 of its 100 s. */
    @BeforeEach
    void record() {
        appliance = root.resolve("a").toString();
        good = root.resolve("b").toString();
        new Recording(Path.of(appliance), "run-a", "2027-03-01T23:59:00Z")
                .on("gps1", Map.of("clock.stability-ppm", "0.01"))
                .receiver(Health.UNKNOWN, Verdict.SELECTED)
                .follow("gps", 30e-6)
                .pass(49)
                .receiver(SPOOFED, Verdict.REFUSED)
                .pass(30)
                .on("gps1", Map.of("clock.stability-ppm", "1"))
                .bound(200e-6)
                .pass(21)
                .stop();
        new Recording(Path.of(good), "run-b", "2027-03-01T23:59:00Z")
                .on("ntp1", Map.of())
                .pass(5)
                .follow("gps1", 80e-6)
                .pass(95)
                .stop();
    }

    @Test
    void theReportNamesTheHostItsReceiversStatesAndTheChangedSettings() {
        assertThat(run("report", appliance, "--bound", "100us").out())
                .containsPattern("^Host +gps1\n")
                .contains(
                        "It was within 100 us for 80.000% of the period.",
                        "Breach: the bound was over 100 us for 20 s.")
                .contains("""
States of the receivers: 2
  2027-03-01 23:59:00  gps  locked
  2027-03-01 23:59:50  gps  locked, spoofing, refused

Changes of settings: 1
  2027-03-02 00:00:20  clock.stability-ppm  was 0.01, is now 1
""");
    }

    @Test
    void aPeriodThatBeginsLaterStillShowsWhatHeldAtItsStart() {
        assertThat(run("report", appliance, "--from", "2027-03-02T00:00:30Z").out())
                .contains("gps1", "2027-03-02 00:00:30  gps  locked, spoofing, refused", "Changes of settings: none");
    }

    @Test
    void eachDaysFilesStandAloneAlsoWhenASpreadsheetHasSavedThem() throws IOException {
        Files.delete(Path.of(appliance, "facts-2027-03-01.csv"));
        String original = run("report", appliance).out();
        Path facts = Path.of(appliance, "facts-2027-03-02.csv");
        Files.writeString(
                facts,
                Files.readString(facts).replaceAll(",(?! )", "\t").replace("\n", "\r\n"),
                StandardCharsets.UTF_16);
        assertThat(run("report", appliance).out())
                .isEqualTo(original)
                .contains("gps1", "spoofing", "was 0.01, is now 1");
    }

    @Test
    void theExitStatusTellsOfABreachOnlyIfAskedTo() {
        assertThat(run("report", appliance, "--bound", "100us").exitStatus()).isZero();
        assertThat(run("report", appliance, "--bound", "100us", "--fail-on-breach")
                        .exitStatus())
                .isEqualTo(3);
        assertThat(run("report", good, "--bound", "100us", "--fail-on-breach").exitStatus())
                .isZero();
        assertThat(run("report", good, "--bound", "100us", "--min-share", "95").exitStatus())
                .isZero();
        assertThat(run("report", good, "--bound", "100us", "--min-share", "95.1")
                        .exitStatus())
                .isEqualTo(3);
        assertThat(run("report", good, "--fail-on-breach").err()).contains("--bound 100us");
    }

    @Test
    void aStepShowsThatTheTimeWasNotWithinItsBound() {
        Path folder = root.resolve("c");
        new Recording(folder, "run-c", "2027-03-01T12:00:00Z")
                .follow("a", 1e-5)
                .pass(10)
                .step(Duration.ofSeconds(2))
                .change(ClockState.SYNCHRONISED, "a", 1e-5)
                .pass(10)
                .stop();
        assertThat(run("report", folder.toString(), "--bound", "100us").out())
                .contains("Breach: the clock was stepped by more than that once.");
    }

    @Test
    void aFleetHasOneReportWhichAMissingFolderDoesNotWithhold() {
        Invocation fleet = run("report", appliance, good, "--bound", "100us", "--fail-on-breach");
        assertThat(fleet.exitStatus()).isEqualTo(3);
        assertThat(fleet.out())
                .containsPattern("gps1 .* 200 us +80.000% +0 +0 +1 +spoofing, refused\n")
                .containsPattern("ntp1 .* 80 us +95.000% +0 +0 +0")
                .contains("Breach on gps1")
                .doesNotContain("Breach on ntp1");

        Invocation partial = run("report", good, root.resolve("gone").toString(), "--json");
        assertThat(partial.exitStatus()).isEqualTo(1);
        assertThat(partial.out()).contains("\"host\": \"ntp1\"", "gone: no such folder");
    }
}
