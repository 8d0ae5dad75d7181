package io.gnomon.server.chronyc;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Owns one socket, and answers at it until it is stopped or fails. */
final class AnsweringThread {
    private static final Logger LOG = LoggerFactory.getLogger(AnsweringThread.class);

    private final ChronycSocket socket;
    private final Thread thread;
    private volatile @Nullable Throwable failure;

    AnsweringThread(ChronycSocket socket, Runnable onFailure) {
        this.socket = socket;
        thread = Thread.ofPlatform().name("chronyc").daemon().unstarted(() -> answer(onFailure));
    }

    void start() {
        try {
            thread.start();
        } catch (OutOfMemoryError e) {
            closeSocket();
            throw e;
        }
    }

    private void answer(Runnable onFailure) {
        try {
            while (!Thread.interrupted()) {
                socket.answerNext();
            }
        } catch (InterruptedException _) {
            // It has been stopped.
        } catch (IOException | RuntimeException | Error e) {
            failure = e;
            onFailure.run();
        }
    }

    @Nullable
    Throwable failure() {
        return failure;
    }

    boolean isAnswering() {
        return failure == null && socket.isReachable();
    }

    /** The address is free when this returns. */
    void stop() {
        thread.interrupt();
        socket.wake();
        try {
            thread.join();
            closeSocket();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    private void closeSocket() {
        try {
            socket.close();
        } catch (IOException e) {
            LOG.debug("A socket for chronyc was not removed: {}", e.toString());
        }
    }
}
