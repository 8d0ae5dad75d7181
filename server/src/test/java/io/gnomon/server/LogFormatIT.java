package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import com.google.gson.Strictness;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The log as its readers get it. The real journal reads it in the guest. */
class LogFormatIT {
    private static final Gson STRICT =
            new GsonBuilder().setStrictness(Strictness.STRICT).create();

    /** With no source, which is a warning before anything has started. */
    private static final String SETTINGS = "listen = [\"127.0.0.1:1123\"], http.listen = null\n";

    @TempDir
    Path folder;

    @Test
    void everyLineIsAnObjectUntilAReloadSaysOtherwise() throws Exception {
        try (Child gnomon = GnomonProcess.awaitServing(serve("/", "log-format = json"))) {
            write("log-format = \"a\\n\\\"b\\u202e\"");
            gnomon.signal("HUP");
            gnomon.awaitOutput("Keeping the old settings");
            assertThat(gnomon.output()).doesNotContain("\u202e");
            List<JsonObject> lines = objects(gnomon);
            assertThat(lines).allSatisfy(line -> {
                assertThat(line.keySet()).containsExactly("time", "level", "message");
                assertThat(Instant.parse(line.get("time").getAsString())).isAfter(Instant.EPOCH);
            });
            assertThat(lines)
                    .map(line -> line.get("level").getAsString())
                    .startsWith("warn")
                    .contains("info", "error");
            assertThat(lines)
                    .map(line -> line.get("message").getAsString())
                    .anyMatch(message -> message.contains("a\n\"b\u202e"));

            try (Child second = serve("/", "log-format = json")) {
                assertThat(second.awaitExit()).isEqualTo(1);
                assertThat(objects(second).getLast().toString()).contains("\"level\":\"error\"", "127.0.0.1:1123");
            }

            write("");
            gnomon.signal("HUP");
            gnomon.awaitOutput("Z INFO  Reloaded the settings\n");
        }
    }

    @Test
    void theJournalGetsAPriorityOnEveryLine() throws Exception {
        try (Child gnomon = GnomonProcess.awaitServing(serve("/proc/$$/fd/2", ""))) {
            assertThat(gnomon.output().lines())
                    .allMatch(line -> line.matches("(<4>\\S+ WARN|<6>\\S+ INFO) .*"))
                    .anyMatch(line -> line.startsWith("<4>"));
        }
        try (Child refused = serve("/proc/$$/fd/2", "log-format = xml")) {
            assertThat(refused.awaitExit()).isEqualTo(1);
            assertThat(refused.output()).startsWith("<3>gnomon: ").contains("log-format", "json");
        }
    }

    /** @param journal the file that {@code JOURNAL_STREAM} names */
    private Child serve(String journal, String settings) throws IOException {
        Prerequisites.isolation();
        String script = "JOURNAL_STREAM=$(stat -Lc %d:%i " + journal + ") exec \"$@\"";
        List<String> gnomon = GnomonProcess.command(
                List.of(), "serve", "--config", write(settings).toString());
        return Child.start(
                folder,
                Stream.concat(Stream.of("sh", "-c", script, "sh"), gnomon.stream())
                        .toList());
    }

    private Path write(String settings) throws IOException {
        return Files.writeString(folder.resolve("gnomon.conf"), SETTINGS + settings);
    }

    private static List<JsonObject> objects(Child gnomon) throws IOException {
        return gnomon.output()
                .lines()
                .map(line -> STRICT.fromJson(line, JsonObject.class))
                .toList();
    }
}
