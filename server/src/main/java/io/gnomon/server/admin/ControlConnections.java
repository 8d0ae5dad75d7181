package io.gnomon.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.gnomon.server.parts.Descriptors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers all clients of a control socket on one thread, so that those that never speak or read cost no more. */
final class ControlConnections implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ControlConnections.class);
    /** A command of 64 bytes and its newline. Closing with the newline unread would reset the connection. */
    private static final int MAX_REQUEST_BYTES = 65;

    private static final int MAX_CONNECTIONS = 16;
    private static final Duration ACCEPT_RETRY = Duration.ofMillis(200);
    private static final Duration LAST_ANSWER_PATIENCE = Duration.ofSeconds(1);

    private final ServerSocketChannel listener;
    private final Function<ControlRequest, Answer> handler;
    private final Selector selector = Selector.open();
    private final Thread thread =
            Thread.ofPlatform().name("control-socket").daemon().unstarted(this::run);

    /** Oldest first. Each has as its attachment the request so far, and then the answer. */
    private final Deque<SelectionKey> connections = new ArrayDeque<>();

    private ControlConnections(ServerSocketChannel listener, Function<ControlRequest, Answer> handler)
            throws IOException {
        this.listener = listener;
        this.handler = handler;
    }

    static ControlConnections start(ServerSocketChannel listener, Function<ControlRequest, Answer> handler)
            throws IOException {
        ControlConnections started = new ControlConnections(listener, handler);
        try {
            listener.configureBlocking(false).register(started.selector, SelectionKey.OP_ACCEPT);
            started.thread.start();
            return started;
        } catch (IOException | OutOfMemoryError e) {
            started.selector.close();
            throw e;
        }
    }

    boolean isAlive() {
        return thread.isAlive();
    }

    private void run() {
        try (selector) {
            while (listener.isOpen()) {
                selector.select(this::serve);
            }
            // The reload that closes a socket may have come through it, and is owed its answer.
            long endNanos = System.nanoTime() + LAST_ANSWER_PATIENCE.toNanos();
            while (connections.stream().anyMatch(SelectionKey::isValid) && System.nanoTime() - endNanos < 0) {
                selector.select(this::serve, LAST_ANSWER_PATIENCE.toMillis());
            }
        } catch (IOException e) {
            LOG.debug("The control socket has failed, and will be made again", e);
        } finally {
            connections.forEach(ControlConnections::close);
        }
    }

    private void serve(SelectionKey key) {
        if (!(key.channel() instanceof SocketChannel client)) {
            accept();
        } else if (key.isValid()) {
            try {
                if (key.interestOps() == SelectionKey.OP_READ) {
                    read(key, client);
                }
                if (key.interestOps() == SelectionKey.OP_WRITE) {
                    ByteBuffer answer = (ByteBuffer) key.attachment();
                    client.write(answer);
                    if (!answer.hasRemaining()) {
                        close(key);
                    }
                }
            } catch (IOException e) {
                LOG.debug("A client of the control socket left early: {}", e.toString());
                close(key);
            }
        }
    }

    private void accept() {
        connections.removeIf(earlier -> !earlier.isValid());
        try {
            SocketChannel client = listener.accept();
            if (client != null) {
                connections.add(client.configureBlocking(false)
                        .register(selector, SelectionKey.OP_READ, ByteBuffer.allocate(MAX_REQUEST_BYTES)));
            }
        } catch (IOException e) {
            // Out of descriptors, most likely. The listener stays ready, so without a pause this would spin.
            LOG.debug("The control socket took no connection: {}", e.toString());
            LockSupport.parkNanos(ACCEPT_RETRY.toNanos());
        }
        // The oldest makes way, so that clients that never speak cannot keep the operator out.
        while (connections.size() > Math.min(MAX_CONNECTIONS, Descriptors.forControlSocket())) {
            close(connections.remove());
        }
    }

    private void read(SelectionKey key, SocketChannel client) throws IOException {
        ByteBuffer request = (ByteBuffer) key.attachment();
        boolean hasEnded = client.read(request) < 0 || !request.hasRemaining();
        String text = UTF_8.decode(request.duplicate().flip()).toString();
        if (hasEnded || text.contains("\n")) {
            Answer answer = text.lines()
                    .findFirst()
                    .flatMap(ControlRequest::decode)
                    .map(handler)
                    .orElse(Answer.failed("The server knows no such command. Use the gnomon of its own version.\n"));
            key.interestOps(SelectionKey.OP_WRITE).attach(UTF_8.encode(answer.encode()));
        }
    }

    private static void close(SelectionKey connection) {
        try {
            connection.channel().close();
        } catch (IOException e) {
            LOG.debug("Cannot close a connection", e);
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        selector.wakeup();
    }
}
