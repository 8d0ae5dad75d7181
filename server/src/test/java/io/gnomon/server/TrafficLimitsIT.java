package io.gnomon.server;

import static io.gnomon.server.LimitedServer.HTTP_PORT;
import static io.gnomon.server.LimitedServer.PORT;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonParser;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.TriesLimit;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The limits on what comes from outside, each reached and then passed tenfold at one running server. */
class TrafficLimitsIT {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");
    private static final String SETTINGS = "workers = 256, ntpq.allow = \"127.0.0.1\", keys-file = keys\n";

    @TempDir
    static Path folder;

    private static LimitedServer server;

    @BeforeAll
    static void start() throws Exception {
        Files.writeString(folder.resolve("keys"), "7 MD5 ASCII:seven");
        server = new LimitedServer(folder, SETTINGS);
    }

    @AfterAll
    static void stop() {
        if (server != null) {
            server.close();
        }
    }

    @Test
    @TriesLimit("`workers`")
    void workers() throws Exception {
        assertThat(sockets()).hasSize(256);
        server.refuses(SETTINGS.replace("256", "2560"), "from 1 to 256");
    }

    /** The kernel doubles what it grants, and grants no more than rmem_max except to the host's own root. */
    @Test
    void theDefaultQueueIsEightMebibytesOrWhatTheKernelAllowsWithoutAWarning() throws Exception {
        long ceiling = Long.parseLong(
                Files.readAllLines(Path.of("/proc/sys/net/core/rmem_max")).getFirst());
        assertThat(sockets().getFirst())
                .containsAnyOf(",rb" + (16 << 20) + ",", ",rb" + 2 * Math.min(ceiling, 8 << 20) + ",");

        List<String> unprivileged =
                new ArrayList<>(List.of(Prerequisites.program("setpriv").toString(), "--bounding-set=-net_admin"));
        unprivileged.addAll(GnomonProcess.command(List.of(), "serve"));
        try (Child gnomon = GnomonProcess.awaitServing(Child.start(folder, unprivileged))) {
            Probe.awaitReply(1123, _ -> true);
            assertThat(Child.run(folder, "ss", "-uanm", "sport", "=", "1123"))
                    .contains(",rb" + 2 * Math.min(ceiling, 8 << 20) + ",");
            assertThat(gnomon.output()).doesNotContain("WARN");
        }
    }

    @Test
    @TriesLimit("NTP datagram")
    void datagrams() throws Exception {
        ByteBuffer request = ByteBuffer.allocate(2048).put(0, (byte) 0x23).putLong(40, 1);
        request.putShort(48, (short) 0x7777).putShort(50, (short) 2000);
        assertCounted(request.array(), "served");
        assertCounted(ByteBuffer.allocate(20_480).put(request).array(), "oversized");
    }

    @Test
    @TriesLimit("Mode 6 query")
    void modeSixQueries() throws Exception {
        assertCounted(ByteBuffer.allocate(576).putShort((short) 0x1602).array(), "ntpq");
        assertCounted(ByteBuffer.allocate(5760).putShort((short) 0x1602).array(), "control_query");
    }

    @Test
    @TriesLimit("Peers and broadcast servers that are accepted without being named")
    void unnamedBroadcastServers() throws Exception {
        server.accepts(SETTINGS + "accept-broadcasts { keys = [7], limit = 32 }");
        eventually(() -> {
            for (int host = 1; host <= 320; host++) {
                send(InetAddress.ofLiteral("127.1." + host / 256 + "." + host % 256), broadcast());
            }
            return sourceCount() >= 32;
        });
        assertThat(sourceCount()).isEqualTo(32);
        server.refuses(SETTINGS + "accept-peers.limit = 320", "from 1 to 32");
        server.reload(SETTINGS);
    }

    @Test
    @TriesLimit("Control socket")
    void controlSocket() throws Exception {
        List<SocketChannel> idle = new ArrayList<>();
        try {
            while (idle.size() < 160) {
                idle.add(server.connect());
                idle.getLast().configureBlocking(false);
            }
            eventually(() -> idle.stream().filter(TrafficLimitsIT::isOpen).count() == 16);
            assertThat(server.command(" ".repeat(58) + "status")).contains("stratum");
            try (SocketChannel wordy = server.connect()) {
                wordy.write(US_ASCII.encode(" ".repeat(634) + "status\n"));
                ByteBuffer answer = ByteBuffer.allocate(1000);
                wordy.read(answer);
                assertThat(US_ASCII.decode(answer.flip()).toString()).contains("no such command");
            }
        } finally {
            for (SocketChannel channel : idle) {
                channel.close();
            }
        }
    }

