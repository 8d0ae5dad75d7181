package io.gnomon.server.cli;

import static io.gnomon.server.cli.Invocation.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands find a running server whatever has become of its file, and whoever has its ports. */
class LookingIT {
    @TempDir
    Path folder;

    private FakeNtpServer good;
    private FakeNtpServer silent;
    private Path file;

    @BeforeEach
    void start() throws IOException {
        Prerequisites.isolation();
        good = FakeNtpServer.start();
        silent = FakeNtpServer.start().silent(true);
        file = folder.resolve("gnomon.conf");
    }

    @AfterEach
    void stop() {
        if (silent != null) {
            good.close();
            silent.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"http.listen = \"127.0.0.1:10200\"", "http.listen = null"})
    void nothingDoneToTheFileHidesTheServer(String http) throws Exception {
        write(file, good, http + ", control-socket = control");
        try (Child _ = GnomonProcess.serve(folder, file)) {
            assertThat(gnomon(file, "wait", "--timeout", "90").exitStatus()).isZero();
            for (String edit : List.of(
                    "sources = [",
                    http + ", control-socket = control, lissen = 1",
                    "http.listen = \"127.0.0.1:99999\", control-socket = []",
                    "http.listen = \"127.0.0.1:10201\", control-socket = moved")) {
                Files.writeString(file, edit);
                assertShowsGoodServer();
            }
            Files.delete(file);
            Child.run(folder, "mkfifo", file.toString());
            assertShowsGoodServer();
            Files.delete(file);
            assertShowsGoodServer();
            assertThat(gnomon(file, "status").err()).contains("gnomon.conf: no such file");

            Path other = Files.writeString(folder.resolve("other.conf"), "sources = [");
            assertThat(gnomon(other, "status").exitStatus()).isEqualTo(2);
            assertThat(gnomon(other, "step").exitStatus()).isEqualTo(1);
        }
        assertThat(gnomon(file, "status").exitStatus()).isEqualTo(2);
    }

    private void assertShowsGoodServer() {
        assertThat(gnomon(file, "status", "--json").json().get("state").getAsString())
                .isNotEqualTo("starting");
        assertThat(gnomon(file, "sources").out()).contains(good.address());
        assertThat(gnomon(file, "sources", good.address()).out()).contains("Reference ID");
        assertThat(gnomon(file, "clients", "--json").json().has("clients")).isTrue();
        assertThat(gnomon(file, "wait", "--timeout", "90").out()).contains("Synchronised to " + good.address());
        assertThat(gnomon(file, "retry").out()).contains(good.address());
    }

    @Test
    void eachProcessOfATakeOverCanBeInspected() throws Exception {
        write(file, good, "control-socket = control");
        try (Child older = GnomonProcess.serve(folder, file)) {
            assertThat(gnomon(file, "wait", "--timeout", "90").exitStatus()).isZero();
            Path copy = write(folder.resolve("copy.conf"), silent, "control-socket = control");
            write(file, silent, "control-socket = control");
            try (Child sameFile = takeOver(file, older);
                    Child _ = takeOver(copy, older)) {
                String waiting = Long.toString(sameFile.process().pid());

                Invocation usual = gnomon(file, "sources");
                assertThat(usual.out()).contains(good.address());
                assertThat(usual.err()).contains("process " + waiting, "waiting to take over");
                assertThat(run("sources", "--pid", Long.toString(older.process().pid()))
                                .out())
                        .contains(good.address());
                assertThat(run("sources", "--pid", waiting).out()).contains(silent.address());
                assertThat(run("status", "--pid", waiting).exitStatus()).isEqualTo(1);
                assertThat(run("wait", "--pid", waiting, "--timeout", "0").exitStatus())
                        .isEqualTo(1);
                assertThat(gnomon(copy, "sources").out()).contains(silent.address());
                assertThat(gnomon(copy, "wait", "--timeout", "0").exitStatus()).isEqualTo(1);
                assertThat(gnomon(file, "retry").out()).contains(good.address());
                assertThat(run("status", "--pid", "1").err()).contains("no gnomon answers as process 1", waiting);

                older.signal("TERM");
                older.awaitSuccess();
                assertThat(gnomon(file, "status").out()).contains("waiting to take over");
            }
        }
    }

    @Test
    void aWaitingProcessUsesAddressesOfItsOwnAndIsNotReady() throws Exception {
        write(file, silent, "");
        Path next =
                write(folder.resolve("next.conf"), silent, "http.listen = \"127.0.0.1:10200\", control-socket = next");
        try (Child older = GnomonProcess.serve(folder, file)) {
            Invocation early = gnomon(file, "status");
            assertThat(early.exitStatus())
                    .as("before the first synchronisation")
                    .isEqualTo(1);
            assertThat(early.out()).startsWith("State");
            try (Child _ = takeOver(next, older)) {
                Invocation status = run("status", "10200");
                assertThat(status.exitStatus()).isEqualTo(1);
                assertThat(status.out()).contains("waiting to take over");
                assertThat(gnomon(next, "retry").out()).contains(silent.address() + ": is tried now");

                silent.silent(false);
                older.awaitSuccess();
                await().atMost(Child.PATIENCE)
                        .until(() -> run("status", "10200").exitStatus() == 0);
                assertThat(gnomon(next, "status").out()).doesNotContain("take over");
            }
        }
    }

    @Test
    void anotherUserReadsOnlyWhatHttpWouldShow() throws Exception {
        Path python = Prerequisites.program("python3");
        String script = """
                import os, re, socket, sys
                name = re.search(r"@(gnomon/1/\\S+)", open("/proc/net/unix").read()).group(1)
                os.setuid(65534)
                with socket.socket(socket.AF_UNIX) as client:
                    client.connect("\\0" + name)
                    client.sendall(sys.argv[1].encode() + b"\\n")
                    print(client.makefile().read())
                """;
        write(file, good, "http.listen = null, control-socket = control");
        try (Child _ = GnomonProcess.serve(folder, file)) {
            assertThat(Child.run(folder, python.toString(), "-c", script, "/status"))
                    .contains("only root and its own user")
                    .doesNotContain(good.address());

            write(file, good, "http.listen = \"0.0.0.0:10200\", control-socket = control");
            assertThat(gnomon(file, "reload").exitStatus()).isZero();
            assertThat(Child.run(folder, python.toString(), "-c", script, "/status"))
                    .contains(good.address());
            assertThat(Child.run(folder, python.toString(), "-c", script, "/clients"))
                    .contains("\"withheld\":\"only root");
        }
    }

    private Child takeOver(Path settings, Child older) throws IOException, InterruptedException {
        Child newer = GnomonProcess.start(
                folder,
                "serve",
                "--config",
                settings.toString(),
                "--take-over",
                Long.toString(older.process().pid()));
        try {
            newer.awaitOutput("Waiting to be synchronised");
        } catch (AssertionError e) {
            newer.close();
            throw e;
        }
        return newer;
    }

    private static Path write(Path settings, FakeNtpServer source, String more) throws IOException {
        return Files.writeString(settings, """
                listen = "127.0.0.1:1123", workers = 1
                sources = [{ server = "%s", min-poll = -2, max-poll = -2 }]
                %s
                """.formatted(source.address(), more));
    }

    private static Invocation gnomon(Path settings, String... arguments) {
        return run(Stream.concat(Stream.of(arguments), Stream.of("--config", settings.toString()))
                .toArray(String[]::new));
    }
}
