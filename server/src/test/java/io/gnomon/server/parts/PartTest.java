package io.gnomon.server.parts;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.Warning;
import io.gnomon.server.LogCapture;
import io.gnomon.server.settings.UserError;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

/** In virtual time, on the test's own thread. */
class PartTest {
    private record Timer(long dueNanos, FutureTask<?> task) {}

    private final List<Timer> timers = new ArrayList<>();
    private long nowNanos;
    private int attempts;
    private Runnable work = () -> {};

    private final Parts parts = new Parts(new PartScheduler() {
        @Override
        public long nanoTime() {
            return nowNanos;
        }

        @Override
        public Future<?> schedule(Runnable task, long delayNanos) {
            timers.add(new Timer(nowNanos + delayNanos, new FutureTask<>(task, null)));
            return timers.getLast().task();
        }
    });

    private final Part part = parts.add("setting", "The part", () -> {
        attempts++;
        work.run();
    });

    private void pass(Duration time) {
        long endNanos = nowNanos + time.toNanos();
        while (true) {
            timers.sort(Comparator.comparingLong(Timer::dueNanos));
            if (timers.isEmpty() || timers.getFirst().dueNanos() > endNanos) {
                nowNanos = Math.max(nowNanos, endNanos);
                return;
            }
            Timer next = timers.removeFirst();
            nowNanos = Math.max(nowNanos, next.dueNanos());
            next.task().run();
        }
    }

    @Test
    void wakesBeforeAnAttemptMakeOneAndAWakeDuringItMakesAnother() {
        work = () -> {
            if (attempts == 1) {
                part.wake();
            }
        };
        part.wakeAfter(Duration.ofHours(1));
        part.wake();
        part.wake();
        pass(Duration.ofDays(1));
        assertThat(attempts).isEqualTo(2);
    }

    @Test
    void aFaultIsLoggedOnceAndShownAndTriedAgainUntilItPasses() {
        work = () -> {
            throw new UserError("No room.");
        };
        try (LogCapture log = new LogCapture()) {
            part.wake();
            pass(Part.RETRY.multipliedBy(10));
            assertThat(log.warnings()).containsExactly("No room.");
        }
        assertThat(attempts).isEqualTo(11);
        assertThat(parts.warnings()).containsExactly(new Warning("setting", "No room."));

        work = () -> {};
        pass(Duration.ofDays(1));
        assertThat(attempts).isEqualTo(12);
        assertThat(parts.warnings()).isEmpty();
    }

    @Test
    void anErrorIsAFaultLikeAnyOther() {
        for (Error error : List.of(new InternalError("a fault in mapped memory"), new OutOfMemoryError("no thread"))) {
            work = () -> {
                throw error;
            };
            part.wake();
            pass(Duration.ZERO);
            assertThat(parts.warnings()).singleElement().asString().contains("The part");
            work = () -> {};
            pass(Part.RETRY);
            assertThat(parts.warnings()).isEmpty();
        }
    }

    @Test
    void anAttemptThatDoesNotEndIsAWarningAndNobodyWaitsForIt() {
        List<Warning> meanwhile = new ArrayList<>();
        work = () -> {
            work = () -> {};
            nowNanos += Part.PATIENCE.toNanos();
            part.runNow();
            parts.logHoldUps();
            parts.logHoldUps();
            meanwhile.addAll(parts.warnings());
        };
        try (LogCapture log = new LogCapture()) {
            part.wake();
            pass(Duration.ZERO);
            assertThat(log.warnings()).singleElement().asString().contains("The part is held up");
        }
        assertThat(meanwhile).singleElement().asString().contains("The part is held up");
        pass(Duration.ZERO);
        assertThat(parts.warnings()).isEmpty();
    }

    @Test
    void soIsOneThatGetsNoThread() {
        part.wake();
        nowNanos += Part.PATIENCE.toNanos();
        assertThat(parts.warnings()).singleElement().asString().contains("waiting for a thread");
    }

    @Test
    void theLastWorkIsTriedOnceAndEndsTheWarning() {
        Runnable failing = () -> {
            attempts += 100;
            throw new UserError("No room.");
        };
        work = failing;
        part.wake();
        pass(Duration.ZERO);
        part.close(failing);
        assertThat(parts.warnings()).isEmpty();
        pass(Duration.ofDays(1));
        part.wake();
        pass(Duration.ofDays(1));
        assertThat(attempts).isEqualTo(201);
    }
}
