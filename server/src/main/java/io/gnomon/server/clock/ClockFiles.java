package io.gnomon.server.clock;

import io.gnomon.core.Internal;
import io.gnomon.core.sync.Memory;
import io.gnomon.server.files.FileWatch;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The timekeeper's memory and the list of leap seconds, read and written away from the control thread. Only the
 * constructor waits, so that the first reply already has both.
 */
@Internal
public final class ClockFiles {
    private static final Duration LAST_WRITE_PATIENCE = Duration.ofSeconds(1);

    private final Parts parts;
    private final @Nullable MemoryFile memoryFile;
    private final Part state;

    /** Null until the file has been read. */
    private volatile @Nullable Memory loaded;

    /** Null until the timekeeper has something to keep. */
    private volatile @Nullable Memory latest;

    private @Nullable LeapFile leapFile;
    private @Nullable FileWatch leapFileWatch;

    public ClockFiles(ClockSettings settings, @Nullable Path stateDir, Parts parts) {
        this.parts = parts;
        memoryFile = stateDir == null ? null : new MemoryFile(stateDir);
        state = parts.add("state-dir", "The state folder", this::keepState);
        if (memoryFile != null) {
            state.runNow();
        }
        replaceLeapFile(settings.leapFile()).ifPresent(FileWatch::reportNow);
    }

    Parts parts() {
        return parts;
    }

    /** As found at the start. It is none if the folder did not answer in time. */
    Memory memory() {
        return Objects.requireNonNullElse(loaded, Memory.NONE);
    }

    void store(Memory memory) {
        latest = memory;
        state.wake();
    }

    @Nullable
    LeapFile leapFile() {
        return leapFile;
    }

    void watchLeapFile(@Nullable Path file) {
        replaceLeapFile(file).ifPresent(FileWatch::wake);
    }

    void close(Memory last) {
        watchLeapFile(null);
        latest = last;
        state.close(this::keepState);
    }

    /** After {@link #close}, for a caller that does not wait for all parts. */
    void awaitLastWrite() {
        state.awaitEnd(LAST_WRITE_PATIENCE);
    }

    private Optional<FileWatch> replaceLeapFile(@Nullable Path file) {
        Optional.ofNullable(leapFileWatch).ifPresent(FileWatch::close);
        leapFile = null;
        leapFileWatch = null;
        if (file != null) {
            leapFile = new LeapFile(file);
            leapFileWatch =
                    new FileWatch(parts, "clock.leap-file", "The leap-second file", List.of(file), leapFile::reread);
        }
        return Optional.ofNullable(leapFileWatch);
    }

    private void keepState() {
        if (memoryFile != null) {
            state.wakeAfter(Part.CHECK_INTERVAL);
            if (loaded == null) {
                loaded = memoryFile.load();
            }
            memoryFile.store(Objects.requireNonNullElse(latest, Memory.NONE));
        }
    }
}
