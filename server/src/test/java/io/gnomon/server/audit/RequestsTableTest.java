package io.gnomon.server.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.audit.RequestsRow.Event;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RequestsTableTest {
    private static final Instant START = Instant.parse("2027-03-01T12:00:00Z");

    @TempDir
    Path folder;

    /** The server had answered 500 before its audit log was turned on. */
    private long answered = 500;

    /** Each minute 100 are answered, and a tenth as many limited. */
    @BeforeEach
    void record() {
        Recording recording = new Recording(folder, "run-a", START.toString())
                .follow("gps", 0.001)
                .pass(200);
        RequestsRecorder recorder =
                new RequestsRecorder("run-a", () -> List.of(answered, answered / 10, 0L, 0L, 0L, 0L));
        for (int minute = 1; minute <= 3; minute++) {
            answered += 100;
            recording.folder.add(recorder.row(START.plusSeconds(60L * minute), Event.COUNTS, "", ""));
        }
        recording.folder.add(recorder.row(
                START.plusSeconds(190), Event.BLOCK, "198.51.100.0/22", Csv.time(START.plusSeconds(3790))));
        recording.folder.flush();
    }

    private AuditReport report(Instant from) {
        return AuditAnalysis.of(folder, new AuditAnalysis.Question(from, null, null), _ -> {});
    }

    @Test
    void theReportCountsWhatWasDroppedInItsPeriodAndListsTheBlocks() {
        assertThat(report(null).requests()).containsEntry("answered", 300L).containsEntry("limited", 30L);
        assertThat(report(START.plusSeconds(120)).requests()).containsEntry("answered", 100L);
        assertThat(AuditReportText.of(report(null)))
                .containsPattern("dropped: limited +30 +9.091%")
                .contains("1 run in 1 file", "198.51.100.0/22  blocked until 2027-03-01 13:03:10");
    }

    @Test
    void aCopyThatASpreadsheetHasSavedChangesNothing() throws IOException {
        AuditReport original = report(null);
        String text = Files.readString(folder.resolve("requests-2027-03-01.csv"));
        Files.writeString(
                folder.resolve("copy.csv"), "\ufeff" + text.replace(',', ';').replace("\n", "\r\n"));
        assertThat(report(null).requests()).isEqualTo(original.requests());
        assertThat(report(null).blocks()).isEqualTo(original.blocks()).hasSize(1);
        assertThat(report(null).notes()).isEmpty();
    }
}
