package io.gnomon.server.parts;

import io.gnomon.core.Internal;
import io.gnomon.core.status.Warning;
import io.gnomon.server.settings.UserError;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Something that the server can do without, such as the audit log. Its work runs on a shared thread, one attempt at a
 * time. An attempt that throws, or that does not end, is a warning until a later one succeeds.
 *
 * <p>Any thread may call it. Only {@link #runNow} waits, so the control thread and the workers may call the rest.
 */
@Internal
public final class Part {
    private static final Logger LOG = LoggerFactory.getLogger(Part.class);

    static final Duration RETRY = Duration.ofSeconds(2);

    /** An attempt that takes longer, as on a disk that hangs, is called held up: nobody waits for it any more. */
    static final Duration PATIENCE = Duration.ofSeconds(5);

    /** How often a part looks for damage that nothing tells it of, such as the removal of its file. */
    public static final Duration CHECK_INTERVAL = Duration.ofSeconds(5);

    private final String setting;
    private final String subject;
    private final PartScheduler scheduler;

    // All guarded by this, which is never held during an attempt or while logging.
    private Runnable work;
    private @Nullable String fault;
    private @Nullable Future<?> timer;
    private boolean isDue;
    private long dueNanos;
    private long startedNanos;
    private long begunAttempts;
    private long endedAttempts;
    private long lastAttempt = Long.MAX_VALUE;

    Part(String setting, String subject, Runnable work, PartScheduler scheduler) {
        this.setting = setting;
        this.subject = subject;
        this.work = work;
        this.scheduler = scheduler;
    }

    /** Has an attempt begin after this call. Many calls before it begins make one attempt. */
    public void wake() {
        wakeAfter(Duration.ZERO);
    }

    /** Has an attempt begin within this time. */
    public synchronized void wakeAfter(Duration delay) {
        long wantedNanos = scheduler.nanoTime() + delay.toNanos();
        if (begunAttempts < lastAttempt && (!isDue || wantedNanos - dueNanos < 0)) {
            isDue = true;
            dueNanos = wantedNanos;
            schedule();
        }
    }

    /** Wakes it and waits for the outcome, unless it is held up. For a start or a reload. */
    public synchronized void runNow() {
        wake();
        awaitAttempt(begunAttempts + 1, scheduler.nanoTime() + PATIENCE.toNanos());
    }

    /** Ends the warning and the retries. The last work follows any attempt that is under way, and is tried once. */
    public synchronized void close(Runnable lastWork) {
        if (!isClosed()) {
            work = lastWork;
            lastAttempt = begunAttempts + 1;
            wake();
        }
    }

    /** After {@link #close}, waits for the last work, unless it is held up. */
    public synchronized void awaitEnd(Duration patience) {
        if (isClosed()) {
            awaitAttempt(lastAttempt, scheduler.nanoTime() + patience.toNanos());
        }
    }

    synchronized boolean hasEnded() {
        return endedAttempts >= lastAttempt;
    }

    synchronized Optional<Warning> warning() {
        String text = fault;
        if (isHeldUp()) {
            text = isRunning()
                    ? heldUp()
                    : subject + " is waiting for a thread. Raise the limit on tasks, such as TasksMax or pids.max.";
        }
        return text == null || isClosed() ? Optional.empty() : Optional.of(new Warning(setting, text));
    }

    void noticeHoldUp() {
        synchronized (this) {
            if (!isRunning() || !isHeldUp() || heldUp().equals(fault)) {
                return;
            }
            fault = heldUp();
        }
        LOG.warn("{}", heldUp());
    }

    private String heldUp() {
        return subject + " is held up, since what it reads or writes does not answer. Check that file system, or the"
                + " program at the other end. Time is still served.";
    }

    private boolean isClosed() {
        return lastAttempt != Long.MAX_VALUE;
    }

    private boolean isRunning() {
        return begunAttempts > endedAttempts;
    }

    private boolean isHeldUp() {
        return (isRunning() || isDue)
                && scheduler.nanoTime() - (isRunning() ? startedNanos : dueNanos) >= PATIENCE.toNanos();
    }

    private void awaitAttempt(long attempt, long deadlineNanos) {
        try {
            while (endedAttempts < Math.min(attempt, lastAttempt) && !isHeldUp()) {
                long leftNanos = deadlineNanos - scheduler.nanoTime();
                if (leftNanos <= 0) {
                    return;
                }
                TimeUnit.NANOSECONDS.timedWait(this, leftNanos);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void schedule() {
        if (isDue && !isRunning()) {
            if (timer != null) {
                timer.cancel(false);
            }
            timer = scheduler.schedule(this::attempt, dueNanos - scheduler.nanoTime());
        }
    }

    private void attempt() {
        Runnable current;
        synchronized (this) {
            // A timer may fire just as it is replaced.
            if (!isDue || isRunning()) {
                return;
            }
            isDue = false;
            begunAttempts++;
            startedNanos = scheduler.nanoTime();
            current = work;
        }
        try {
            current.run();
            report(null, null);
        } catch (UserError e) {
            report(e.getMessage(), null);
        } catch (OutOfMemoryError e) {
            // A full heap ends the process, so this is what Java throws when it is refused a thread or a buffer.
            report(
                    subject + " lacks a thread or memory. Raise the limit on tasks, such as TasksMax or pids.max, or"
                            + " that on memory.",
                    null);
        } catch (RuntimeException | Error e) {
            report(subject + " has failed (" + e + "). If the host is not short of open files, please report it.", e);
        } finally {
            synchronized (this) {
                endedAttempts++;
                schedule();
                notifyAll();
            }
        }
    }

    /** Logs each fault once, and its end. */
    private void report(@Nullable String outcome, @Nullable Throwable trace) {
        synchronized (this) {
            if (outcome != null) {
                wakeAfter(RETRY);
            }
            if (Objects.equals(outcome, fault)) {
                return;
            }
            fault = outcome;
            if (outcome == null && isClosed()) {
                return;
            }
        }
        if (outcome == null) {
            LOG.info("{} works again", subject);
        } else {
            LOG.warn("{}", outcome, trace);
        }
    }
}
