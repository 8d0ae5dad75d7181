package io.gnomon.server.supervise;

import io.gnomon.server.files.FileErrors;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;

/**
 * An empty file that exists only while this process is ready. Two processes on a host's network share
 * their ports, so a probe over the network cannot tell which of them answered.
 */
final class ReadyFile {
    private static final Duration CLOSING_PATIENCE = Duration.ofMillis(300);

    private final Path path;
    private final Part part;
    private volatile boolean isReady;

    /** Removes the file that a killed process left, and makes sure that a new one can be made. */
    ReadyFile(Path path, Parts parts) {
        this.path = path;
        part = parts.add("ready-file", "The ready file", this::write);
        try {
            if (Files.exists(path, LinkOption.NOFOLLOW_LINKS) && !isEmptyFile(path)) {
                throw new UserError(
                        "--ready-file: " + path + " is not an empty file, and would be lost. Name another path.");
            }
            Files.deleteIfExists(path);
        } catch (IOException e) {
            throw new UserError("--ready-file: " + path + " cannot be removed. Name a path of gnomon's own.", e);
        }
        Path folder = path.toAbsolutePath().getParent();
        if (folder == null || !Files.isDirectory(folder) || !Files.isWritable(folder)) {
            throw new UserError("--ready-file: " + path + " cannot be made. Name a file in a writable folder.");
        }
    }

    /** Each call renews the file's time, by which a probe can tell that the process has died or hung. */
    void update(boolean isNowReady) {
        boolean hasChanged = isNowReady != isReady;
        isReady = isNowReady;
        if (hasChanged) {
            part.runNow();
        } else {
            part.wake();
        }
    }

    void close() {
        isReady = false;
        part.close(this::write);
        part.awaitEnd(CLOSING_PATIENCE);
    }

    private void write() {
        try {
            if (isReady) {
                FileErrors.refuseSpecial(path);
                Files.write(
                        path,
                        new byte[0],
                        StandardOpenOption.CREATE,
                        StandardOpenOption.TRUNCATE_EXISTING,
                        LinkOption.NOFOLLOW_LINKS);
            } else {
                Files.deleteIfExists(path);
            }
        } catch (IOException e) {
            throw new UserError(
                    "The ready file " + path + " cannot be kept up to date (" + FileErrors.reason(e)
                            + "). Check that its folder is writable.",
                    e);
        }
    }

    private static boolean isEmptyFile(Path path) throws IOException {
        BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        return file.isRegularFile() && file.size() == 0;
    }
}
