package io.gnomon.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.io.InputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's end of the control socket. Whoever may write to the socket's file may give commands. */
@Internal
public final class ControlSocket implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ControlSocket.class);
    private static final int MAX_REQUEST_BYTES = 64;
    private static final int MAX_CONNECTIONS = 16;
    private static final int MAX_PATH_BYTES = 106;
    private static final Duration ACCEPT_RETRY = Duration.ofSeconds(1);
    private static final int FILE_TYPE_MASK = 0170000;
    private static final int SOCKET_TYPE = 0140000;

    private final Path path;
    private final ServerSocketChannel listener;
    private final Object fileKey;
    private final Function<ControlCommand, Answer> handler;

    private ControlSocket(Path path, ServerSocketChannel listener, Function<ControlCommand, Answer> handler)
            throws IOException {
        this.path = path;
        this.listener = listener;
        this.handler = handler;
        fileKey = fileKey(path);
    }

    /**
     * Throws a {@link UserError} if the path cannot be had.
     *
     * @param isTakeOver the path is taken even from a server that still answers there
     * @param handler runs on a thread of the connection's own, and may wait
     */
    public static ControlSocket open(Path path, boolean isTakeOver, Function<ControlCommand, Answer> handler) {
        try {
            refuseToReplace(path, isTakeOver);
            ControlSocket socket = new ControlSocket(path, bind(path), handler);
            Thread.ofPlatform().name("control-socket").daemon().start(socket::acceptAll);
            return socket;
        } catch (IOException | UnsupportedOperationException e) {
            throw new UserError(
                    "control-socket: %s cannot be made (%s). Name a short path in a folder where the user %s may write."
                            .formatted(
                                    path,
                                    e instanceof AccessDeniedException ? "permission denied" : e.getMessage(),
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
        ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            listener.bind(UnixDomainSocketAddress.of(temporary));
            Files.setPosixFilePermissions(temporary, PosixFilePermissions.fromString("rw-------"));
            Files.move(temporary, path, StandardCopyOption.ATOMIC_MOVE);
            return listener;
        } catch (IOException e) {
            listener.close();
            throw e;
        } finally {
            Files.deleteIfExists(temporary);
            Files.delete(hidden);
        }
    }

    private void acceptAll() {
        Deque<SocketChannel> connections = new ArrayDeque<>();
        while (listener.isOpen()) {
            try {
                SocketChannel connection = listener.accept();
                Thread.ofPlatform().name("control-client").daemon().start(() -> answer(connection));
                connections.removeIf(earlier -> !earlier.isOpen());
                connections.add(connection);
                // The oldest makes way, so that clients that never speak cannot keep the operator out.
                if (connections.size() > MAX_CONNECTIONS) {
                    connections.remove().close();
                }
            } catch (IOException e) {
                LOG.debug("The control socket took no connection: {}", e.toString());
                LockSupport.parkNanos(ACCEPT_RETRY.toNanos());
            }
        }
    }

    private void answer(SocketChannel connection) {
        try (connection) {
            String request = readLine(Channels.newInputStream(connection));
            Answer answer = Stream.of(ControlCommand.values())
                    .filter(command -> command.name().equalsIgnoreCase(request))
                    .findAny()
                    .map(handler)
                    .orElse(Answer.failed("The server knows no such command. Use the gnomon of its own version.\n"));
            Channels.newOutputStream(connection).write(answer.encode().getBytes(UTF_8));
        } catch (IOException e) {
            LOG.debug("A client of the control socket left early: {}", e.toString());
        }
    }

    private static String readLine(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next >= 0 && next != '\n' && line.length() < MAX_REQUEST_BYTES; next = in.read()) {
            line.append((char) next);
        }
        return line.toString().strip();
    }

    private static Object fileKey(Path path) throws IOException {
        return Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS)
                .fileKey();
    }

    /** Leaves the file alone if a successor has put its own socket there. */
    @Override
    public void close() {
        try (listener) {
            if (fileKey.equals(fileKey(path))) {
                Files.delete(path);
            }
        } catch (IOException e) {
            LOG.debug("The control socket was not removed: {}", e.toString());
        }
    }
}
