package io.gnomon.server.ntpq;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.wire.ReferenceId;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real monitoring tools. ntpq knows no port but 123, which is free in the test's own network namespace. */
class NtpqIT {
    private static final byte[] READ_VARIABLES = HexFormat.of().parseHex("160200010000000000000000");

    @TempDir
    Path folder;

    @Test
    void ntpqAndCheckNtpPeerShowTheSourcesAndTheState() throws Exception {
        Prerequisites.peer("usr/bin/ntpq");
        try (var _ = FakeNtpServer.start("127.0.1.1", 123).stratum(1).referenceId(ReferenceId.ofText("GPS"));
                var _ = FakeNtpServer.start("127.0.1.2", 123).stratum(1).referenceId(ReferenceId.ofText("GPS"));
                var _ = FakeNtpServer.start("127.0.1.3", 123)
                        .stratum(3)
                        .referenceId(0xc0000201)
                        .offset(Duration.ofSeconds(5));
                var _ = FakeNtpServer.start("127.0.1.4", 123).silent(true);
                Child _ = GnomonProcess.serve(folder, """
                        listen = ["127.0.0.1:123"], http.listen = null, ntpq.allow = ["127.0.0.1/32"]
                        sources = [
                          { server = "127.0.1.1", min-poll = 0, max-poll = 0, prefer = true }
                          { server = "127.0.1.2", min-poll = 0, max-poll = 0 }
                          { server = "127.0.1.3", min-poll = 0, max-poll = 0 }
                          { server = "127.0.1.4" }
                          { sock = "%s/gps.sock" }
                        ]
                        """.formatted(folder))) {
            Probe.awaitReply(123, reply -> reply.packet().stratum() == 2);
            await().atMost(Child.PATIENCE)
                    .pollInterval(Duration.ofSeconds(1))
                    .untilAsserted(() -> assertThat(ntpq("-p"))
                            .containsPattern("\\*127.0.1.1 +.GPS. +1 u +[-\\d]+ +1 +[1-7]+ +\\d+\\.\\d+ +-?\\d{1,2}\\.")
                            .containsPattern("[-+]127.0.1.2 +.GPS. +1 u ")
                            .containsPattern("x127.0.1.3 +192.0.2.1 +3 u .* (49|50)\\d\\d\\.")
                            .containsPattern(" 127.0.1.4 +.INIT. +16 u +- +\\d+ +0 ")
                            .containsPattern(" SOCK_gps.sock .* l "));
            assertThat(ntpq("-c", "rv"))
                    .contains("leap_none, sync_ntp", "version=\"gnomon ", "stratum=2", "refid=127.0.1.1")
                    .contains("state=\"synchronised\"");
            try (Child check = checkNtpPeer()) {
                assertThat(check.awaitSuccess()).contains("NTP OK: Offset ", "stratum=1", "truechimers=2");
            }
            // It waits only a second for its answer.
            await().atMost(Child.PATIENCE)
                    .untilAsserted(() -> assertThat(Child.run(
                                    folder,
                                    Prerequisites.peer("usr/bin/ntpstat").toString()))
                            .contains("synchronised to NTP server (127.0.1.1) at stratum 2", "polling server every 1 s")
                            .containsPattern("time correct to within \\d+ ms"));
        }
    }

