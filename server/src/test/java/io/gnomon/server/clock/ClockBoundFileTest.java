package io.gnomon.server.clock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.testkit.ClockBoundReader;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClockBoundFileTest {
    @TempDir
    Path folder;

    /** Every field follows from the number, so that a mixture of two records shows. */
    private static ClockBoundRecord numbered(int number) {
        long asOfNanos = number * 1_000_000_001L;
        return new ClockBoundRecord(ClockBoundRecord.Status.SYNCHRONISED, asOfNanos, asOfNanos + 8, -asOfNanos, number);
    }

    @Test
    void aReaderNeverSeesATornRecord() throws Exception {
        Path path = folder.resolve("shm0");
        try (ClockBoundFile file = ClockBoundFile.open(path)) {
            file.write(numbered(0));
            ClockBoundReader reader = ClockBoundReader.map(path);
            AtomicBoolean isDone = new AtomicBoolean();
            Thread writer = Thread.ofPlatform().start(() -> {
                // Fewer than one turn of the generation, which no reader could tell from none.
                for (int number = 1; number < 30_000; number++) {
                    file.write(numbered(number));
                }
                isDone.set(true);
            });
            do {
                ClockBoundReader.Entry entry = reader.read();
                long asOf = entry.maxDriftPpb() * 1_000_000_001L;
                assertThat(entry.asOf() == asOf && entry.voidAfter() == asOf + 8 && entry.bound() == -asOf)
                        .as("%s", entry)
                        .isTrue();
            } while (!isDone.get());
            writer.join();
        }
    }

    @Test
    void theGenerationRollsOverToTwo() throws IOException {
        Path path = folder.resolve("shm0");
        try (ClockBoundFile file = ClockBoundFile.open(path)) {
            for (int generation = 2; generation < 0xfffe; generation += 2) {
                file.write(numbered(1));
            }
            ClockBoundReader reader = ClockBoundReader.map(path);
            assertThat(reader.read().generation()).isEqualTo(0xfffe);
            file.write(numbered(1));
            assertThat(reader.read().generation()).isEqualTo(2);
        }
    }

    @Test
    void aClientKeepsItsMappingThroughARestartEvenFromTheMiddleOfAnUpdate() throws IOException {
        Path path = folder.resolve("clockbound/shm0");
        ClockBoundReader reader;
        try (ClockBoundFile first = ClockBoundFile.open(path)) {
            first.write(numbered(1));
            reader = ClockBoundReader.map(path);
            assertThatThrownBy(() -> ClockBoundFile.open(path)).hasMessageContaining("another gnomon");
        }
        assertThat(reader.read().status()).isEqualTo(ClockBoundReader.UNKNOWN);
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
                .isEqualTo("rw-r--r--");
        byte[] interrupted = Files.readAllBytes(path);
        interrupted[14] = 7;
        Files.write(path, interrupted);
        try (ClockBoundFile second = ClockBoundFile.open(path)) {
            second.write(numbered(2));
            assertThat(reader.read().maxDriftPpb()).isEqualTo(2);
            assertThat(reader.read().generation()).isEqualTo(10);
            assertThat(second.isIntact()).isTrue();
            Files.delete(path);
            assertThat(second.isIntact()).isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3, 40})
    void aFileThatIsCutShortIsMendedInPlace(int length) throws IOException {
        Path path = folder.resolve("shm0");
        ClockBoundReader reader;
        try (ClockBoundFile file = ClockBoundFile.open(path);
                FileChannel other = FileChannel.open(path, StandardOpenOption.WRITE)) {
            reader = ClockBoundReader.map(path);
            other.truncate(length);
            assertThat(file.isIntact()).isFalse();
        }
        try (ClockBoundFile file = ClockBoundFile.open(path)) {
            file.write(numbered(7));
            assertThat(reader.read().maxDriftPpb()).isEqualTo(7);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {5, ClockBoundSegment.BYTES, 500})
    void aFileThatHoldsSomethingElseIsKept(int length) throws IOException {
        Path path = Files.writeString(folder.resolve("notes"), "x".repeat(length));
        assertThatThrownBy(() -> ClockBoundFile.open(path)).hasMessageContaining("holds something else");
        assertThat(path).hasContent("x".repeat(length));
        assertThatThrownBy(() -> ClockBoundFile.open(folder)).hasMessageContaining("not a plain file");
    }
}
