package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RecognitionTest {
    @TempDir
    Path folder;

    private Path write(String name, String lines) throws IOException {
        Path file = folder.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, lines.replace("; ", "\n"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ntpd.conf          | listen on 192.0.2.1; servers pool.example.org | OpenNTPD
            ntp.conf           | servers pool.example.org                      | OpenNTPD
            old                | server a weight 2                             | OpenNTPD
            openntpd/ntpd.conf | server a                                      | OpenNTPD
            ntpd.conf          | server a iburst                               | ntpd
            ntpd.conf          | server a; restrict default                    | ntpd
            ntp.conf           | server a                                      | ntpd
            ntp.conf           | server a; makestep 1 3                        | chrony
            chrony/site.conf   | server a                                      | chrony
            old                | refclock shm unit 0                           | NTPsec
            ntp.conf           | [[source]]; mode = "server"; address = "a"    | ntpd-rs
            10-site.conf       | [Time]; NTP=a                                 | systemd-timesyncd
            """)
    void aFileIsToldByItsLinesAndThenByItsName(String name, String lines, String daemon) throws IOException {
        assertThat(Translation.of(write(name, lines), null).summary()).contains(", as " + daemon + " reads it");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ntpd.conf   | server a                             | ntpd would serve everyone
            old         | pool a iburst; driftfile drift       | ntpd would serve everyone
            old         | allow 10; logfile log; statsdir logs | "allow" on line 1 is chrony's
            chrony.conf | server a; logfile log                | its name suggests chrony
            ntpd.conf   | listen on ::1; restrict default      | "listen" on line 1 is OpenNTPD's
            """)
    void aFileThatCannotBeToldIsRefusedUntilItsDaemonIsNamed(String name, String lines, String why) throws IOException {
        Path file = write(name, lines);
        assertThatThrownBy(() -> Translation.of(file, null))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll("cannot tell", why, "--from");
        assertThat(Imported.of(folder, file, Dialect.CHRONY).serves("192.0.2.1"))
                .isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"{{ rules }}", "{% if closed %}", "restrict <%= @network %> ignore", "${RULES}"})
    void aTemplateIsRefusedSinceItsRulesAreUnknown(String line) throws IOException {
        Path file = write("ntp.conf", "# {{ managed }}; server a; " + line);
        assertThatThrownBy(() -> Translation.of(file, null))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("ntp.conf:3: holds a template's placeholder");
    }

    @ParameterizedTest
    @ValueSource(strings = {"listen on 192.0.2.1; servers a", "server a; allow 10"})
    void aFileThatIsWronglyCalledNtpdsServesNoOne(String lines) throws IOException {
        Imported.of(folder, write("old", lines), Dialect.NTPD).assertHas("access.allow = []");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ntpd.conf      | listen on *; servers a; server b
            ntp.toml       | [[source]]; mode = "pool"; address = "a"; [[server]]; listen = "[::]:123"
            timesyncd.conf | [Time]; NTP=a b; RootDistanceMaxSec=1
            """)
    void aFileFromAnotherEditorGivesTheSameResult(String name, String lines) throws IOException {
        Path file = write(name, lines);
        String clean = Imported.of(folder, file).text();
        String saved = "\t" + lines.replace("; ", " \r\n  ").replace(" a", "\u00a0a") + "\r\n# é";
        Files.writeString(file, saved, StandardCharsets.UTF_16);
        assertThat(Imported.of(folder, file).text()).isEqualTo(clean);
    }
}
