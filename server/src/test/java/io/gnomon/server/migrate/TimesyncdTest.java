package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimesyncdTest {
    @TempDir
    Path folder;

    private Imported imported(String lines) throws IOException {
        return Imported.of(folder, "timesyncd.conf", lines.replace(", ", "\n"));
    }

    private static List<String> servers(Imported imported) {
        return imported.settings().getConfigList("sources").stream()
                .map(source -> source.getString("server"))
                .toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            [Time], NTP=a b, NTP = 2001:db8::1, FallbackNTP=c | a b [2001:db8::1]
            [Time], NTP=a, NTP=, FallbackNTP=c d              | c d
            [Time], NTP=a \\, ; between, b # the nearest      | a b
            NTP=a, [Time], Servers="b c", [Other], NTP=d      | b c
            """)
    void itsServersAreFollowedAndNoOneIsServed(String lines, String expected) throws IOException {
        Imported imported = imported(lines);
        assertThat(servers(imported)).containsExactly(expected.split(" ", -1));
        imported.assertHas("listen = [], access.allow = [], clock { max-distance = 5, max-step = null }");
    }

    @Test
    void spansOfTimeAreRead() throws IOException {
        imported("[Time], NTP=a, RootDistanceMaxSec=500ms, PollIntervalMinSec=60, PollIntervalMaxSec=1h 8min 16s")
                .assertHas("sources = [{ server = a, min-poll = 6, max-poll = 12 }], clock.max-distance = 0.5");
        assertThat(imported("[Time], RootDistanceMaxSec=1,5").text()).contains("\"1,5\" is not a span of time");
    }

    @Test
    void dropInsComeAfterTheFileInTheOrderOfTheirNames() throws IOException {
        Path dropIns = Files.createDirectory(folder.resolve("timesyncd.conf.d"));
        Files.writeString(dropIns.resolve("20.conf"), "[Time]\nNTP=c");
        Files.writeString(dropIns.resolve("10.conf"), "[Time]\nNTP=\nNTP=b");
        assertThat(servers(imported("[Time], NTP=a"))).containsExactly("b", "c");
    }

    @Test
    void aStockFileSaysWhereItsServersAre() throws IOException {
        assertThat(imported("[Time], #NTP=, #FallbackNTP=a").text()).contains("show-timesync");
        assertThatThrownBy(() -> imported("NTP=a"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("no section [Time]");
    }
}
