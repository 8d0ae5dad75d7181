package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.keys.KeyFile;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.keys.KeyFormat;
import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.SourcesFile;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.TextFile;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EncodingsTest {
    private static final String ANSI = "windows-1252";

    @TempDir
    Path folder;

    private Path save(String text, String charset) throws IOException {
        return Files.writeString(folder.resolve("file"), text, Charset.forName(charset));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void aByteOrderMarkKeepsEveryCharacterEvenInJoinedFiles(String charset) throws IOException {
        assertThat(TextFile.read(save("\uFEFFZ\u00fcrich\r\n\uFEFF\u6771\u4eac\r\n\u001a", charset)))
                .isEqualTo("Z\u00fcrich\n\u6771\u4eac\n");
        assertThat(TextFile.read(save("\uFEFF", charset))).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a", "Z\u00fcrich"})
    void withoutAMarkItIsUtf8(String text) throws IOException {
        assertThat(TextFile.read(save(text, "UTF-8"))).isEqualTo(text);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16LE", "UTF-16BE"})
    void utf16WithoutAMarkIsNamed(String charset) throws IOException {
        Path file = save("workers = 2\n", charset);
        assertThatThrownBy(() -> TextFile.read(file)).hasMessageContaining("UTF-16 without a byte-order mark");
    }

    @Test
    void aSettingThatIsNotUtf8IsRefusedAtItsLine() throws IOException {
        Path file = save("# caf\u00e9\nworkers = 2 // \u20ac\nstate-dir = \"#donn\u00e9es\"\n", ANSI);
        assertThatThrownBy(() -> CheckedSettings.load(new SettingsLayers(file, Map.of(), List.of())))
                .hasMessage(file + ":3: has a character that is not in UTF-8. Save the file as UTF-8.");
    }

    @Test
    void aSourceThatIsNotUtf8CostsOnlyItsLine() throws IOException {
        Path file = save("! caf\u00e9\nserver z\u00fcrich.example\nserver 192.0.2.1 # caf\u00e9\n", ANSI);
        List<String> warnings = new ArrayList<>();
        assertThat(Line.parseAll(file, TextFile.read(file))
                        .filter(line -> SourcesFile.entryOf(line, warnings::add).isPresent()))
                .map(Line::number)
                .containsExactly(3);
        assertThat(warnings).singleElement().asString().contains(file + ":2:", "not in UTF-8");
    }

    @Test
    void aKeyFileMayHaveOtherBytesOnlyInComments() throws IOException, KeyFileException {
        String commented = TextFile.read(save("# cl\u00e9\n7 MD5 secret # cl\u00e9\n", ANSI));
        assertThat(KeyFile.parse(commented, KeyFormat.NTPD).keys()).hasSize(1);
        String pasted = TextFile.read(save("7\u00a0MD5 secret\n", ANSI));
        assertThatThrownBy(() -> KeyFile.parse(pasted, KeyFormat.NTPD)).hasMessageContaining("not in UTF-8");
    }
}
