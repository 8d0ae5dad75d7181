package io.gnomon.server.files;

import io.gnomon.core.Internal;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * Reports that files, or the files in folders, may have changed.
 *
 * <p>It compares the outcome of {@code stat} every few seconds. Unlike inotify, that sees a swapped link anywhere in the
 * path (Kubernetes, certbot), a folder that appears later, a file mounted into a container, and a network file system.
 */
@Internal
public final class FileWatch implements AutoCloseable {
    /**
     * Changes come in bursts, as at a boot, and each look costs an idle server a wake-up. So after a start or a change
     * the pauses are 0.25 s, 0.5 s, 0.75 s and so on, and reach {@link Part#CHECK_INTERVAL} within a minute.
     */
    private static final long PAUSE_STEP_MILLIS = 250;

    /** A large folder costs more to look at, so it waits longer: 10 s with 1,000 files, and 30 s with 3,000 or more. */
    private static final long MILLIS_PER_ENTRY = 10;

    private static final long MAX_PAUSE_MILLIS = 30_000;

    /** How long a change must stand, since a certificate and its key are not replaced at the same instant. */
    private static final Duration SETTLING_TIME = Duration.ofMillis(300);

    /** Files that never stand still are reported all the same, after this many looks. */
    private static final int MAX_UNSETTLED_POLLS = 10;

    /** A folder with more is refused by whoever reads it. Its own change time shows when files go. */
    private static final int MAX_ENTRIES = 50_001;

    /** The change time moves with the content, the mode and the owner, and no program can set it back. */
    private static final String ATTRIBUTES =
            FileSystems.getDefault().supportedFileAttributeViews().contains("unix")
                    ? "unix:isDirectory,fileKey,size,ctime"
                    : "isDirectory,fileKey,size,lastModifiedTime";

    private final List<Path> paths;
    private final Runnable onChange;
    private final Part part;
    private final AtomicBoolean mustReport = new AtomicBoolean();
    private @Nullable Map<Path, Object> reported;
    private Map<Path, Object> lastSeen = Map.of();
    private int unsettledPolls;
    private long pauseMillis;
    private volatile boolean isClosed;

    /**
     * A watch that is a {@link Part}, and begins with {@link #reportNow}.
     *
     * @param paths files or folders, which need not exist; a folder stands for the entries directly in it
     * @param onChange the part's work, which may read. It runs after each change, and again for as long as it throws.
     *     The content may turn out to be the same.
     */
    public FileWatch(Parts parts, String setting, String subject, List<Path> paths, Runnable onChange) {
        this.paths = List.copyOf(paths);
        this.onChange = onChange;
        part = parts.add(setting, subject, this::look);
    }

    /**
     * A watch whose failures are only logged. It does no I/O on the calling thread, and reports once soon after the start,
     * so that no change since the caller's own reading is missed.
     */
    public static FileWatch start(List<Path> paths, Runnable onChange) {
        FileWatch watch = new FileWatch(new Parts(), "", "The watch on " + paths, paths, onChange);
        watch.wake();
        return watch;
    }

    /** Reports whether or not anything has changed, and waits for that as {@link Part#runNow} does. */
    public void reportNow() {
        mustReport.set(true);
        part.runNow();
    }

    /** Has it look for a change. Never waits. */
    public void wake() {
        part.wake();
    }

    /** Never waits, so a report that is under way may still finish. */
    @Override
    public void close() {
        isClosed = true;
        part.close(() -> {});
    }

    private void look() {
        try {
            while (poll()) {
                Thread.sleep(SETTLING_TIME);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            part.wakeAfter(nextPause());
        }
    }

    Duration nextPause() {
        pauseMillis = Math.min(pauseMillis + PAUSE_STEP_MILLIS, Part.CHECK_INTERVAL.toMillis());
        return Duration.ofMillis(Math.clamp(lastSeen.size() * MILLIS_PER_ENTRY, pauseMillis, MAX_PAUSE_MILLIS));
    }

    /** Returns whether a change has been seen that is not yet reported. */
    boolean poll() {
        boolean isForced = mustReport.getAndSet(false);
        Map<Path, Object> seen = new HashMap<>();
        paths.forEach(path -> describe(path, seen));
        boolean hasSettled = seen.equals(lastSeen);
        lastSeen = seen;
        if (isClosed || (seen.equals(reported) && !isForced)) {
            unsettledPolls = 0;
            return false;
        }
        if (!isForced && !hasSettled && ++unsettledPolls < MAX_UNSETTLED_POLLS) {
            return true;
        }
        unsettledPolls = 0;
        // It stays null if the report throws, so that the next look reports again.
        reported = null;
        onChange.run();
        reported = seen;
        pauseMillis = 0;
        return false;
    }

    private static void describe(Path path, Map<Path, Object> seen) {
        Map<String, Object> attributes = attributes(path);
        seen.put(path, fingerprint(attributes));
        if (Boolean.TRUE.equals(attributes.get("isDirectory"))) {
            try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                StreamSupport.stream(entries.spliterator(), false)
                        .limit(MAX_ENTRIES)
                        .forEach(entry -> seen.put(entry, fingerprint(attributes(entry))));
            } catch (IOException | DirectoryIteratorException e) {
                seen.put(path, e.getClass());
            }
        }
    }

    /** The attributes themselves take 400 bytes a file, and a folder may hold 50,000. */
    private static long fingerprint(Map<String, Object> attributes) {
        return (long) attributes.toString().hashCode() << Integer.SIZE ^ attributes.hashCode();
    }

    private static Map<String, Object> attributes(Path path) {
        try {
            // Asking first spares a missing path the cost of an exception at every poll.
            return Files.exists(path) ? Files.readAttributes(path, ATTRIBUTES) : Map.of();
        } catch (IOException e) {
            return Map.of();
        }
    }
}
