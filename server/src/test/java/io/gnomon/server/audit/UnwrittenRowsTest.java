package io.gnomon.server.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.audit.AuditAnalysis.Question;
import io.gnomon.testkit.TriesLimit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UnwrittenRowsTest {
    @ParameterizedTest
    @ValueSource(ints = {10_000, 100_000})
    @TriesLimit("Audit rows that cannot be written")
    void theLatestWaitAndTheRestAreAGap(int rows, @TempDir Path scratch) throws IOException {
        Path folder = scratch.resolve("audit");
        Recording recording = new Recording(folder, "run-a", "2026-03-01T00:00:00Z")
                .follow("a", 0.001)
                .flush();
        Path aside = Files.move(folder, scratch.resolve("aside"));
        Files.createFile(folder);
        for (int written = 0; written < rows; written += 1000) {
            assertThatThrownBy(recording.pass(1000)::flush).hasMessageContaining("cannot be written");
        }
        Files.delete(folder);
        Files.move(aside, folder);
        recording.flush();

        assertThat(AuditAnalysis.of(folder, new Question(null, null, null), _ -> {})
                        .secondsByState())
                .containsEntry("synchronised", rows == 10_000 ? 10_000.0 : 9999.0)
                .containsEntry("no_record", rows == 10_000 ? 0 : rows - 9999.0);
    }
}
