package io.gnomon.bench.accuracy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccuracyTest {
    private static final String INDEX = """
            {"seconds": 1200, "score_from": 600, "initial_offset": 0.02, "poll": 4, "frequency": "frequency.txt",
             "servers": [{"clock_error": 0, "out": "out.txt", "back": "back.txt"}]}""";

    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();
    private Path folder;

    @BeforeEach
    void writeScenario(@TempDir Path parent) throws IOException {
        folder = Files.createDirectory(parent.resolve("lopsided-1"));
        Files.writeString(folder.resolve("scenario.json"), INDEX);
        Files.writeString(folder.resolve("frequency.txt"), "1e-5\n".repeat(1200));
        Files.writeString(folder.resolve("out.txt"), "3e-3\n-1\n".repeat(50));
        Files.writeString(folder.resolve("back.txt"), "1e-3\n".repeat(100));
    }

    private int run(String... arguments) {
        return Accuracy.run(
                List.of(arguments),
                new PrintStream(out, true, StandardCharsets.UTF_8),
                new PrintStream(err, true, StandardCharsets.UTF_8));
    }

    @Test
    void scoresAgainstTrueTimeSoAnAsymmetryShowsAsHalfItsSize() {
        assertThat(run(folder + "/")).isZero();
        List<String> lines = out.toString(StandardCharsets.UTF_8).lines().toList();
        assertThat(lines.getFirst()).isEqualTo("scenario\trms_us\tmax_us\tbound_held\trequests");
        String[] columns = lines.get(1).split("\t", -1);
        assertThat(columns[0]).isEqualTo("lopsided-1");
        assertThat(Double.parseDouble(columns[1])).isCloseTo(1000, within(1.0));
        assertThat(Double.parseDouble(columns[3])).isEqualTo(1);
        assertThat(Integer.parseInt(columns[4])).isBetween(1200 / 17, 1200 / 16 + 1);
    }

    @Test
    void atTheDefaultPollsNoServerIsAskedMoreThanOnceIn64Seconds() {
        assertThat(run("--default-polls", folder.toString())).isZero();
        String[] columns = out.toString(StandardCharsets.UTF_8).strip().split("\t", -1);
        assertThat(Integer.parseInt(columns[columns.length - 1])).isBetween(5, 1200 / 64 + 1);
    }

    @ParameterizedTest
    @CsvSource({
        "scenario.json, [1, is not a JSON object",
        "scenario.json, {}, lacks the key \"seconds\"",
        "scenario.json, '{\"seconds\": []}', wrong type",
        "out.txt, soon, must hold one number a line",
        "back.txt, '', is empty"
    })
    void namesWhatIsWrongWithAFolder(String file, String content, String message) throws IOException {
        Files.writeString(folder.resolve(file), content);
        assertThat(run(folder.toString())).isOne();
        assertThat(err.toString(StandardCharsets.UTF_8)).contains(file).contains(message);
    }

    @Test
    void refusesAnUnknownOption() {
        assertThat(run("--discipline=best", folder.toString())).isEqualTo(2);
        assertThat(err.toString(StandardCharsets.UTF_8)).contains("usage:");
    }
}
