package io.gnomon.linux.ipc;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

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
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A bound Unix datagram socket, which Java's own Unix sockets cannot be. */
public final class UnixDatagramSocket implements AutoCloseable {
    /** In UTF-8 bytes. */
    public static final int LONGEST_PATH = 107;

    private static final int AF_UNIX = 1;
    private static final int SOCK_DGRAM = 2;
    private static final int SOCK_NONBLOCK = 0x800;
    private static final int SOCK_CLOEXEC = 0x80000;
    private static final int ADDRESS_BYTES = 110;
    private static final int S_IFMT = 0xf000;
    private static final int S_IFSOCK = 0xc000;

    private static final FunctionDescriptor WITH_ADDRESS = FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);
    private static final MethodHandle SOCKET =
            Libc.function("socket", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT));
    static final MethodHandle BIND = Libc.function("bind", WITH_ADDRESS);
    static final MethodHandle CONNECT = Libc.function("connect", WITH_ADDRESS);

    private final Descriptor descriptor;
    private final Path path;

    private UnixDatagramSocket(Descriptor descriptor, Path path) {
        this.descriptor = descriptor;
        this.path = path;
    }

    /** Replaces a socket that a dead process left behind, but never a live one or any other kind of file. */
    public static UnixDatagramSocket bind(Path path) throws IOException {
        Errno errno = new Errno();
        String operation = "cannot bind " + path;
        if (path.toString().getBytes(StandardCharsets.UTF_8).length > LONGEST_PATH) {
            throw new SystemCallException(operation, Errno.EINVAL);
        }
        if (isSocket(path)) {
            try (Descriptor probe = create(errno, path)) {
                if (call(CONNECT, errno, probe, path) < 0 && errno.value() == Errno.ECONNREFUSED) {
                    Files.delete(path);
                }
            }
        }
        Descriptor descriptor = create(errno, path);
        if (call(BIND, errno, descriptor, path) < 0) {
            descriptor.close();
            throw new SystemCallException(operation, errno.value());
        }
        return new UnixDatagramSocket(descriptor, path);
    }

    /** Returns the length of the next datagram, cut to the buffer's, or 0 if none comes in time. */
    public int receive(MemorySegment buffer, int timeoutMillis) throws SystemCallException {
        return descriptor.awaitInput(timeoutMillis) ? descriptor.read(buffer) : 0;
    }

    /** As {@link #receive}, but an interrupt ends the wait. */
    @Internal
    public int receiveInterruptibly(MemorySegment buffer, int timeoutMillis)
            throws SystemCallException, InterruptedException {
        return descriptor.awaitInputInterruptibly(timeoutMillis) ? descriptor.read(buffer) : 0;
    }

    Descriptor descriptor() {
        return descriptor;
    }

    @Override
    public void close() throws IOException {
        descriptor.close();
        if (isSocket(path)) {
            Files.deleteIfExists(path);
        }
    }

    private static boolean isSocket(Path path) throws IOException {
        return Files.exists(path, LinkOption.NOFOLLOW_LINKS)
                && ((int) Files.getAttribute(path, "unix:mode", LinkOption.NOFOLLOW_LINKS) & S_IFMT) == S_IFSOCK;
    }

    static Descriptor create(Errno errno, Path path) throws SystemCallException {
        int number;
        try {
            number = (int) SOCKET.invokeExact(errno.segment(), AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        return new Descriptor(errno.check(number, "cannot make a socket for " + path), path.toString());
    }

    /** @param path null for an address of the family alone, for which bind picks an abstract name */
    static int call(MethodHandle function, Errno errno, Descriptor socket, @Nullable Path path) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(ADDRESS_BYTES, 2);
            address.set(JAVA_SHORT, 0, (short) AF_UNIX);
            address.setString(2, path == null ? "" : path.toString());
            int length = path == null ? Short.BYTES : ADDRESS_BYTES;
            return (int) function.invokeExact(errno.segment(), socket.number(), address, length);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }
}
