package io.gnomon.server.files;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Hears from the kernel (inotify) when some paths may have changed. It listens in every folder on the way to each,
 * through links, and so also hears of a link that is swapped and of a folder that is made. For one thread.
 */
final class ChangeHints {
    /** As in Linux. */
    private static final int MAX_LINKS = 40;

    /** Stands for every name in a folder. */
    private static final String ANY_NAME = "/";

    private final @Nullable WatchService service = open();
    private Map<WatchKey, Set<String>> namesOfInterest = new HashMap<>();

    private static @Nullable WatchService open() {
        try {
            return FileSystems.getDefault().newWatchService();
        } catch (IOException | UnsupportedOperationException | OutOfMemoryError e) {
            // The last is Java's word for a host that gives it no thread.
            return null;
        }
    }

    /** Replaces the paths. Returns false if a change to one could pass unheard, as in a folder that may not be listed. */
    boolean listenTo(Collection<Path> paths) {
        Map<WatchKey, Set<String>> former = namesOfInterest;
        namesOfInterest = new HashMap<>();
        boolean hearsAll = true;
        for (Path path : paths) {
            try {
                hearsAll &= service != null && trace(path.toAbsolutePath(), MAX_LINKS);
            } catch (IOException e) {
                hearsAll = false;
            }
        }
        former.keySet().stream()
                .filter(key -> !namesOfInterest.containsKey(key))
                .forEach(WatchKey::cancel);
        return hearsAll;
    }

    /** Listens in each folder before looking into it, so that nothing can change in between. */
    private boolean trace(Path path, int linksLeft) throws IOException {
        Path folder = requireNonNull(path.getRoot());
        for (int i = 0; i < path.getNameCount(); i++) {
            listen(folder, path.getName(i).toString());
            Path next = folder.resolve(path.getName(i)).normalize();
            if (Files.isSymbolicLink(next)) {
                Path target = folder.resolve(Files.readSymbolicLink(next));
                boolean isLast = i + 1 == path.getNameCount();
                return linksLeft > 0
                        && trace(
                                isLast ? target : target.resolve(path.subpath(i + 1, path.getNameCount())),
                                linksLeft - 1);
            }
            if (!Files.isDirectory(next)) {
                return !isMountedAlone(next, folder);
            }
            folder = next;
        }
        listen(folder, ANY_NAME);
        return true;
    }

    /** A file that is mounted into a container is changed through a folder outside it. */
    private static boolean isMountedAlone(Path file, Path folder) throws IOException {
        return Files.exists(file)
                && file.getFileSystem().supportedFileAttributeViews().contains("unix")
                && !Files.getAttribute(file, "unix:dev").equals(Files.getAttribute(folder, "unix:dev"));
    }

    private void listen(Path folder, String name) throws IOException {
        WatchKey key = folder.register(requireNonNull(service), ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);
        namesOfInterest.computeIfAbsent(key, _ -> new HashSet<>()).add(name);
    }

    /** Returns true at a hint, and false once the time is up. */
    boolean await(Duration patience) throws InterruptedException {
        if (service == null) {
            Thread.sleep(patience);
            return false;
        }
        long deadlineNanos = System.nanoTime() + patience.toNanos();
        for (long left = patience.toNanos(); left > 0; left = deadlineNanos - System.nanoTime()) {
            WatchKey key = service.poll(left, TimeUnit.NANOSECONDS);
            if (key != null && isOfInterest(key)) {
                return true;
            }
        }
        return false;
    }

    private boolean isOfInterest(WatchKey key) {
        Set<String> names = namesOfInterest.getOrDefault(key, Set.of());
        boolean isOfInterest = names.contains(ANY_NAME);
        for (WatchEvent<?> event : key.pollEvents()) {
            // An event without a name says that some were lost.
            isOfInterest |=
                    event.context() == null || names.contains(event.context().toString());
        }
        boolean isFolderGone = !key.reset();
        return isOfInterest || (isFolderGone && !names.isEmpty());
    }
}
