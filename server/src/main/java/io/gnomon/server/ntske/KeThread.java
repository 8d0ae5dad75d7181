package io.gnomon.server.ntske;

import io.gnomon.core.Units;
import io.gnomon.linux.Libc;
import io.gnomon.linux.ThreadPriority;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One thread of the NTS-KE server, with its selector and the buffers that its connections share. It starts when it is
 * first needed, and runs at a low priority, so that in a storm of handshakes time service comes first.
 *
 * <p>It is not one of Netty's loops, because setting up a Netty channel costs about as much as a handshake until the JVM
 * has compiled it all, and a server's busiest minute is its first.
 */
final class KeThread implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(KeThread.class);

    /** Leaves a worker on the same core three quarters of it. With more, other programs on a busy host starve NTS-KE. */
    private static final int NICENESS = 5;

    /** More than the longest TLS record. */
    private static final int INPUT_LENGTH = 20 << 10;

    /** The attachment of a key, called when its channel is ready. */
    interface Handler {
        void onReady();
    }

    private final Selector selector;
    private final Thread thread;
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private boolean isStarted;
    private volatile boolean isClosed;

    /** Oldest first, which is the order of their deadlines. */
    private final Set<KeConnection> connections = new LinkedHashSet<>();

    final ByteBuffer input = ByteBuffer.allocateDirect(INPUT_LENGTH);
    final ByteBuf inputView = Unpooled.wrappedBuffer(input);
    final ByteBuf output = Unpooled.directBuffer(4096);

    KeThread(String name) {
        try {
            selector = Selector.open();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        thread = Thread.ofPlatform().name(name).daemon().unstarted(this::run);
    }

    /** Throws an {@link OutOfMemoryError} if the host gives no more threads, and may then be called again. */
    synchronized void start() {
        if (!isStarted && !isClosed) {
            thread.start();
            isStarted = true;
        }
    }

    /** Any thread, once it has started. */
    void execute(Runnable task) {
        tasks.add(task);
        if (!thread.equals(Thread.currentThread())) {
            selector.wakeup();
        }
    }

    SelectionKey register(SelectableChannel channel, int operations, Handler handler) throws IOException {
        return channel.configureBlocking(false).register(selector, operations, handler);
    }

    /** In a task. A registered channel keeps its port until the selector has noticed that it is closed. */
    void release(SelectableChannel channel) throws IOException {
        channel.close();
        selector.selectNow(_ -> {});
    }

    void add(KeConnection connection) {
        connections.add(connection);
    }

    void remove(KeConnection connection) {
        connections.remove(connection);
    }

    private void run() {
        if (Libc.isSupported()) {
            ThreadPriority.lower(NICENESS);
        }
        while (!isClosed) {
            try {
                for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
                    task.run();
                }
                if (!isClosed) {
                    selector.select(KeThread::dispatch, expireConnections());
                }
            } catch (IOException | RuntimeException | Error e) {
                LOG.error("NTS-KE met an unexpected fault, and goes on", e);
            }
        }
        // A connection may still be on its way here.
        tasks.forEach(Runnable::run);
        List.copyOf(connections).forEach(connection -> connection.abort(KeResult.ABANDONED));
        closeSelector();
    }

    private static void dispatch(SelectionKey key) {
        ((Handler) key.attachment()).onReady();
    }

    /** Returns the milliseconds until the next deadline, or zero if there is none. */
    private long expireConnections() {
        while (!connections.isEmpty()) {
            KeConnection oldest = connections.iterator().next();
            long remainingNanos = oldest.deadlineNanos - System.nanoTime();
            if (remainingNanos > 0) {
                return Math.ceilDiv(remainingNanos, Units.NANOS_PER_MILLI);
            }
            connections.remove(oldest);
            oldest.timeOut();
        }
        return 0;
    }

    private void closeSelector() {
        try {
            selector.close();
        } catch (IOException e) {
            LOG.debug("Cannot close a selector", e);
        }
        output.release();
    }

    @Override
    public void close() {
        synchronized (this) {
            if (isClosed) {
                return;
            }
            isClosed = true;
            if (!isStarted) {
                closeSelector();
                return;
            }
        }
        selector.wakeup();
        try {
            thread.join(Duration.ofSeconds(1));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
