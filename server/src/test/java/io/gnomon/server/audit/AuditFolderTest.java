package io.gnomon.server.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.clock.ClockState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditFolderTest {
    private static final String NOON = "2026-03-31T12:00:00Z";

    @TempDir
    Path folder;

    @Test
    void deletesOnlyItsOwnFilesAndOnlyOnceAllTheirRowsAreOld() throws IOException {
        create(
                "clock-2026-02-28.csv",
                "samples-2026-02-28.2.csv",
                "clock-2026-03-01.csv",
                "clock-2026-02-28 copy.csv",
                "clock-2026-02-30.csv");

        new Recording(folder, "run-a", NOON).follow("a", 0.001).stop();

        assertThat(names())
                .containsExactly(
                        "clock-2026-02-28 copy.csv",
                        "clock-2026-02-30.csv",
                        "clock-2026-03-01.csv",
                        "clock-2026-03-31.csv");
    }

    @Test
    void aHostClockYearsAheadDoesNotWipeTheRecord() throws IOException {
        create("clock-2026-03-29.csv", "clock-2026-03-30.csv");

        new Recording(folder, "run-a", "2036-01-01T00:00:00Z")
                .change(ClockState.LOCAL, "", Double.NaN)
                .stop();

        assertThat(names()).contains("clock-2026-03-29.csv", "clock-2026-03-30.csv");
    }

    @Test
    void aServerThatIsNeverCheckedStillPrunes() throws IOException {
        create("clock-2026-03-01.csv", "clock-2026-03-02.csv", "clock-2026-03-03.csv");

        new Recording(new AuditSettings(folder, Duration.ofDays(1), true, "", Map.of()), "run-a", NOON).stop();

        assertThat(names()).containsExactly("clock-2026-03-02.csv", "clock-2026-03-03.csv", "clock-2026-03-31.csv");
    }

    @Test
    void aFileThatWasSavedAgainIsLeftAlone() throws IOException {
        Path resaved = Files.writeString(folder.resolve("clock-2026-03-31.csv"), ClockRow.HEADER.replace(',', ';'));

        new Recording(folder, "run-a", NOON).stop();

        assertThat(resaved).hasContent(ClockRow.HEADER.replace(',', ';'));
        assertThat(Files.readAllLines(folder.resolve("clock-2026-03-31.2.csv"))).hasSize(3);
    }

    @Test
    void aFailingDiskCostsNoRow() throws IOException {
        Path blocked = Files.createFile(folder.resolve("audit"));
        Recording recording = new Recording(blocked, "run-a", NOON);
        for (int attempt = 0; attempt < 2; attempt++) {
            assertThatThrownBy(recording.pass(3)::flush).hasMessageContainingAll("it is not a folder", "audit.dir");
        }
        Files.delete(blocked);
        recording.stop();

        assertThat(Files.readAllLines(blocked.resolve("clock-2026-03-31.csv"))).hasSize(9);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            =1+1             | '=1+1
            ` @A1`           | '@A1
            -2               | '-2
            1e5              | '1e5
            3/4              | '3/4
            192.168.100.200  | '192.168.100.200
            192.0.2.1:123    | 192.0.2.1:123
            a;=1             | "a,=1"
            `a\t=1`          | a =1
            a"b              | "a""b"
            /dev/ttyS0       | /dev/ttyS0
            """)
    void textStaysTextInASpreadsheet(String text, String cell) {
        assertThat(Csv.text(text)).isEqualTo(cell);
    }

    private void create(String... names) throws IOException {
        for (String name : names) {
            Files.createFile(folder.resolve(name));
        }
    }

    private List<String> names() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).sorted().toList();
        }
    }
}
