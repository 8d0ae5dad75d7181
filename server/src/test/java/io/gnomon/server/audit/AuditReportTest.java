package io.gnomon.server.audit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.gnomon.core.clock.ClockState;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.audit.AuditAnalysis.Question;
import io.gnomon.server.audit.AuditReport.Interval;
import io.gnomon.server.audit.AuditReport.SourceChange;
import io.gnomon.server.audit.AuditReport.Step;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AuditReportTest {
    private static final String NOON = "2026-03-01T12:00:00Z";
    private static final String FILE = "clock-2026-03-01.csv";

    @TempDir
    Path folder;

    @Test
    void tellsHowFarAndWhen() {
        anEventfulMinute();

        AuditReport report = AuditAnalysis.of(folder, new Question(null, null, Duration.ofMillis(5)), _ -> {});

        assertThat(AuditReportText.of(report)).isEqualTo("""
                Period              2026-03-01 12:00:00 to 2026-03-01 12:01:00 UTC
                Record              1 run in 1 file
                Largest bound       12.4 ms at 2026-03-01 12:00:31 (holdover)
                Largest offset      -1.23 ms at 2026-03-01 12:00:31 (holdover)
                Largest host error  513 ms at 2026-03-01 12:00:31 (holdover)

                For the 45 s in which sources checked it, the served time was within 12.4 ms of UTC by the server's own bound.
                For 10 s clients were given local time, which may have been any distance from UTC.
                For 5 s clients were told not to use this server.
                It was within 5 ms for 60.000% of the period.
                Breach: the bound was over 5 ms for 9 s.
                Breach: local time was served for 10 s.

                STATE           TIME    SHARE
                starting         5 s   8.333%
                synchronised    30 s  50.000%
                holdover        15 s  25.000%
                unsynchronised     0       0%
                local           10 s  16.667%
                no record          0       0%

                Bound over 5 ms: 1
                  2026-03-01 12:00:31 to 2026-03-01 12:00:40  9 s  holdover

                Unchecked time: 2
                  2026-03-01 12:00:00 to 2026-03-01 12:00:05   5 s  starting: waiting
                  2026-03-01 12:00:40 to 2026-03-01 12:00:50  10 s  local: a reason, with "quotes"

                Gaps: none

                Steps: none

                Changes of source: 2
                  2026-03-01 12:00:05  a, the first listed for its run
                  2026-03-01 12:00:50  =b, in place of a
                """);
    }

    @Test
    void localTimeAloneGetsNoBound() {
        new Recording(folder, "run-a", NOON)
                .change(ClockState.LOCAL, "", Double.NaN)
                .pass(9)
                .stop();

        assertThat(report().largestBound()).isNull();
        assertThat(AuditReportText.of(report())).contains("nothing is known of its distance from UTC");
    }

    @Test
    void eachGapHasItsLengthAndCause() throws IOException {
        new Recording(folder, "run-c", NOON)
                .follow("a", 0.001)
                .pass(10)
                .stall(59)
                .pass(11)
                .stop();
        new Recording(folder, "run-b", "2026-03-01T12:02:00Z")
                .follow("a", 0.001)
                .pass(10)
                .flush();
        new Recording(folder, "run-a", "2026-03-01T12:03:00Z")
                .follow("a", 0.001)
                .pass(10)
                .stop();
        edit(text -> text.replaceAll(".*,run-a,[56],.*\n", ""));

        assertThat(report().gaps())
                .extracting(Interval::from, Interval::seconds, Interval::reason)
                .containsExactly(
                        tuple("2026-03-01T12:00:10.000000Z", 60.0, "the server was stalled, or its host suspended"),
                        tuple("2026-03-01T12:01:20.000000Z", 40.0, "the server or its log was stopped"),
                        tuple("2026-03-01T12:02:10.000000Z", 50.0, "no stop row: a crash, a kill, or lost rows"),
                        tuple("2026-03-01T12:03:02.000000Z", 3.0, "2 rows are missing while the server ran"));
        assertThat(report().secondsByState())
                .containsEntry("synchronised", 37.0)
                .containsEntry("no_record", 153.0);
    }

    @Test
    void stepsOverMidnightMakeNoGapAndCountNoTimeTwice() {
        new Recording(folder, "run-a", "2026-03-01T23:59:50Z")
                .follow("a", 0.001)
                .pass(15)
                .step(Duration.ofSeconds(-20))
                .pass(5)
                .step(Duration.ofSeconds(900))
                .pass(10)
                .stop();

        assertThat(report().files()).isEqualTo(2);
        assertThat(report().gaps()).isEmpty();
        assertThat(report().secondsByState()).containsEntry("synchronised", 30.0);
        assertThat(report().steps())
                .containsExactly(
                        new Step("2026-03-01T23:59:45.000000Z", -20, "step", "synchronised"),
                        new Step("2026-03-02T00:14:50.000000Z", 900, "step", "synchronised"));
        assertThat(AuditReportText.of(report())).contains("it was stepped by +15 min, so for some time before");
    }

    @Test
    void aBootIn1970IsDatedByTheTimeThatCameLater() {
        new Recording(folder, "run-a", NOON).follow("a", 0.001).pass(10).stop();
        new Recording(folder, "run-b", "1970-01-01T00:00:00Z")
                .pass(20)
                .step(Duration.between(Instant.ofEpochSecond(20), Instant.parse("2026-03-01T12:01:00Z")))
                .follow("a", 0.001)
                .pass(10)
                .stop();

        assertThat(report().from()).isEqualTo("2026-03-01T12:00:00.000000Z");
        assertThat(report().gaps()).extracting(Interval::seconds).containsExactly(30.0);
        assertThat(report().secondsByState()).containsEntry("starting", 20.0);
    }

    @Test
    void theOscillatorsDriftIsNoGap() {
        new Recording(folder, "run-a", NOON)
                .follow("a", 0.001)
                .pass(5)
                .drift(Duration.ofSeconds(30))
                .pass(5)
                .stop();
        new Recording(folder, "run-b", "2026-03-01T12:00:42Z")
                .follow("a", 0.001)
                .stop();

        assertThat(report().gaps()).extracting(Interval::seconds).containsExactly(2.0);
    }

    @Test
    void aTakeOverLeavesNoGap() {
        Recording older =
                new Recording(folder, "run-a", NOON).follow("a", 0.001).pass(8).flush();
        new Recording(folder, "run-b", "2026-03-01T12:00:08Z")
                .follow("b", 0.002)
                .pass(10)
                .stop();
        older.pass(2).stop();

        assertThat(report().gaps()).isEmpty();
        assertThat(report().sourceChanges()).extracting(SourceChange::source).containsExactly("a", "b");
        assertThat(report().notes()).singleElement().asString().startsWith("Runs overlap by 2 s");
    }

    @Test
    void aLineTornAnywhereCostsThatLineAlone() throws IOException {
        new Recording(folder, "run-a", NOON)
                .follow("a", 0.001)
                .pass(3)
                .change(ClockState.HOLDOVER, "", 0.25)
                .flush();
        String whole = Files.readString(folder.resolve(FILE));

        for (int end = whole.lastIndexOf("2026") + 1; end < whole.length() - 1; end++) {
            Files.writeString(folder.resolve(FILE), whole.substring(0, end));
            new Recording(folder, "run-b", "2026-03-01T12:01:00Z")
                    .follow("a", 0.002)
                    .pass(3)
                    .stop();

            AuditReport report = report();
            assertThat(report.largestBound().seconds()).isEqualTo(0.002);
            assertThat(report.secondsByState()).containsEntry("synchronised", 6.0);
            assertThat(report.notes()).singleElement().asString().contains(FILE, "line 7");
        }
    }

    @Test
    void aPeriodWiderThanTheRecordHasGapsAtItsEnds() {
        anEventfulMinute();

        AuditReport report = AuditAnalysis.of(
                folder,
                new Question(Instant.parse("2026-03-01T12:00:50Z"), Instant.parse("2026-03-01T12:02:00Z"), null),
                _ -> {});

        assertThat(report.largestBound().seconds()).isEqualTo(0.002);
        assertThat(report.gaps()).extracting(Interval::seconds).containsExactly(60.0);
    }

    static Stream<Named<UnaryOperator<String>>> resavings() {
        return Stream.of(
                Named.of("a mark and CRLF", text -> "\uFEFF" + text.replace("\n", "\r\n")),
                Named.of("a title and blank rows", text -> "Audit\n\n" + text.replace("\n", "\n,,,,\n")),
                Named.of(
                        "semicolons and decimal commas",
                        cells(";", cell -> cell.matches("[-\\d.]+") ? cell.replace('.', ',') : cell)),
                Named.of("tabs and capitals", cells("\t", cell -> cell.replace("synchronised", "Synchronised"))),
                Named.of(
                        "exponents",
                        cells(
                                ",",
                                cell -> cell.matches("-?\\d+\\.\\d+")
                                        ? String.format(Locale.ROOT, "%.8E", Double.valueOf(cell))
                                        : cell)),
                Named.of("times with no zone", text -> text.replaceAll("T(.{8})\\.0+Z", " $1")),
                Named.of("times of another zone", text -> text.replaceAll("T12(.{6})\\.0+Z", "T14$1+02:00")),
                Named.of("sorted at random", text -> {
                    List<String> lines = new ArrayList<>(text.lines().toList());
                    Collections.shuffle(lines.subList(1, lines.size()), new Random(1));
                    return String.join("\n", lines);
                }));
    }

    @ParameterizedTest
    @MethodSource("resavings")
    void aSpreadsheetChangesNothing(UnaryOperator<String> resave) throws IOException {
        anEventfulMinute();
        AuditReport original = report();

        edit(resave);

        assertThat(Json.GSON.toJson(report())).isEqualTo(Json.GSON.toJson(original));
    }

    @Test
    void aPackedCopyInUtf16IsReadAndCountedOnce() throws IOException {
        anEventfulMinute();
        AuditReport original = report();
        try (OutputStream copy = new GZIPOutputStream(Files.newOutputStream(folder.resolve("copy.csv.gz")))) {
            copy.write(Files.readString(folder.resolve(FILE)).getBytes(UTF_16));
        }

        assertThat(report().secondsByState()).isEqualTo(original.secondsByState());
        assertThat(report().notes()).containsExactly("66 rows were there more than once, and are counted once.");
    }

    @Test
    void aRowThatIsNotUtf8IsCountedAndNamed() throws IOException {
        anEventfulMinute();
        AuditReport original = report();
        Path file = folder.resolve(FILE);
        String accented = Files.readString(file).replaceAll("(?m),1$", "\u00e9,1");
        Files.writeString(file, accented, ISO_8859_1);

        assertThat(report().secondsByState()).isEqualTo(original.secondsByState());
        assertThat(report().notes())
                .containsExactly(FILE + ": line 2 has a character that is not in UTF-8. Save the file as UTF-8.");
    }

    @Test
    void copiesThatOverlapInPartMakeOneRecord() throws IOException {
        anEventfulMinute();
        String original = Json.GSON.toJson(report().secondsByState()) + Json.GSON.toJson(report().unchecked());
        List<String> lines = Files.readAllLines(folder.resolve(FILE));
        Files.write(folder.resolve(FILE), lines.subList(0, 21));
        Files.write(
                folder.resolve("a.csv"),
                Stream.concat(Stream.of(lines.getFirst()), lines.stream().skip(11))
                        .toList());

        assertThat(Json.GSON.toJson(report().secondsByState()) + Json.GSON.toJson(report().unchecked()))
                .isEqualTo(original);
        assertThat(report().notes()).containsExactly("10 rows were there more than once, and are counted once.");
    }

    @Test
    void whatWouldTakeAGuessIsRefused() throws IOException {
        assertThatThrownBy(this::report).isInstanceOf(UserError.class).hasMessageContaining("holds no audit log");
        anEventfulMinute();
        String original = Files.readString(folder.resolve(FILE));

        edit(_ -> original.replace("2026-03-01T", "01/03/2026 "));
        assertThatThrownBy(this::report).hasMessageContainingAll(FILE, "line 2", "01/03/2026", "year first");
        edit(_ -> original.replace(",1\n", ",2\n"));
        assertThatThrownBy(this::report).hasMessageContaining("format 2");
        edit(_ -> original.replace("bound_s", "b"));
        assertThatThrownBy(this::report).hasMessageContaining("lacks the column bound_s");
    }

    private void anEventfulMinute() {
        new Recording(folder, "run-a", NOON)
                .pass(5)
                .follow("a", 0.001)
                .pass(20)
                .change(ClockState.HOLDOVER, "", 0.004)
                .pass(5)
                .bound(0.01231)
                .pass(10)
                .change(ClockState.LOCAL, "", Double.NaN)
                .pass(10)
                .follow("=b", 0.002)
                .pass(10)
                .stop();
    }

    private static UnaryOperator<String> cells(String separator, UnaryOperator<String> change) {
        return text -> text.lines()
                .map(line -> Csv.split(line, ',').stream()
                        .map(cell -> '"' + change.apply(cell).replace("\"", "\"\"") + '"')
                        .collect(Collectors.joining(separator)))
                .collect(Collectors.joining("\n"));
    }

    private void edit(UnaryOperator<String> change) throws IOException {
        Files.writeString(folder.resolve(FILE), change.apply(Files.readString(folder.resolve(FILE))), UTF_8);
    }

    private AuditReport report() {
        return AuditAnalysis.of(folder, new Question(null, null, null), _ -> {});
    }
}