    @Test
    @TriesLimit("HTTP request line; headers; body")
    void httpRequests() throws IOException {
        assertThat(http("GET /healthz?" + "a".repeat(2048 - 24) + " HTTP/1.1\r\n"))
                .contains(" 200 ");
        assertThat(http("GET /healthz?" + "a".repeat(20_480) + " HTTP/1.1\r\n")).contains(" 414 ");
        assertThat(http("GET /healthz HTTP/1.1\r\nA: " + "a".repeat(16_384 - 8) + "\r\n"))
                .contains(" 200 ");
        assertThat(http("GET /healthz HTTP/1.1\r\nA: " + "a".repeat(163_840) + "\r\n"))
                .contains(" 431 ");
        assertThat(http("GET /healthz HTTP/1.1\r\nContent-Length: 10\r\n")).contains(" 413 ");
    }

    @Test
    @TriesLimit("HTTP connections; time for a request")
    void httpConnections() throws Exception {
        List<SocketChannel> stalled = new ArrayList<>();
        try {
            while (stalled.size() < 640) {
                stalled.add(SocketChannel.open(new InetSocketAddress(LOOPBACK, HTTP_PORT)));
                stalled.getLast().write(US_ASCII.encode("GET / HTTP/1.1\r\nA: " + "a".repeat(16_000)));
                stalled.getLast().configureBlocking(false);
            }
            assertThat(http("GET /healthz HTTP/1.1\r\n")).contains(" 200 ");
            assertThat(stalled.stream().filter(TrafficLimitsIT::isOpen).count()).isLessThanOrEqualTo(64);
            eventually(() -> stalled.stream().noneMatch(TrafficLimitsIT::isOpen));
        } finally {
            for (SocketChannel channel : stalled) {
                channel.close();
            }
        }
    }

    private static List<String> sockets() throws Exception {
        return Child.run(folder, Prerequisites.program("ss").toString(), "-uanmOH", "sport", "=", "" + PORT)
                .lines()
                .toList();
    }

    private static void assertCounted(byte[] datagram, String outcome) throws IOException {
        String series = "gnomon_requests_total{outcome=\"" + outcome + "\"";
        long before = Load.metric(HTTP_PORT, series);
        send(LOOPBACK, datagram);
        eventually(() -> Load.metric(HTTP_PORT, series) > before);
    }

    private static void send(InetAddress from, byte[] datagram) throws IOException {
        try (DatagramSocket socket = new DatagramSocket(PORT + 1, from)) {
            socket.send(new DatagramPacket(datagram, datagram.length, LOOPBACK, PORT));
        }
    }

    private static byte[] broadcast() throws Exception {
        long now = Timestamps.fromUnixNanos(System.currentTimeMillis() * 1_000_000);
        ByteBuffer packet = ByteBuffer.allocate(68)
                .putInt(0x250206ec)
                .putLong(16, now)
                .putLong(40, now)
                .putInt(48, 7);
        MessageDigest mac = MessageDigest.getInstance("MD5");
        mac.update("seven".getBytes(US_ASCII));
        mac.update(packet.array(), 0, 48);
        return packet.put(52, mac.digest()).array();
    }

    private static int sourceCount() throws IOException {
        try (InputStreamReader status = new InputStreamReader(
                URI.create("http://127.0.0.1:" + HTTP_PORT + "/status").toURL().openStream(), US_ASCII)) {
            return JsonParser.parseReader(status)
                    .getAsJsonObject()
                    .getAsJsonArray("sources")
                    .size();
        }
    }

    /** The status line. The server may answer and hang up before the whole request is sent. */
    private static String http(String head) throws IOException {
        try (Socket socket = new Socket(LOOPBACK, HTTP_PORT)) {
            socket.setSendBufferSize(1 << 20);
            socket.getOutputStream().write((head + "\r\n").getBytes(US_ASCII));
            return new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII)).readLine();
        }
    }

    private static boolean isOpen(SocketChannel channel) {
        try {
            return channel.read(ByteBuffer.allocate(1000)) == 0;
        } catch (IOException _) {
            return false;
        }
    }

    private static void eventually(Callable<Boolean> condition) {
        await().atMost(Child.PATIENCE).until(condition);
    }
}
