package io.gnomon.server.files;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The thread that waits for the kernel's hints, and wakes every watch. Without it they only look more often. */
final class WatchThread {
    /** Catches what the kernel does not tell, such as a change made by another host of a network file system. */
    private static final Duration SLOW_INTERVAL = Duration.ofSeconds(30);

    /** Where the kernel's hints are known to be incomplete. */
    private static final Duration FAST_INTERVAL = Duration.ofSeconds(2);

    static final WatchThread INSTANCE = new WatchThread();

    private final Set<FileWatch> watches = ConcurrentHashMap.newKeySet();
    private volatile boolean hearsAll;
    private @Nullable Thread thread;

    private WatchThread() {}

    /**
     * Returns how soon the watch should look again if it is not woken.
     *
     * @param hasChanged its paths, or the links on the way to them, may be others now
     */
    synchronized Duration follow(FileWatch watch, boolean hasChanged) {
        boolean isNew = watches.add(watch);
        if (thread == null || !thread.isAlive()) {
            hearsAll = false;
            try {
                thread = Thread.ofPlatform().name("files").daemon().start(this::run);
            } catch (OutOfMemoryError _) {
                // The host gives no more threads. The next look tries again.
            }
        } else if (isNew || hasChanged) {
            hearsAll = false;
            thread.interrupt();
        }
        return hearsAll ? SLOW_INTERVAL : FAST_INTERVAL;
    }

    void remove(FileWatch watch) {
        watches.remove(watch);
    }

    private void run() {
        ChangeHints hints = new ChangeHints();
        while (true) {
            // Listening may hang with a file system, so the watches first learn not to count on it.
            hearsAll = false;
            watches.forEach(FileWatch::wake);
            hearsAll = hints.listenTo(
                    watches.stream().flatMap(watch -> watch.paths().stream()).toList());
            // For a change that came before its folder was listened to.
            watches.forEach(FileWatch::wake);
            try {
                // So that a busy folder cannot keep this thread busy.
                Thread.sleep(FileWatch.SETTLING_TIME);
                hints.await(Duration.ofDays(1));
            } catch (InterruptedException _) {
                // There are other paths to listen to.
            }
        }
    }
}
