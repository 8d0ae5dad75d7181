package io.gnomon.server.clock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.sync.Memory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryFileTest {
    private static final Memory MEMORY = new Memory(-12.5e-6, 1_800_000_000_123_456_789L);

    @TempDir
    Path folder;

    @Test
    void whatIsStoredComesBackAndLeavesOneFile() throws IOException {
        Path state = folder.resolve("made/on/demand");
        new MemoryFile(state).store(MEMORY);
        assertThat(new MemoryFile(state).load()).isEqualTo(MEMORY);
        assertThat(state.toFile().list()).containsExactly("clock");
        assertThat(Files.readString(state.resolve("clock")))
                .isEqualTo("gnomon-clock 1\nfrequency-ppm 12.500000\nlast-time 2027-01-15T08:00:00.123456789Z\n");
    }

    @Test
    void theTimeIsKeptBeforeTheFrequencyIsKnown() {
        Memory early = new Memory(Double.NaN, MEMORY.lastTimeNanos());
        new MemoryFile(folder).store(early);
        assertThat(new MemoryFile(folder).load()).isEqualTo(early);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "gnomon-clock 1\nfrequency-ppm 12.5",
                "gnomon-clock 2\nfrequency-ppm 12.5\nlast-time 2027-01-15T08:00:00Z\n",
                "gnomon-clock 1\nfrequency-ppm 12.5\nlast-time 2027-01-\n",
                "gnomon-clock 1\nfrequency-ppm 12.5\nlast-time 9027-01-15T08:00:00Z\n"
            })
    void aDamagedFileIsSetAside(String text) throws IOException {
        Files.writeString(folder.resolve("clock"), text);
        assertThat(new MemoryFile(folder).load()).isEqualTo(Memory.NONE);
        assertThat(folder.resolve("clock.unreadable")).hasContent(text);
    }

    @Test
    void aFolderThatCannotBeWrittenIsTriedAgain() throws IOException {
        Path blocked = Files.createFile(folder.resolve("state"));
        MemoryFile file = new MemoryFile(blocked);
        assertThatThrownBy(() -> file.store(MEMORY)).hasMessageContaining("Cannot write to");
        Files.delete(blocked);
        file.store(MEMORY);
        assertThat(new MemoryFile(blocked).load()).isEqualTo(MEMORY);
    }
}
