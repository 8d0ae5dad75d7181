package io.gnomon.server.cli;

import static io.gnomon.server.cli.Invocation.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.gnomon.metrics.report.Json;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.audit.AuditReport;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** wait, reload, step, sources NAME and report, against a running gnomon. */
class DailyWorkIT {
    private static final String BASE = "listen = \"127.0.0.1:1123\", workers = 1, control-socket = control\n";

    @TempDir
    Path folder;

    private FakeNtpServer upstream;
    private Path file;

    @BeforeEach
    void start() throws IOException {
        Prerequisites.isolation();
        upstream = FakeNtpServer.start();
        file = folder.resolve("gnomon.conf");
    }

    @AfterEach
    void stop() {
        if (upstream != null) {
            upstream.close();
        }
    }

    @Test
    void waitOutlastsAnAbsentServerAndLocalTime() throws Exception {
        upstream.silent(true).offset(Duration.ofSeconds(3));
        configure("local-stratum = 10\n" + following(upstream));
        assertThat(gnomon("wait", "--timeout", "0"))
                .matches(early -> early.exitStatus() == 1 && early.err().contains("Is gnomon running?"));
        CompletableFuture<Invocation> waiting =
                CompletableFuture.supplyAsync(() -> gnomon("wait", "--bound", "1s", "--timeout", "90"));

        try (Child _ = GnomonProcess.serve(folder, file)) {
            await().atMost(Child.PATIENCE).until(() -> gnomon("status").exitStatus() == 0);
            assertThat(gnomon("wait", "--timeout", "300ms").exitStatus()).isEqualTo(1);
            assertThat(waiting).isNotDone();

            upstream.silent(false);

            assertThat(waiting.get().exitStatus()).isZero();
            assertThat(waiting.get().out())
                    .contains("Synchronised to " + upstream.address())
                    .containsPattern("[23][.\\d]* s behind");
            assertThat(gnomon("wait", "--bound", "1us", "--timeout", "0").err()).contains("which is over 1 us");
            assertThat(gnomon("wait", "--host-clock", "--timeout", "0").err())
                    .containsPattern("the host's clock is [23][.\\d]* s behind");

            configure("http.listen = null\n" + following(upstream));
            assertThat(gnomon("reload").exitStatus()).isZero();
            assertThat(gnomon("wait", "--timeout", "90").exitStatus())
                    .as("over the control socket")
                    .isZero();
        }
    }

    @Test
    void reloadSaysWhatChangedOrWhyNot() throws Exception {
        configure("");
        Path socket = folder.resolve("control");
        assertThat(gnomon("reload").err()).contains("there is no socket at " + socket);

        try (Child server = GnomonProcess.serve(folder, file);
                SocketChannel _ = SocketChannel.open(UnixDomainSocketAddress.of(socket));
                SocketChannel stranger = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            stranger.write(ByteBuffer.wrap("GET / HTTP/1.0\r\n\r\n".getBytes(StandardCharsets.US_ASCII)));
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
                    .isEqualTo("rw-------");
            assertThat(gnomon("reload").out()).contains("Nothing changed");

            configure("rate-limit.burst = 8, workers = 2\n" + following(upstream));
            assertThat(gnomon("reload").out())
                    .contains("rate-limit.burst: was 32, is now 8", "sources: added", upstream.address())
                    .containsPattern("Warning: .*workers.*restart");
            assertThat(gnomon("sources").out()).contains(upstream.address());

            configure("rate-limit.burst = none");
            Invocation refused = gnomon("reload");
            assertThat(refused.exitStatus()).isEqualTo(1);
            assertThat(refused.err()).contains("old settings stay", "gnomon.conf:2: rate-limit.burst");
            configure("sources = [");
            assertThat(gnomon("reload").err()).contains("runs on as before", "gnomon.conf");
            assertThat(run("sources").out()).contains(upstream.address());

            server.signal("TERM");
            server.awaitSuccess();
            assertThat(socket).doesNotExist();
        }
    }

    @Test
    void stepOverridesTheLimitsAndIsAudited() throws Exception {
        upstream.silent(true);
        configure("audit.dir = audit, clock { max-step = 10, step-after = 0 }\n" + following(upstream));

        try (Child server = GnomonProcess.serve(folder, file)) {
            Invocation early = gnomon("step");
            assertThat(early.exitStatus()).isEqualTo(1);
            assertThat(early.err()).contains("No step was made");
            upstream.silent(false);
            assertThat(gnomon("wait", "--timeout", "90").exitStatus()).isZero();
            upstream.offset(Duration.ofSeconds(2000));
            server.awaitOutput("Refusing a step");

            assertThat(gnomon("settime", "2030-01-01T00:00:00Z").err()).contains("The time was not set");
            assertThat(gnomon("step").out()).containsPattern("by \\+(1999|2000)\\.");

            assertThat(gnomon("wait", "--timeout", "90").out()).containsPattern("33.[34] min behind");
        }
        assertThat(report().steps())
                .filteredOn(step -> step.seconds() > 1999)
                .extracting(AuditReport.Step::kind)
                .containsExactly("step_refused", "step");
        assertThat(report().secondsByState().get("synchronised")).isLessThan(1000);
    }

