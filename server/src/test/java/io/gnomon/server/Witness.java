package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** Asks for the time hundreds of times a second until it is closed, and then fails unless every answer was right. */
final class Witness implements AutoCloseable {
    /** A probe waits a second, which a busy machine may outlast now and then. */
    private static final int MOST_LOST_IN_A_ROW = 3;

    private final FutureTask<Long> asking = new FutureTask<>(this::ask);
    private volatile boolean isClosed;

    Witness() {
        Thread.ofPlatform().daemon().start(asking);
    }

    private long ask() throws Exception {
        long answered = 0;
        int lostInARow = 0;
        do {
            Optional<Probe.Reply> reply = Probe.ask(FragileServer.NTP_PORT);
            reply.ifPresent(found -> assertThat(found).matches(FragileServer::isRight));
            answered += reply.isPresent() ? 1 : 0;
            lostInARow = reply.isPresent() ? 0 : lostInARow + 1;
            assertThat(lostInARow).as("requests lost in a row").isLessThanOrEqualTo(MOST_LOST_IN_A_ROW);
            Thread.sleep(1);
        } while (!isClosed || answered == 0);
        return answered;
    }

    @Override
    public void close() throws ExecutionException {
        isClosed = true;
        try {
            System.out.println("Replies, all within their bound: " + asking.get());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ExecutionException(e);
        }
    }
}
