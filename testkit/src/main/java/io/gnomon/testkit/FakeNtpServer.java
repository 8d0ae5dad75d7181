package io.gnomon.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A plain NTP server on a thread of the test's JVM, whose answers the test sets at any time. It starts honest. */
public final class FakeNtpServer implements AutoCloseable {
    private static final int HEADER_LENGTH = 48;
    private static final long UNIX_EPOCH_SECONDS = 2_208_988_800L;

    private final Instant start = Instant.now();
    private final DatagramSocket socket;
    private final List<Request> requests = new CopyOnWriteArrayList<>();

    private volatile Duration offset = Duration.ZERO;
    private volatile double drift;
    private volatile int stratum = 1;
    private volatile int leap;
    private volatile int referenceId = code("FAKE");
    private volatile boolean isSilent;
    private volatile Consumer<ByteBuffer> edit = _ -> {};

    /** A datagram that arrived, answered or not. */
    public record Request(InetSocketAddress sender, ByteBuffer bytes) {}

    private FakeNtpServer(DatagramSocket socket) {
        this.socket = socket;
    }

    /** On a free port of 127.0.0.1. */
    public static FakeNtpServer start() throws IOException {
        return start("127.0.0.1", 0);
    }

    public static FakeNtpServer start(String address, int port) throws IOException {
        FakeNtpServer server = new FakeNtpServer(new DatagramSocket(new InetSocketAddress(address, port)));
        Thread.ofPlatform().daemon().name("fake-ntp-" + server.port()).start(server::serve);
        return server;
    }

    public int port() {
        return socket.getLocalPort();
    }

    /** As a setting or a command line takes it, such as {@code 127.0.0.1:40123}. */
    public String address() {
        String host = socket.getLocalAddress().getHostAddress();
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port();
    }

    public List<Request> requests() {
        return List.copyOf(requests);
    }

    /** The served time minus the host's. */
    public FakeNtpServer offset(Duration offset) {
        this.offset = offset;
        return this;
    }

    /** Seconds that it has gained on the host in each second since its start. Set it before anyone asks. */
    public FakeNtpServer drift(double drift) {
        this.drift = drift;
        return this;
    }

    /** The served time minus the host's at this instant. */
    public Duration offsetAt(Instant hostTime) {
        return offset.plusNanos(Math.round(Duration.between(start, hostTime).toNanos() * drift));
    }

    public FakeNtpServer stratum(int stratum) {
        this.stratum = stratum;
        return this;
    }

    /** The leap indicator, from 0 to 3. */
    public FakeNtpServer leap(int leap) {
        this.leap = leap;
        return this;
    }

    public FakeNtpServer referenceId(int referenceId) {
        this.referenceId = referenceId;
        return this;
    }

    /** Answers with a kiss code of four letters from now on. */
    public FakeNtpServer kiss(String code) {
        return edit(reply ->
                reply.put(0, (byte) (reply.get(0) | 0xc0)).put(1, (byte) 0).putInt(12, code(code)));
    }

    public FakeNtpServer silent(boolean isSilent) {
        this.isSilent = isSilent;
        return this;
    }

    /** Changes each reply just before it is sent. Replaces an earlier edit or kiss. */
    public FakeNtpServer edit(Consumer<ByteBuffer> edit) {
        this.edit = edit;
        return this;
    }

    private void serve() {
        while (!socket.isClosed()) {
            try {
                DatagramPacket datagram = new DatagramPacket(new byte[2048], 2048);
                socket.receive(datagram);
                answer(datagram, Instant.now());
            } catch (IOException e) {
                if (!socket.isClosed()) {
                    throw new UncheckedIOException(e);
                }
            }
        }
    }

    private void answer(DatagramPacket datagram, Instant arrival) throws IOException {
        ByteBuffer request = ByteBuffer.wrap(Arrays.copyOf(datagram.getData(), datagram.getLength()));
        InetSocketAddress sender = new InetSocketAddress(datagram.getAddress(), datagram.getPort());
        requests.add(new Request(sender, request.asReadOnlyBuffer()));
        if (isSilent || request.limit() < HEADER_LENGTH || (request.get(0) & 7) != 3) {
            return;
        }
        Duration shift = offsetAt(arrival);
        ByteBuffer reply = ByteBuffer.allocate(HEADER_LENGTH)
                .put((byte) (leap << 6 | (request.get(0) & 0x38) | 4))
                .put((byte) stratum)
                .put(request.get(2))
                .put((byte) -20)
                .putInt(0)
                .putInt(1)
                .putInt(referenceId)
                .putLong(timestamp(arrival.plus(shift).minusSeconds(1)))
                .putLong(request.getLong(40))
                .putLong(timestamp(arrival.plus(shift)))
                .putLong(timestamp(Instant.now().plus(shift)));
        edit.accept(reply);
        socket.send(new DatagramPacket(reply.array(), reply.limit(), sender));
    }

    private static long timestamp(Instant time) {
        return ((time.getEpochSecond() + UNIX_EPOCH_SECONDS) << 32) + ((long) time.getNano() << 32) / 1_000_000_000;
    }

    private static int code(String letters) {
        return ByteBuffer.wrap(letters.getBytes(StandardCharsets.US_ASCII)).getInt();
    }

    @Override
    public void close() {
        socket.close();
    }
}
