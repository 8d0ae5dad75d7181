package io.gnomon.server.cli;

import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.admin.ControlRequest;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** What the operator has asked for, by signal or over the control socket, queued for the main thread. */
final class Requests {
    private final BlockingQueue<Request> queue = new LinkedBlockingQueue<>();

    /** The one entry of every SIGHUP, so that those that come before a reload begins make one reload. */
    private final Run hangUp = new Run(ControlRequest.of(ControlCommand.RELOAD), new CompletableFuture<>());

    private final CompletableFuture<Stop> stop = new CompletableFuture<>();

    /** One entry of the queue. */
    sealed interface Request {}

    /** Something has changed that a supervisor should hear of. */
    record Report() implements Request {}

    record Stop() implements Request {}

    record Run(ControlRequest command, CompletableFuture<Answer> answer) implements Request {}

    /** From now on, SIGTERM and SIGINT ask for a stop, and SIGHUP for a reload. */
    void listenToSignals() {
        Signals.handle("TERM", this::stop);
        Signals.handle("INT", this::stop);
        Signals.handle("HUP", this::hangUp);
    }

    void stop() {
        stop.complete(new Stop());
        report();
    }

    void hangUp() {
        addOnce(hangUp);
    }

    void report() {
        addOnce(new Report());
    }

    private synchronized void addOnce(Request request) {
        if (!queue.contains(request)) {
            queue.add(request);
        }
    }

    /** Waits for the main thread's answer. */
    Answer submit(ControlRequest command) {
        Run request = new Run(command, new CompletableFuture<>());
        queue.add(request);
        return request.answer().join();
    }

    /** Null if none came in time. A stop goes before all that waits. */
    @Nullable
    Request next(Duration patience) throws InterruptedException {
        Request request = stop.isDone() ? null : queue.poll(patience.toNanos(), TimeUnit.NANOSECONDS);
        return stop.isDone() ? stop.join() : request;
    }

    /** Waits for the work, but not past the patience or a request to stop. Returns whether it has ended. */
    boolean await(CompletableFuture<?> work, Duration patience) {
        try {
            CompletableFuture.anyOf(work, stop).get(patience.toNanos(), TimeUnit.NANOSECONDS);
        } catch (ExecutionException | TimeoutException _) {
            // The work itself tells how it ended.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return work.isDone();
    }
}
