package io.gnomon.server.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The HTTP port through starts, reloads and handovers. */
class MonitorIT {
    private static final String SERVING = "listen = \"127.0.0.1:1123\", local-stratum = 10, workers = 1\n";

    @TempDir
    Path folder;

    @BeforeEach
    void isolate() {
        Prerequisites.isolation();
    }

    @Test
    void aBusyDefaultPortIsAWarningAndIsTakenOnceFree() throws Exception {
        try (ServerSocket other = occupy(10_123);
                Child gnomon = GnomonProcess.serve(folder, SERVING)) {
            assertThat(Probe.awaitReply(1123, _ -> true).packet().stratum()).isEqualTo(10);

            other.close();

            gnomon.awaitOutput("The status page is at http://127.0.0.1:10123/");
            assertThat(Http.get(10_123, "/readyz").code()).isEqualTo(200);
            assertThat(gnomon.output()).containsOnlyOnce("Set http.listen to a free port");
        }
    }

    @Test
    void soIsABusyChosenPort() throws Exception {
        try (ServerSocket other = occupy(10_124);
                Child gnomon = GnomonProcess.serve(folder, SERVING + "http.listen = \"127.0.0.1:10124\"")) {
            assertThat(gnomon.output())
                    .contains("http.listen: cannot listen on 127.0.0.1:10124: the port is in use")
                    .doesNotContain("Exception");
            assertThat(Probe.awaitReply(1123, _ -> true).packet().stratum()).isEqualTo(10);

            other.close();
            gnomon.awaitOutput("The status page is at http://127.0.0.1:10124/");
        }
    }

    @Test
    void aSuccessorGetsThePortWhenTheOldProcessExits() throws Exception {
        String http = "http.listen = \"127.0.0.1:10124\"\n";
        Path settings =
                Files.writeString(folder.resolve("new.conf"), SERVING.replace("stratum = 10", "stratum = 9") + http);
        try (Child old = GnomonProcess.serve(folder, SERVING + http);
                Child successor = GnomonProcess.awaitServing(
                        GnomonProcess.start(folder, "serve", "--config", settings.toString(), "--take-over"))) {
            assertThat(Http.get(10_124, "/status").body()).contains("\"stratum\":10");

            old.close();

            successor.awaitOutput("The status page is at");
            assertThat(Http.get(10_124, "/status").body()).contains("\"stratum\":9");
        }
    }

    @Test
    void aReloadMovesTheListenerOrKeepsIt() throws Exception {
        Path settings = Files.writeString(folder.resolve("gnomon.conf"), SERVING);
        try (Child gnomon = GnomonProcess.serve(folder, settings);
                ServerSocket _ = occupy(10_124)) {
            reload(gnomon, settings, "http.listen = \"0.0.0.0:10123\"");
            assertThat(Http.get(10_123, "/clients").body()).contains("set http.show-clients");

            reload(gnomon, settings, "http { listen = \"127.0.0.1:10124\", show-clients = true }");
            assertThat(gnomon.output()).containsOnlyOnce("Keeping the old HTTP address");
            assertThat(Http.get(10_123, "/clients").body()).contains("\"withheld\":null");

            reload(gnomon, settings, "http.listen = null");
            assertThatThrownBy(() -> Http.get(10_123, "/healthz")).isInstanceOf(ConnectException.class);
        }
    }

    private static void reload(Child gnomon, Path settings, String http) throws Exception {
        long before = reloads(gnomon);
        Files.writeString(settings, SERVING + http);
        gnomon.signal("HUP");
        await().atMost(Child.PATIENCE).until(() -> reloads(gnomon) > before);
    }

    private static long reloads(Child gnomon) throws IOException {
        return gnomon.output().lines().filter(line -> line.contains("Reloaded")).count();
    }

    private static ServerSocket occupy(int port) throws IOException {
        return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
    }
}
