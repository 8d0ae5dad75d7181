package io.gnomon.server.parts;

import io.gnomon.core.Internal;
import io.gnomon.core.status.Warning;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

/** The optional parts of one server, and their warnings. Any thread may call it. */
@Internal
public final class Parts {
    /** Shorter than {@link Part#PATIENCE}, so that a part which waits for a reading is not reported as held up. */
    private static final Duration READING_PATIENCE = Part.PATIENCE.minusSeconds(1);

    private final PartScheduler scheduler;
    private final List<Part> parts = new CopyOnWriteArrayList<>();

    public Parts() {
        this(SharedThreads.INSTANCE);
    }

    Parts(PartScheduler scheduler) {
        this.scheduler = scheduler;
    }

    /**
     * The part does nothing until it is woken.
     *
     * @param setting the label of its warning
     * @param subject what a sentence calls it, such as "The audit log"
     * @param work brings the part to the state that is wanted, from any state. It may block. It fails by throwing a
     *     {@link UserError}, whose text is the warning and should stay the same while the cause does.
     */
    public Part add(String setting, String subject, Runnable work) {
        Part part = new Part(setting, subject, work, scheduler);
        parts.removeIf(Part::hasEnded);
        parts.add(part);
        return part;
    }

    public List<Warning> warnings() {
        return parts.stream().flatMap(part -> part.warning().stream()).toList();
    }

    /** Call it now and then. A part that is held up cannot say so itself. */
    public void logHoldUps() {
        parts.forEach(Part::noticeHoldUp);
    }

    /** Waits, for this long in all, for the last work of the parts that are closed. */
    public void awaitClosed(Duration patience) {
        long deadlineNanos = scheduler.nanoTime() + patience.toNanos();
        parts.forEach(part -> part.awaitEnd(Duration.ofNanos(deadlineNanos - scheduler.nanoTime())));
    }

    /** From now on all parts, and the threads that they start, yield to the workers. Linux only. */
    public static void lowerPriority(int steps) {
        SharedThreads.INSTANCE.setNiceness(steps);
    }

    /** Empty if the reading is held up. It then goes on, and nobody waits for it. What it throws is thrown here. */
    public static <T> Optional<T> tryToRead(Supplier<T> reading) {
        try {
            return Optional.of(inBackground(reading).get(READING_PATIENCE.toNanos(), TimeUnit.NANOSECONDS));
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        } catch (TimeoutException _) {
            return Optional.empty();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            return Optional.empty();
        }
    }

    /** Runs, once, something that may never end, such as the reading of a pipe. The caller chooses how long to wait. */
    public static <T> CompletableFuture<T> inBackground(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, work -> {
            var _ = SharedThreads.INSTANCE.schedule(work, 0);
        });
    }
}
