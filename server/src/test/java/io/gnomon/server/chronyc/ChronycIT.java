package io.gnomon.server.chronyc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.TriesLimit;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The sockets of chronyc.listen: who is answered at them, and how they are opened, moved and mended. */
class ChronycIT {
    private static final String SERVER = """
            listen = ["127.0.0.1:123"], http.listen = null, local-stratum = 10
            sources = [{ sock = gps.sock, reference-id = GPS }]
            """;

    @TempDir
    Path folder;

    @Test
    @TriesLimit("chronyc request")
    void followsChronysRulesAndAReload() throws Exception {
        Prerequisites.peer("usr/bin/chronyc");
        Path socket = folder.resolve("run/chronyd.sock");
        Chronyc overUdp = new Chronyc(folder, "127.0.0.9");
        Chronyc overSocket = new Chronyc(folder, socket.toString());
        Path settings = Files.writeString(
                folder.resolve("gnomon.conf"), SERVER + "chronyc.listen = [\"0.0.0.0\", \"%s\"]".formatted(socket));
        InetSocketAddress port = new InetSocketAddress("127.0.0.9", 323);
        try (Child gnomon = GnomonProcess.serve(folder, settings);
                DatagramSocket stranger = new DatagramSocket(0, InetAddress.ofLiteral("127.0.0.2"));
                DatagramSocket local = new DatagramSocket(0, InetAddress.ofLiteral("127.0.0.1"))) {
            stranger.send(new DatagramPacket(tracking(104), 104, port));
            local.send(new DatagramPacket(tracking(8600), 8600, port));
            Probe.awaitReply(123, reply -> reply.packet().stratum() == 10);
            assertThat(overUdp.run("tracking")).contains("Reference ID    : 7F7F0101", "Stratum         : 10");
            assertSilent(stranger);
            assertSilent(local);
            eventually(
                    () -> assertThat(Probe.exchange(local, port, tracking(860))).isPresent());
            assertThat(overUdp.exitStatus("waitsync 1"))
                    .as("no source has checked the time")
                    .isEqualTo(1);
            assertThat(overUdp.run("sources")).containsPattern("#\\? GPS +0 +0 +0 +- ");
            assertThat(overUdp.run("serverstats")).contains("501 Not authorised");
            assertThat(overSocket.run("serverstats")).containsPattern("NTP packets received +: [1-9]");
            assertThat(overSocket.run("makestep")).contains("501 Not authorised");
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
                    .isEqualTo("rw-rw----");

            Files.delete(socket);
            Files.writeString(
                    settings,
                    SERVER + "chronyc { listen = [\"127.0.0.9:323\", \"%s\"], allow = 127.0.0.2 }".formatted(socket));
            gnomon.signal("HUP");
            eventually(() ->
                    assertThat(Probe.exchange(stranger, port, tracking(104))).isPresent());
            eventually(() -> assertThat(overSocket.run("tracking")).contains("7F7F0101"));

            Files.writeString(settings, SERVER);
            gnomon.signal("HUP");
            eventually(() -> assertThat(socket).doesNotExist());
            eventually(() -> assertThat(overUdp.run("tracking")).contains("506 Cannot talk to daemon"));
        }
    }

    @Test
    void whatCannotBeHadIsAWarningThatCostsNothingElseAndIsTriedAgain() throws Exception {
        Prerequisites.peer("usr/bin/chronyc");
        Path notes = Files.writeString(folder.resolve("notes"), "kept");
        DatagramSocket rival = new DatagramSocket(323, InetAddress.ofLiteral("127.0.0.1"));
        try (rival;
                Child gnomon = GnomonProcess.serve(
                        folder,
                        SERVER + "chronyc.listen = [\"127.0.0.1:323\", \"%s\", \"[::1]:323\"]".formatted(notes))) {
            gnomon.awaitOutput("chronyc.listen: cannot listen on 127.0.0.1:323: the port is in use");
            assertThat(gnomon.output()).contains(notes + " is another server's socket, or is no socket");
            assertThat(new Chronyc(folder, "::1").run("activity")).contains("200 OK");
            rival.close();
            eventually(() ->
                    assertThat(new Chronyc(folder, "127.0.0.1").run("activity")).contains("200 OK"));
        }
        assertThat(notes).hasContent("kept");
    }

    private static byte[] tracking(int length) {
        return ByteBuffer.allocate(length)
                .putInt(0x0601_0000)
                .putShort((short) 33)
                .array();
    }

    /** Requests are answered in order, so once a later one has been, any reply is here. */
    private static void assertSilent(DatagramSocket socket) throws Exception {
        socket.setSoTimeout(1);
        assertThatThrownBy(() -> socket.receive(new DatagramPacket(new byte[1], 1)))
                .isInstanceOf(SocketTimeoutException.class);
    }

    private static void eventually(ThrowingRunnable check) {
        await().atMost(Child.PATIENCE).untilAsserted(check);
    }
}
