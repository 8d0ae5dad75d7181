package io.gnomon.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text that would steer a terminal stays text, wherever it comes from and whichever command shows it. */
class TerminalIT {
    private static final String STEERING = "\033c\u009b2J\u202e";

    /** The same for printf, since this JVM's locale may not be able to name such a file. */
    private static final String OCTAL = "\\033c\\302\\2332J\\342\\200\\256";

    @TempDir
    Path folder;

    @BeforeEach
    void writeFiles() throws IOException {
        Files.writeString(
                folder.resolve("gnomon.conf"), "listen = \"127.0.0.1:7124\", http.listen = null, source-dirs = .");
        Files.writeString(folder.resolve("a.sources"), "server 127.0.0.9 " + STEERING);
        Files.writeString(folder.resolve("chrony.conf"), "server a.test\nunknown " + STEERING);
    }

    @ParameterizedTest
    @CsvSource({
        "check gnomon.conf, a.sources:1",
        "serve --config gnomon.conf, is serving",
        "import chrony.conf, Lines not carried over",
        "check $text, no such file",
        "report $text, no such folder",
        "gnss decode $text, gnomon: ",
        "check --$text, Unknown option"
    })
    void itIsShownAsEscapes(String arguments, String lastWords) throws Exception {
        Prerequisites.isolation();
        String gnomon = "'" + String.join("' '", GnomonProcess.command(List.of())) + "' ";
        List<String> shell = List.of("sh", "-c", "text=$(printf '" + OCTAL + "'); exec " + gnomon + arguments);
        try (Child child = Child.start(folder, shell, Map.of("LC_ALL", "C.UTF-8"))) {
            child.awaitOutput(lastWords);
            assertThat(child.output())
                    .containsIgnoringCase("\\u001bc\\u009b2J\\u202e")
                    .doesNotContain("\033", "\u009b", "\u202e");
        }
    }
}
