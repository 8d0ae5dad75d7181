package io.gnomon.server.upstream;

import io.gnomon.core.Internal;
import io.gnomon.server.files.FileWatch;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.Folder;
import io.gnomon.server.settings.UserError;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a warning up while a folder of {@code source-dirs}, or a file in one, cannot be read. It parses nothing, since it
 * is tried again every few seconds. The main thread calls it.
 */
@Internal
public final class SourceDirsWatch implements AutoCloseable {
    private final Parts parts;
    private List<Path> folders = List.of();
    private @Nullable FileWatch watch;

    public SourceDirsWatch(Parts parts) {
        this.parts = parts;
    }

    public void configure(UpstreamSettings settings) {
        List<Path> wanted = settings.sourceDirs;
        if (!wanted.equals(folders)) {
            close();
            folders = wanted;
            if (!wanted.isEmpty()) {
                watch = new FileWatch(parts, "source-dirs", "The reading of source-dirs", wanted, () -> check(wanted));
                watch.wake();
            }
        }
    }

    private static void check(List<Path> folders) {
        for (Path folder : folders) {
            for (Path file : Folder.matching(folder, "*.sources")) {
                // One that has gone since the listing is no fault.
                if (!(Files.isRegularFile(file) && Files.isReadable(file))
                        && Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
                    throw new UserError("The sources in " + file + " are not used. Make it a plain file that the user "
                            + System.getProperty("user.name") + " may read, or remove it.");
                }
            }
        }
    }

    @Override
    public void close() {
        Optional.ofNullable(watch).ifPresent(FileWatch::close);
        watch = null;
    }
}
