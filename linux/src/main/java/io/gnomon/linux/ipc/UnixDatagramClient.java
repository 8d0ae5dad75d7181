package io.gnomon.linux.ipc;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.Descriptor;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A Unix datagram socket that talks to one server, and that nobody else can send to. For one thread. */
@Internal
public final class UnixDatagramClient implements AutoCloseable {
    private static final int LONGEST_DATAGRAM = 1500;

    private static final MethodHandle SEND =
            Libc.function("send", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT));

    private final Errno errno = new Errno();
    private final Arena arena = Arena.ofConfined();
    private final MemorySegment buffer = arena.allocate(LONGEST_DATAGRAM);
    private final Descriptor descriptor;
    private final Path server;
    private final @Nullable Path own;

    private UnixDatagramClient(Descriptor descriptor, Path server, @Nullable Path own) {
        this.descriptor = descriptor;
        this.server = server;
        this.own = own;
    }

    /**
     * @param own a new file at which replies arrive. Null takes an abstract name, which needs no folder to write in but
     *     can be reached only from this network namespace.
     */
    public static UnixDatagramClient connect(Path server, @Nullable Path own) throws SystemCallException {
        Errno errno = new Errno();
        Descriptor descriptor = UnixDatagramSocket.create(errno, server);
        try {
            // Connected before it has a name, so that no stranger's datagram can get in between.
            errno.check(
                    UnixDatagramSocket.call(UnixDatagramSocket.CONNECT, errno, descriptor, server),
                    "cannot connect to " + server);
            errno.check(
                    UnixDatagramSocket.call(UnixDatagramSocket.BIND, errno, descriptor, own),
                    "cannot bind a socket for the replies of " + server);
        } catch (SystemCallException e) {
            descriptor.close();
            throw e;
        }
        return new UnixDatagramClient(descriptor, server, own);
    }

    /** Returns false, with nothing sent, if the server's queue is full. */
    public boolean trySend(byte[] datagram) throws SystemCallException {
        MemorySegment.copy(datagram, 0, buffer, JAVA_BYTE, 0, datagram.length);
        long count;
        try {
            count = (long) SEND.invokeExact(errno.segment(), descriptor.number(), buffer, (long) datagram.length, 0);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        if (count < 0 && errno.value() != Errno.EAGAIN) {
            throw new SystemCallException("cannot send to " + server, errno.value());
        }
        return count >= 0;
    }

    /** Empty if no datagram comes in time. */
    public byte[] receive(int timeoutMillis) throws SystemCallException {
        int length = descriptor.awaitInput(timeoutMillis) ? descriptor.read(buffer) : 0;
        return buffer.asSlice(0, length).toArray(JAVA_BYTE);
    }

    @Override
    public void close() throws IOException {
        descriptor.close();
        arena.close();
        if (own != null) {
            Files.deleteIfExists(own);
        }
    }
}
