package io.gnomon.server.clock;

import io.gnomon.core.sync.Memory;
import java.nio.file.Path;

/** Lets the state files' target reach {@link MemoryFile}. */
public final class StoredMemory {
    private StoredMemory() {}

    public static Memory load(Path stateFolder) {
        return new MemoryFile(stateFolder).load();
    }
}
