package io.gnomon.server.parts;

import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The time and the threads of the parts. A test has virtual ones. */
interface PartScheduler {
    long nanoTime();

    /** Never waits or throws. Null if the task cannot be cancelled. */
    @Nullable
    Future<?> schedule(Runnable task, long delayNanos);
}
