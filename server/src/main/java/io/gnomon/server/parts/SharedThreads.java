package io.gnomon.server.parts;

import io.gnomon.linux.ThreadPriority;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The threads on which all parts work. A few are started at once, as a reserve for when the host will give no more. Whoever
 * takes the last free one starts another, so a part that is held up holds up no other.
 */
final class SharedThreads implements PartScheduler {
    private static final int RESERVE = 3;

    /** Set once a thread's priority is lowered. A new thread inherits it, as it does the priority. */
    private static final InheritableThreadLocal<@Nullable Integer> NICENESS = new InheritableThreadLocal<>();

    static final SharedThreads INSTANCE = new SharedThreads();

    private final ScheduledThreadPoolExecutor pool = new ScheduledThreadPoolExecutor(
            1, Thread.ofPlatform().name("parts-", 1).daemon().factory());
    private volatile int wantedNiceness;
    private int busy;

    private SharedThreads() {
        pool.setRemoveOnCancelPolicy(true);
        countBusy(0);
    }

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    public @Nullable Future<?> schedule(Runnable task, long delayNanos) {
        try {
            return pool.schedule(() -> run(task), delayNanos, TimeUnit.NANOSECONDS);
        } catch (OutOfMemoryError _) {
            // The pool queues a task before it tries to add a thread, so one of the others will run it.
            return null;
        }
    }

    void setNiceness(int steps) {
        wantedNiceness = steps;
    }

    private void run(Runnable task) {
        if (wantedNiceness > 0 && NICENESS.get() == null) {
            NICENESS.set(wantedNiceness);
            ThreadPriority.lower(wantedNiceness);
        }
        countBusy(1);
        try {
            task.run();
        } finally {
            countBusy(-1);
        }
    }

    private synchronized void countBusy(int change) {
        busy += change;
        try {
            pool.setCorePoolSize(Math.max(RESERVE, busy + 1));
            pool.prestartAllCoreThreads();
        } catch (OutOfMemoryError _) {
            // The host gives no more threads. Left larger, the pool would have each caller try to start one.
            pool.setCorePoolSize(Math.max(1, pool.getPoolSize()));
        }
    }
}
