package io.gnomon.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's end of the control socket. Whoever may write to the socket's file may give commands. */
@Internal
public final class ControlSocket implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ControlSocket.class);
    private static final int MAX_PATH_BYTES = 106;
    private static final int FILE_TYPE_MASK = 0170000;
    private static final int SOCKET_TYPE = 0140000;

    private final Path path;
    private final Object fileKey;
    private final ControlConnections connections;

    private ControlSocket(Path path, ServerSocketChannel listener, Function<ControlRequest, Answer> handler)
            throws IOException {
        this.path = path;
        try {
            fileKey = fileKey(path);
            connections = ControlConnections.start(listener, handler);
        } catch (IOException | OutOfMemoryError e) {
            listener.close();
            throw e;
        }
    }

    /**
     * Throws a {@link UserError} if the path cannot be had.
     *
     * @param isTakeOver the path is taken even from a server that still answers there
     * @param handler runs on the socket's thread, for one command at a time, and may wait
     */
    public static ControlSocket open(Path path, boolean isTakeOver, Function<ControlRequest, Answer> handler) {
        try {
            refuseToReplace(path, isTakeOver);
            return new ControlSocket(path, bind(path), handler);
        } catch (IOException | UnsupportedOperationException e) {
            throw new UserError(
                    "control-socket: %s cannot be made (%s). Name a short path in a folder where the user %s may write."
                            .formatted(
                                    path,
                                    e instanceof IOException failure ? FileErrors.reason(failure) : e.getMessage(),
                                    System.getProperty("user.name")),
                    e);
        }
    }

    public Path path() {
        return path;
    }

    /** A socket that a killed server left is replaced, and nothing else is. */
    private static void refuseToReplace(Path path, boolean isTakeOver) throws IOException {
        if (!Files.exists(path, NOFOLLOW_LINKS)) {
            return;
        }
        if (((int) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS) & FILE_TYPE_MASK) != SOCKET_TYPE) {
            throw new UserError("control-socket: " + path + " is not a socket, and would be lost. Name another path.");
        }
        if (!isTakeOver && isAnswered(path)) {
            throw new UserError("control-socket: another server listens at " + path
                    + ". Stop that one, name another path, or use serve --take-over.");
        }
    }

    public static boolean isAnswered(Path path) {
        try (SocketChannel _ = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    /** The socket is made in a private folder and then moved, so that it is never open to others, whatever the umask. */
    private static ServerSocketChannel bind(Path path) throws IOException {
        Path folder = requireNonNull(path.getParent());
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        if (path.toString().getBytes(UTF_8).length > MAX_PATH_BYTES) {
            throw new IOException("it is longer than " + MAX_PATH_BYTES + " bytes");
        }
        Path hidden = Files.createDirectory(
                folder.resolve(
                        "." + Integer.toString(ThreadLocalRandom.current().nextInt(1 << 20), 36)),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        Path temporary = hidden.resolve("s");
        ServerSocketChannel listener = null;
        try {
            listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
            listener.bind(UnixDomainSocketAddress.of(temporary));
            Files.setPosixFilePermissions(temporary, PosixFilePermissions.fromString("rw-------"));
            Files.move(temporary, path, StandardCopyOption.ATOMIC_MOVE);
            return listener;
        } catch (IOException e) {
            if (listener != null) {
                listener.close();
            }
            throw e;
        } finally {
            Files.deleteIfExists(temporary);
            Files.delete(hidden);
        }
    }

    /** False once its file has been removed or replaced, or its thread has ended. */
    boolean isReachable() {
        return connections.isAlive() && isAtItsPath();
    }

    private boolean isAtItsPath() {
        try {
            return fileKey.equals(fileKey(path));
        } catch (IOException e) {
            return false;
        }
    }

    private static Object fileKey(Path path) throws IOException {
        return Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS)
                .fileKey();
    }

    /** Leaves the file alone if a successor has put its own socket there. */
    @Override
    public void close() {
        try (connections) {
            if (isAtItsPath()) {
                Files.delete(path);
            }
        } catch (IOException e) {
            LOG.debug("The control socket was not removed: {}", e.toString());
        }
    }
}