    @Test
    void localTimeIsSetByHandAndTheRecordNamesTheHostAndEachChangedSetting() throws Exception {
        String settings = "local-stratum = 10, audit { dir = audit, host = \"=rack 7\" }\n";
        configure(settings);
        Instant wanted = Instant.now().plus(Duration.ofDays(2));
        try (Child _ = GnomonProcess.serve(folder, file)) {
            assertThat(gnomon("settime", "12:00").err()).contains("no time with a zone");
            assertThat(gnomon("settime", "1999-01-01T00:00:00Z").err()).contains("Check the year");
            configure(settings + "rate-limit.burst = 8");
            assertThat(gnomon("reload").exitStatus()).isZero();
        }
        configure(settings + "rate-limit.burst = 9");
        try (Child _ = GnomonProcess.serve(folder, file);
                Child command =
                        GnomonProcess.start(folder, "settime", wanted.toString(), "--config", file.toString())) {
            command.awaitSuccess();
            assertThat(command.output()).contains("Stepped the served clock by +172", "A restart goes back");
            assertThat(gnomon("status").out()).contains("coasting at local-stratum");
        }
        assertThat(report().hosts()).containsExactly("=rack 7");
        assertThat(report().settingChanges())
                .extracting(change -> change.subject() + " " + change.previous() + " " + change.value())
                .containsExactly("rate-limit.burst 32 8", "rate-limit.burst 8 9");
        assertThat(report().steps())
                .singleElement()
                .satisfies(step -> assertThat(step.seconds()).isCloseTo(172_800, within(300.0)));
        Invocation breach = gnomon("report", "--bound", "1s", "--fail-on-breach");
        assertThat(breach.exitStatus()).isEqualTo(3);
        assertThat(breach.out()).contains("Breach: local time was served");
    }

    @Test
    void aTakeOverWaitsForCheckedTimeAndThenHasTheSocketAndTheLog() throws Exception {
        configure("local-stratum = 10, audit.dir = audit\n" + following(upstream));

        try (Child older = GnomonProcess.serve(folder, file);
                Child newer = GnomonProcess.start(
                        folder,
                        "serve",
                        "--config",
                        file.toString(),
                        "--take-over",
                        Long.toString(older.process().pid()))) {
            older.awaitSuccess();

            assertThat(newer.output()).contains("Synchronised");
            assertThat(gnomon("reload").exitStatus()).isZero();
        }
        assertThat(report().runs()).isEqualTo(2);
        assertThat(report().gaps()).noneMatch(gap -> gap.reason().contains("stop"));
        assertThat(auditText()).contains(",start,synchronised,");
    }

    @Test
    void aFileInTheSocketsPlaceIsKeptAndCostsAWarning() throws Exception {
        configure("");
        Path precious = Files.writeString(folder.resolve("control"), "precious");

        try (Child server = GnomonProcess.serve(folder, file)) {
            assertThat(server.output()).contains("is not a socket");
        }
        assertThat(precious).hasContent("precious");
    }

    @Test
    void theAuditLogOutlivesAKillAndTheReportShowsIt() throws Exception {
        upstream.offset(Duration.ofSeconds(-7)).referenceId(0x3d312b31);
        configure("audit.dir = audit\n" + following(upstream));

        try (Child killed = GnomonProcess.serve(folder, file)) {
            await().atMost(Child.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> report().secondsByState().get("synchronised") > 0);
            assertThat(gnomon("sources", upstream.address()).out())
                    .containsPattern("Use +selected")
                    .containsPattern("Reference ID +=1\\+1")
                    .containsPattern("SAMPLE AGE +OFFSET.*\n +\\d");
            upstream.leap(3);
            await().atMost(Child.PATIENCE)
                    .until(() -> gnomon("sources", "127.0.0.1")
                            .out()
                            .matches("(?s).*FAILED CHECK.*\nunsynchronised +\\d.*"));
            upstream.leap(0);
            Invocation unknown = run("sources", "nobody", "127.0.0.1:10123");
            assertThat(unknown.exitStatus()).isEqualTo(2);
            assertThat(unknown.err()).contains("no source named \"nobody\"", upstream.address());
            killed.process().destroyForcibly().waitFor();
        }
        try (Child _ = GnomonProcess.serve(folder, file)) {
            assertThat(gnomon("wait", "--timeout", "90").exitStatus()).isZero();
            assertThat(gnomon("reload").exitStatus())
                    .as("the dead server's socket is replaced")
                    .isZero();
        }

        AuditReport report = report();
        assertThat(report.runs()).isEqualTo(2);
        assertThat(report.gaps()).anySatisfy(gap -> assertThat(gap.reason()).startsWith("no stop row"));
        assertThat(report.steps())
                .hasSize(2)
                .allSatisfy(step -> assertThat(step.seconds()).isCloseTo(-7, within(0.5)));
        assertThat(report.sourceChanges()).hasSize(2);
        assertThat(report.largestHostError().seconds()).isBetween(6.9, 9.0);
        assertThat(auditText()).contains(",stop,synchronised,", ",'=1+1,1\n");
    }

    private String auditText() throws IOException {
        StringBuilder text = new StringBuilder();
        try (Stream<Path> files = Files.list(folder.resolve("audit"))) {
            for (Path each : files.toList()) {
                text.append(Files.readString(each));
            }
        }
        return text.toString();
    }

    private AuditReport report() {
        return Json.GSON.fromJson(
                run("report", "--json", folder.resolve("audit").toString()).json(), AuditReport.class);
    }

    private static String following(FakeNtpServer server) {
        return "sources = [{ server = \"" + server.address() + "\", min-poll = -2, max-poll = -2 }]\n";
    }

    private void configure(String settings) throws IOException {
        Files.writeString(file, BASE + settings);
    }

    private Invocation gnomon(String... arguments) {
        return run(Stream.concat(Stream.of(arguments), Stream.of("--config", file.toString()))
                .toArray(String[]::new));
    }
}
