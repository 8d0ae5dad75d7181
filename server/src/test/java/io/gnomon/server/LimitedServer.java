package io.gnomon.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A real server in the shipped heap, which the trials of the limits reload and load. */
final class LimitedServer implements AutoCloseable {
    static final int PORT = 7123;
    static final int HTTP_PORT = 17_123;

    private static final String BASE = """
            listen = "127.0.0.1:%d", http.listen = "127.0.0.1:%d"
            local-stratum = 9, control-socket = control, rate-limit.enabled = false
            """.formatted(PORT, HTTP_PORT);

    final Child process;
    private final Path folder;

    LimitedServer(Path folder, String settings) throws IOException, InterruptedException {
        this.folder = folder;
        process = GnomonProcess.serve(folder, write(settings));
        await().atMost(Child.PATIENCE).until(() -> Files.exists(folder.resolve("control")));
    }

    /** Returns what the operator is told, once the server has shown that it still serves. */
    String reload(String settings) throws IOException {
        write(settings);
        String answer = command("reload");
        assertServes();
        return answer;
    }

    /**
     * Twice, so that the second reading is made while the first is in force. An answer may still carry a warning about
     * the files of the trial before, which are read in the background.
     */
    void accepts(String settings) {
        for (int time = 0; time < 2; time++) {
            await().atMost(Child.PATIENCE.multipliedBy(2))
                    .pollDelay(Duration.ZERO)
                    .untilAsserted(() ->
                            assertThat(reload(settings)).contains("Reloaded").doesNotContain("limit of", "Error"));
        }
    }

    void refuses(String settings, String... words) throws IOException {
        assertThat(reload(settings)).contains(words);
    }

    void assertServes() throws IOException {
        await().atMost(Child.PATIENCE)
                .pollDelay(Duration.ZERO)
                .until(() -> !process.process().isAlive()
                        || Probe.ask(PORT)
                                .filter(reply -> reply.packet().stratum() == 9)
                                .isPresent());
        assertThat(process.process().isAlive()).as("%s", process.output()).isTrue();
    }

    SocketChannel connect() throws IOException {
        return SocketChannel.open(UnixDomainSocketAddress.of(folder.resolve("control")));
    }

    String command(String line) throws IOException {
        try (SocketChannel channel = connect()) {
            Channels.newOutputStream(channel).write((line + "\n").getBytes(UTF_8));
            return new String(Channels.newInputStream(channel).readAllBytes(), UTF_8);
        }
    }

    private Path write(String settings) throws IOException {
        return Files.writeString(folder.resolve("gnomon.conf"), BASE + settings);
    }

    @Override
    public void close() {
        process.close();
    }
}
