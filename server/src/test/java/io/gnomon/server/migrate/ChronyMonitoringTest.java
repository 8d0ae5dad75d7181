package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChronyMonitoringTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            server a                                       | "127.0.0.1:323", "[::1]:323", /run/chrony/chronyd.sock |
            cmdport 1323; bindcmdaddress 0.0.0.0           | "0.0.0.0:1323", "[::1]:1323", /run/chrony/chronyd.sock |
            cmdport 0; cmdallow                            | /run/chrony/chronyd.sock                               |
            cmdport 0; bindcmdaddress /                    |                                                        |
            cmdport 0; bindcmdaddress /run/gnomon/sock     | /run/gnomon/sock                                       |
            bindcmdaddress ::; cmdallow 10; cmddeny 10.0/9 | "127.0.0.1:323", "[::]:323", /run/chrony/chronyd.sock  | 10.128.0.0/9
            cmdallow; cmddeny a.example; bindcmdaddress /  | "127.0.0.1:323", "[::1]:323"                           |
            cmdallow; bindcmddevice eth1; bindcmdaddress / | "127.0.0.1:323", "[::1]:323"                           |
            """)
    void chronycIsAnsweredWhereItWasAndForNoOneElse(String lines, @Nullable String places, @Nullable String others)
            throws IOException {
        Imported imported = Imported.of(folder, "chrony.conf", lines.replace("; ", "\n"));
        imported.assertHas("chronyc.listen = [" + Objects.requireNonNullElse(places, "") + "]");
        if (others == null) {
            assertThat(imported.settings().hasPath("chronyc.allow")).isFalse();
        } else {
            assertThat(imported.settings().getStringList("chronyc.allow")).containsExactly(others);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            server a                                | starts after chronyd has stopped
            bindcmdaddress /var/run/time/a/cmd.sock | RuntimeDirectory=time/a under
            bindcmdaddress /srv/cmd.sock            | ReadWritePaths=
            """)
    void theSummarySaysWhatTheUnitNeedsForTheSocket(String line, String advice) throws IOException {
        Path file = Files.writeString(folder.resolve("chrony.conf"), line);
        assertThat(Translation.of(file, null).summary().replaceAll("\\s+", " ")).contains(advice);
    }
}
