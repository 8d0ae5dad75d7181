package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LimitsTableTest {
    private static final Path ROOT = Prerequisites.projectRoot();
    private static final Pattern MARK = Pattern.compile("(?m)^ +@TriesLimit\\(\"(.*)\"\\)$");

    @Test
    void everyRowHasATrialAndEveryTrialARow() throws IOException {
        List<String> rows = Files.readAllLines(ROOT.resolve("docs/security.md")).stream()
                .dropWhile(line -> !line.equals("## Limits"))
                .filter(line -> line.startsWith("| "))
                .skip(1)
                .map(line -> line.substring(2, line.indexOf(" |", 2)))
                .toList();
        Set<String> tried = new HashSet<>();
        // The modules whose pom.xml runs the trials in the shipped heap.
        for (String module : List.of("core", "refclock", "server")) {
            try (Stream<Path> files = Files.walk(ROOT.resolve(module + "/src/test/java"))) {
                for (Path file : files.filter(Files::isRegularFile).toList()) {
                    MARK.matcher(Files.readString(file)).results().forEach(mark -> tried.add(mark.group(1)));
                }
            }
        }
        assertThat(tried)
                .as("the rows that a test marks with @TriesLimit")
                .isNotEmpty()
                .hasSameElementsAs(rows);
    }
}
