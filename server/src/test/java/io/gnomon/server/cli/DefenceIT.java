package io.gnomon.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.metrics.report.Json;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.server.audit.AuditReport;
import io.gnomon.server.auth.TestAuthority;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the operator of a public server does about a flood, against a running gnomon. Clients are on loopback. */
class DefenceIT {
    private static final InetSocketAddress SERVER = new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 1123);
    private static final int KE_PORT = 6460;

    @TempDir
    Path folder;

    private Path file;
    private String nts;

    @BeforeEach
    void prepare() throws IOException {
        Prerequisites.isolation();
        file = folder.resolve("gnomon.conf");
        TestAuthority.Issued issued = new TestAuthority(folder).issue();
        nts = "nts { certificate = \"%s\", private-key = \"%s\", listen = \"127.0.0.1:%d\", timeout = 60 s }"
                .formatted(issued.chain(), issued.key(), KE_PORT);
    }

    @Test
    void aBlockHoldsThroughAReloadAndARestartExpiresAndIsAudited() throws Exception {
        configure("local-stratum = 10\n" + nts);
        try (Child server = GnomonProcess.serve(folder, file)) {
            assertThat(gnomon("block").out()).contains("No network is blocked");
            assertThat(gnomon("block", "127.9.1.1/22").out())
                    .startsWith("Blocked 127.9.0.0/22 until 20")
                    .doesNotContain("Warning");
            assertThat(gnomon("reload").exitStatus()).isZero();
            assertThat(isAnswered("127.9.3.3")).isFalse();
            assertThat(isAnswered("127.9.4.3")).isTrue();
            try (Socket socket = new Socket(SERVER.getAddress(), KE_PORT, InetAddress.ofLiteral("127.9.3.3"), 0)) {
                await().atMost(Child.PATIENCE)
                        .until(() -> gnomon("status", "--json")
                                        .json()
                                        .getAsJsonObject("nts")
                                        .getAsJsonObject("sessions")
                                        .get("denied")
                                        .getAsInt()
                                == 1);
                assertThat(socket.isConnected()).isTrue();
            }
            assertThat(gnomon("clients").out()).containsPattern("127.9.3.3 +\\S+ +1 +0 +1 +0");
            assertThat(gnomon("clients", "127.9.3.3").out())
                    .contains("denied by the block of 127.9.0.0/22", "0 limited, 1 denied");
            assertThat(Invocation.run("clients", "127.9.4.3").out())
                    .contains("allowed by 0.0.0.0/0", "in bursts of 32");
            assertThat(Invocation.run("clients", "127.0.0.1").out())
                    .as("a server's address")
                    .startsWith("CLIENT");
            server.signal("TERM");
            server.awaitExit();
        }
        try (Child server = GnomonProcess.serve(folder, file)) {
            assertThat(isAnswered("127.9.3.3")).isFalse();
            assertThat(gnomon("block").out()).containsPattern("127.9.0.0/22 .* 24 h");
            assertThat(gnomon("unblock", "127.9.0.0/22").exitStatus()).isZero();
            assertThat(gnomon("unblock", "127.9.0.0/22").err()).contains("is not blocked");
            assertThat(isAnswered("127.9.3.3")).isTrue();
            assertThat(gnomon("block", "127.9.3.3", "--for", "2s").exitStatus()).isZero();
            await().atMost(Child.PATIENCE).until(() -> gnomon("block").out().contains("No network"));
            assertThat(isAnswered("127.9.3.3")).isTrue();
            server.signal("TERM");
            server.awaitExit();
        }
        AuditReport.Block[] blocks = Json.GSON.fromJson(report().json().get("blocks"), AuditReport.Block[].class);
        assertThat(blocks)
                .extracting(AuditReport.Block::event)
                .containsExactly("block", "unblock", "block", "block_expired");
        assertThat(report().json().getAsJsonObject("requests").get("denied").getAsInt())
                .isPositive();
    }

    @Test
    void aFloodFromOneNetworkIsShownAndLimitedAndJunkIsListed() throws Exception {
        configure("local-stratum = 10, rate-limit.network { per-second = 1, burst = 20 }");
        try (Child _ = GnomonProcess.serve(folder, file)) {
            for (int host = 1; host <= 200; host++) {
                send("127.8.8." + host, 0x23, 48);
            }
            send("127.7.7.7", 0x17, 8);
            assertThat(isAnswered("127.8.9.1")).isTrue();
            assertThat(gnomon("clients", "--by", "network").out())
                    .containsPattern("^NETWORK.*\n127.8.8.0/24 +\\S+ +200 +1[5-8]\\d +0 +0\n")
                    .containsPattern("127.7.7.0/24 +\\S+ +1 +0 +0 +1\n");
            assertThat(gnomon("status").out()).contains("senders of junk: 1", "100% version 4");
        }
    }

    @Test
    void theMessagesOfAStartATakeOverAndAReloadAreTrue() throws Exception {
        try (FakeNtpServer upstream = FakeNtpServer.start()) {
            String sources =
                    "sources = [{ server = \"%s\", min-poll = -2, max-poll = -2 }]\n".formatted(upstream.address());
            configure(sources + nts);
            try (Child old = GnomonProcess.serve(folder, file);
                    Child successor = GnomonProcess.awaitServing(
                            GnomonProcess.start(folder, "serve", "--config", file.toString(), "--take-over"))) {
                assertThat(successor.output())
                        .contains("when the old gnomon stops")
                        .doesNotContain("use serve --take-over");
                old.signal("TERM");
                old.awaitExit();
                assertThat(report().out()).contains("starting").doesNotContain("no source is configured");

                configure("rate-limit.burst = none");
                assertThat(gnomon("reload").exitStatus()).isEqualTo(1);
                assertThat(gnomon("status").out()).contains("The last reload failed");
                configure(nts);
                assertThat(gnomon("reload").out()).contains("once any holdover has ended");
                await().atMost(Child.PATIENCE)
                        .untilAsserted(() -> assertThat(gnomon("status").out())
                                .contains("holdover")
                                .doesNotContain("The last reload failed"));
            }
        }
    }

    private void configure(String more) throws IOException {
        Files.writeString(
                file,
                "listen = \"127.0.0.1:1123\", workers = 1, control-socket = control, state-dir = state, audit.dir = audit\n"
                        + more);
    }

    private Invocation gnomon(String... arguments) {
        return Invocation.run(Stream.concat(Stream.of(arguments), Stream.of("--config", file.toString()))
                .toArray(String[]::new));
    }

    private Invocation report() {
        return Invocation.run("report", folder.resolve("audit").toString(), "--json");
    }

    private static boolean isAnswered(String from) throws IOException {
        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.ofLiteral(from))) {
            return Probe.ask(socket, SERVER).isPresent();
        }
    }

    private static void send(String from, int flags, int length) throws IOException {
        byte[] datagram = new byte[length];
        datagram[0] = (byte) flags;
        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.ofLiteral(from))) {
            socket.send(new DatagramPacket(datagram, length, SERVER));
        }
    }
}
