package io.gnomon.server.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A year of files in which the bound is crossed at every row. To save time each day has 200 rows and the heap is a sixth
 * of the shipped one, in which the rows at the crossings would not fit.
 */
class LongReportIT {
    private static final List<String> SMALL_HEAP = List.of("-Xmx16m");
    private static final int DAYS = 365;
    private static final int ROWS_A_DAY = 200;

    @TempDir
    Path folder;

    @Test
    void aYearOfCrossingsIsListedWholeAndInOrder() throws Exception {
        writeDays(DAYS);
        Path json = folder.resolve("report.json");
        Child.run(folder, "sh", "-c", report("--json") + " >" + json);

        try (Stream<String> lines = Files.lines(json)) {
            List<String> starts = lines.dropWhile(line -> !line.contains("over_limit"))
                    .takeWhile(line -> !line.contains("unchecked"))
                    .filter(line -> line.contains("\"from\""))
                    .toList();
            assertThat(starts).hasSize(DAYS * ROWS_A_DAY / 2).isSorted();
            assertThat(starts.getFirst()).contains("2026-01-01T00:00:01.");
            assertThat(starts.getLast()).contains("2026-12-31T00:03:19.");
        }
    }

    @Test
    void aFileWithoutLineEndsCostsOneNote() throws Exception {
        writeDays(1);
        Files.writeString(folder.resolve("clock-2026-01-02.csv"), ClockRow.HEADER + "\n" + "x".repeat(40 << 20));

        assertThat(Child.run(folder, "sh", "-c", report("")))
                .contains("Bound over 1 ms: 100", "clock-2026-01-02.csv: skipped line 2");
    }

    @Test
    void progressShowsOnATerminalAlone() throws Exception {
        writeDays(4);

        assertThat(Child.run(folder, "sh", "-c", report("")))
                .contains("Bound over 1 ms: 400")
                .doesNotContain("\r", "Reading");
        assertThat(Child.run(
                        folder,
                        Prerequisites.program("script").toString(),
                        "-qec",
                        report("") + " >report",
                        "/dev/null"))
                .containsPattern("Reading the files: [1-9]\\d%")
                .endsWith("\r\033[K");
        assertThat(folder.resolve("report")).content().startsWith("Period");
    }

    private String report(String flag) {
        return GnomonProcess.command(SMALL_HEAP, "report", folder.toString(), "--bound", "1ms").stream()
                        .collect(Collectors.joining("' '", "'", "' "))
                + flag;
    }

    /** Each day is a run, and the runs' names are in no order. */
    private void writeDays(int days) throws IOException {
        for (int day = 0; day < days; day++) {
            LocalDate date = LocalDate.of(2026, 1, 1).plusDays(day);
            Instant midnight = date.atStartOfDay().toInstant(ZoneOffset.UTC);
            try (Writer out = Files.newBufferedWriter(folder.resolve("clock-" + date + ".csv"))) {
                out.write(ClockRow.HEADER + "\n");
                for (int row = 0; row < ROWS_A_DAY; row++) {
                    out.write(midnight.plusSeconds(row).toString().replace("Z", ".000000Z") + ",run-" + day * 101 % DAYS
                            + "," + (row + 1) + "," + row + ",tick,synchronised,a,2,0,"
                            + (row % 2 == 0 ? "0.0005" : "0.002") + ",0,,,1\n");
                }
            }
        }
    }
}
