package io.gnomon.refclock.ptp;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.refclock.ptp.ManagementRequest.WHOLE_CLOCK;

import io.gnomon.linux.ipc.UnixDatagramClient;
import io.gnomon.linux.ipc.UnixDatagramSocket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A few requests to ptp4l over a socket of their own, so that nothing is left to mend when ptp4l restarts. */
final class Conversation implements AutoCloseable {
    /** For the whole conversation. */
    private static final long PATIENCE_NANOS = 2 * NANOS_PER_SECOND;

    private static final int WAIT_MILLIS = 100;

    /** 256 domain numbers, each with a {@code transportSpecific} of 0, and of 1 as in 802.1AS. */
    private static final int DOMAINS = 512;

    private static final SecureRandom RANDOM = new SecureRandom();

    private final Path path;
    private final long sender = RANDOM.nextLong();
    private final long deadlineNanos = System.nanoTime() + PATIENCE_NANOS;
    private final UnixDatagramClient socket;
    private int domain;
    private int sequence;

    /** @param domain the one to try first */
    Conversation(Path path, int domain) throws IOException {
        this.path = path;
        this.domain = domain;
        socket = UnixDatagramClient.connect(path, replyPath(path));
    }

    /**
     * The file at which replies arrive; null for an abstract name. A ptp4l in another network namespace can reply only
     * to a file, so one is made beside its own socket. That works only if gnomon may write there, which the packaged
     * service may not, and if ptp4l is root and so may write to gnomon's file.
     */
    private static @Nullable Path replyPath(Path server) throws IOException {
        Path own = server.resolveSibling("gnomon."
                + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt()));
        return Files.isWritable(server.resolveSibling("."))
                        && Files.exists(server)
                        && Files.getAttribute(server, "unix:uid").equals(0)
                        && own.toString().getBytes(StandardCharsets.UTF_8).length <= UnixDatagramSocket.LONGEST_PATH
                ? own
                : null;
    }

    /** In which ptp4l last answered. */
    int domain() {
        return domain;
    }

    /**
     * Gets the default data set, and must come first. ptp4l ignores a request for any domain but its own without a word,
     * so after a silence it is asked in all of them.
     */
    ByteBuffer greet() throws IOException {
        ManagementRequest request = new ManagementRequest(sender, sequence++, DataSet.DEFAULT, WHOLE_CLOCK, null);
        send(request.encode(domain));
        ManagementRequest.Response response = request.decode(socket.receive(WAIT_MILLIS));
        if (response == null) {
            for (int other = 0; other < DOMAINS; other++) {
                send(request.encode(other));
            }
            response = await(request);
        }
        domain = response.domain();
        return response.data();
    }

    ByteBuffer get(DataSet dataSet) throws IOException {
        return exchange(dataSet, WHOLE_CLOCK, null);
    }

    ByteBuffer getPort(int number) throws IOException {
        return exchange(DataSet.PORT, number, null);
    }

    void set(DataSet dataSet, ByteBuffer value) throws IOException {
        exchange(dataSet, WHOLE_CLOCK, value);
    }

    private ByteBuffer exchange(DataSet dataSet, int port, @Nullable ByteBuffer value) throws IOException {
        ManagementRequest request = new ManagementRequest(sender, sequence++, dataSet, port, value);
        send(request.encode(domain));
        return await(request).data();
    }

    private void send(byte[] message) throws IOException {
        while (!socket.trySend(message)) {
            checkDeadline();
            // The queue holds as few as ten datagrams.
            LockSupport.parkNanos(200_000);
        }
    }

    private ManagementRequest.Response await(ManagementRequest request) throws IOException {
        while (true) {
            ManagementRequest.Response response = request.decode(socket.receive(WAIT_MILLIS));
            if (response != null) {
                return response;
            }
            checkDeadline();
        }
    }

    private void checkDeadline() throws IOException {
        if (System.nanoTime() - deadlineNanos > 0) {
            throw new IOException("ptp4l does not answer at " + path + "; check that it runs, and if it is in another"
                    + " network namespace, that it is root and that gnomon may write in the socket's folder");
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
