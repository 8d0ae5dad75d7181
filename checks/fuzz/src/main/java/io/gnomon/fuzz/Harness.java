package io.gnomon.fuzz;

import io.gnomon.server.LogFormat;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** What a target needs from the run around it. */
public final class Harness {
    private Harness() {}

    /** Silences the log, and puts the seeds in the corpus, which libFuzzer reads once the target is initialised. */
    public static void start(List<byte[]> seeds) throws IOException {
        LogFormat.setLevel("off");
        Path corpus = Path.of(System.getProperty("fuzz.corpus"));
        for (int i = 0; i < seeds.size(); i++) {
            Files.write(corpus.resolve("seed-" + i), seeds.get(i));
        }
    }

    public static List<byte[]> utf8(String... texts) {
        return Stream.of(texts)
                .map(text -> text.getBytes(StandardCharsets.UTF_8))
                .toList();
    }

    /** Not {@code assert}, which a missing flag would turn off. */
    public static void check(boolean holds, String property) {
        if (!holds) {
            throw new AssertionError("does not hold: " + property);
        }
    }
}