    @Test
    void nodeExportersScriptFindsASelectedReceiverAndNtpstatFollowsTheState() throws Exception {
        Path script = Prerequisites.peer("usr/share/prometheus-node-exporter-collectors/ntpd_metrics.py");
        List<String> ntpstat = List.of(Prerequisites.peer("usr/bin/ntpstat").toString());
        try (var receiver = new SimulatedReceiver(folder, Duration.ZERO, 0, SimulatedReceiver.Fault.SILENT);
                Child _ = GnomonProcess.serve(folder, """
                        listen = ["127.0.0.1:123", "[::1]:123"], http.listen = null, ntpq.allow = ["127.0.0.1", "::1"]
                        sources = [{ gnss = "%s", pps = "%s", baud = 9600, trust-leap-count = true }]
                        """.formatted(
                                Files.createSymbolicLink(folder.resolve("ttyAMA0"), receiver.device()),
                                receiver.pulseFile()))) {
            await().atMost(Child.PATIENCE).untilAsserted(() -> {
                try (Child early = Child.start(folder, ntpstat)) {
                    assertThat(early.awaitExit()).isEqualTo(1);
                    assertThat(early.output()).startsWith("unsynchronised");
                }
            });
            receiver.end(SimulatedReceiver.Fault.SILENT);
            Probe.awaitReply(123, reply -> reply.packet().stratum() == 1);
            await().atMost(Child.PATIENCE).pollInterval(Duration.ofSeconds(1)).untilAsserted(() -> {
                assertThat(withNtpq(List.of(Prerequisites.program("python3").toString(), script.toString())))
                        .containsPattern("ntpd_peer_status.remote=\"GNSS_ttyAMA0\",.*stratum=\"0\",type=\"local\". 6")
                        .contains("ntpd_offset_milliseconds{remote=\"GNSS_ttyAMA0\"", "\nntpd_rootdisp ");
                assertThat(Child.run(folder, ntpstat.getFirst())).contains("synchronised to UHF radio at stratum 1");
            });
        }
    }

    @Test
    void timeByDecreeIsAnAlarmAndOnlyTheAllowedGetAByteFromTheAddressAsked() throws Exception {
        Prerequisites.peer("usr/bin/ntpq");
        try (Child _ = GnomonProcess.serve(folder, """
                        listen = ["0.0.0.0:123"], http.listen = null, local-stratum = 10, ntpq.allow = ["127.0.0.1/32"]
                        """);
                DatagramSocket stranger = new DatagramSocket(0, InetAddress.ofLiteral("127.0.0.2"));
                DatagramSocket allowed = new DatagramSocket(0, InetAddress.ofLiteral("127.0.0.1"))) {
            Probe.awaitReply(123, reply -> reply.packet().stratum() == 10);
            InetSocketAddress server = new InetSocketAddress("127.0.0.9", 123);
            stranger.send(new DatagramPacket(READ_VARIABLES, READ_VARIABLES.length, server));
            allowed.connect(server);
            await().atMost(Child.PATIENCE)
                    .until(() -> Probe.exchange(allowed, server, READ_VARIABLES).isPresent());

            assertThat(ntpq("-c", "rv")).contains("sync_local", "stratum=10", "state=\"local\"");
            try (Child check = checkNtpPeer()) {
                assertThat(check.awaitExit()).isEqualTo(2);
                assertThat(check.output()).contains("NTP CRITICAL: Server not synchronized");
            }
            stranger.setSoTimeout(1);
            assertThatThrownBy(() -> stranger.receive(new DatagramPacket(new byte[1], 1)))
                    .isInstanceOf(SocketTimeoutException.class);
        }
    }

    private String ntpq(String... arguments) throws IOException, InterruptedException {
        List<String> command =
                new ArrayList<>(List.of(Prerequisites.peer("usr/bin/ntpq").toString(), "-n"));
        command.addAll(List.of(arguments));
        command.add("127.0.0.1");
        return withNtpq(command);
    }

    private String withNtpq(List<String> command) throws IOException, InterruptedException {
        Map<String, String> libraries = Map.of(
                "PATH",
                Prerequisites.peer("usr/bin") + ":" + System.getenv("PATH"),
                "PYTHONPATH",
                Prerequisites.peer("usr/lib/python3/dist-packages").toString(),
                "PYTHONDONTWRITEBYTECODE",
                "1");
        try (Child ntpq = Child.start(folder, command, libraries)) {
            return ntpq.awaitSuccess();
        }
    }

    private Child checkNtpPeer() throws IOException {
        String command = Prerequisites.peer("usr/lib/nagios/plugins/check_ntp_peer")
                + " -H 127.0.0.1 -t 60 -w 0.5 -c 1 -W 1 -C 1 -j 0:500 -k 0:900 -m 2: -n 2:";
        return Child.start(folder, List.of(command.split(" ", -1)));
    }
}
