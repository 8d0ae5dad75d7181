package io.gnomon.server.admin;

import io.gnomon.core.Internal;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a control socket at the path that is wanted. The main thread calls it. */
@Internal
public final class ControlService implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ControlService.class);
    private static final Duration CLOSING_PATIENCE = Duration.ofMillis(500);

    private final Function<ControlRequest, Answer> handler;
    private final Part part;
    private volatile @Nullable Path wanted;
    private volatile boolean mayDisplace;

    /** The part's own. */
    private @Nullable ControlSocket socket;

    /** @param handler as for {@link ControlSocket#open} */
    public ControlService(Parts parts, Function<ControlRequest, Answer> handler) {
        this.handler = handler;
        part = parts.add("control-socket", "The control socket", this::keepOpen);
    }

    /**
     * If the new socket cannot be made, the old one stays until it can.
     *
     * @param path null for none
     * @param isTakeOver the path is taken, this once, even from a server that still answers there
     */
    public void listenAt(@Nullable Path path, boolean isTakeOver) {
        wanted = path;
        mayDisplace = isTakeOver;
        part.runNow();
    }

    private void keepOpen() {
        Path path = wanted;
        if (path == null) {
            closeSocket();
            return;
        }
        part.wakeAfter(Part.CHECK_INTERVAL);
        boolean isLost = socket != null && !socket.isReachable();
        if (isLost) {
            closeSocket();
        }
        if (socket == null || !socket.path().equals(path)) {
            ControlSocket next = open(path);
            closeSocket();
            socket = next;
            if (isLost) {
                LOG.warn("control-socket: {} was removed or had failed, and has been made again", path);
            }
        }
        mayDisplace = false;
    }

    private ControlSocket open(Path path) {
        try {
            return ControlSocket.open(path, mayDisplace, handler);
        } catch (UserError e) {
            throw new UserError(e.getMessage() + " Time is served all the same, and SIGHUP reloads.", e);
        }
    }

    private void closeSocket() {
        if (socket != null) {
            socket.close();
            socket = null;
        }
    }

    @Override
    public void close() {
        part.close(this::closeSocket);
        part.awaitEnd(CLOSING_PATIENCE);
    }
}
