package io.gnomon.server.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.server.GnomonProcess;
import io.gnomon.server.cli.Invocation;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** gnomon drain and ready.max-bound, as a load balancer, a probe and a client see them. */
class ReadinessIT {
    private static final int HTTP_PORT = 10_123;

    @TempDir
    Path folder;

    @Test
    void anUnreadyServerGoesOnAnsweringAndADrainOutlivesItsProcess() throws Exception {
        Prerequisites.isolation();
        try (FakeNtpServer upstream = FakeNtpServer.start()) {
            configure(upstream, "1 s");
            try (Child first = serve()) {
                awaitReadiness(200, "synchronised");
                assertThat(gnomon("status").out()).containsPattern("Holdover +would last .* which is 1 s");
                assertThat(Http.get(HTTP_PORT, "/metrics").body())
                        .contains("gnomon_ready_max_bound_seconds 1.0")
                        .containsPattern("gnomon_holdover_remaining_seconds [1-9]");

                configure(upstream, "1 us");
                assertThat(gnomon("reload").exitStatus()).isZero();
                assertUnreadyButAnswering("over ready.max-bound");
                assertThat(gnomon("wait", "--timeout", "0").err()).contains("over ready.max-bound");
                assertThat(gnomon("wait", "--timeout", "30", "--bound", "1s").exitStatus())
                        .isZero();

                assertThat(gnomon("drain").out()).startsWith("Drained.").doesNotContain("Warning");
                configure(upstream, "1 s");
                assertThat(gnomon("reload").exitStatus()).isZero();
                assertUnreadyButAnswering("drained");
                assertThat(Http.get(HTTP_PORT, "/metrics").body()).contains("gnomon_drained 1.0");
                assertThat(gnomon("wait", "--timeout", "30").exitStatus()).isZero();

                try (Child _ =
                        serve("--take-over", Long.toString(first.process().pid()))) {
                    first.awaitSuccess();
                    assertUnreadyButAnswering("drained");
                }
            }
            try (Child _ = serve()) {
                awaitReadiness(503, "synchronised: drained");
                assertThat(gnomon("drain", "--undo").exitStatus()).isZero();
                awaitReadiness(200, "synchronised");
                assertThat(folder.resolve("state/drain")).hasContent("gnomon-drain 1\nserving");
            }
        }
    }

    private void assertUnreadyButAnswering(String reason) throws IOException {
        awaitReadiness(503, reason);
        assertThat(Http.get(HTTP_PORT, "/healthz").code()).isEqualTo(200);
        assertThat(Http.get(HTTP_PORT, "/metrics").body()).contains("gnomon_ready 0.0");
        Invocation status = gnomon("status");
        assertThat(status.exitStatus()).isEqualTo(1);
        assertThat(status.out()).contains(reason, "Error bound").doesNotContain("not to use");
        assertThat(Invocation.run("query", "127.0.0.1:1123").exitStatus()).isZero();
    }

    private void awaitReadiness(int code, String text) {
        await().atMost(Child.PATIENCE).ignoreExceptions().untilAsserted(() -> {
            Http reply = Http.get(HTTP_PORT, "/readyz");
            assertThat(reply.code()).isEqualTo(code);
            assertThat(reply.body()).contains(text);
            assertThat(Files.exists(folder.resolve("ready"))).isEqualTo(code == 200);
        });
    }

    private void configure(FakeNtpServer upstream, String maxBound) throws IOException {
        Files.writeString(folder.resolve("gnomon.conf"), """
                listen = "127.0.0.1:1123", workers = 1, control-socket = control, state-dir = state
                sources = [{ server = "%s", min-poll = -2, max-poll = -2 }]
                ready.max-bound = %s
                """.formatted(upstream.address(), maxBound));
    }

    private Child serve(String... flags) throws IOException, InterruptedException {
        Stream<String> common = Stream.of("serve", "--config", "gnomon.conf", "--ready-file", "ready");
        return GnomonProcess.awaitServing(GnomonProcess.start(
                folder, Stream.concat(common, Stream.of(flags)).toArray(String[]::new)));
    }

    private Invocation gnomon(String... arguments) {
        Stream<String> config =
                Stream.of("--config", folder.resolve("gnomon.conf").toString());
        return Invocation.run(Stream.concat(Stream.of(arguments), config).toArray(String[]::new));
    }
}
