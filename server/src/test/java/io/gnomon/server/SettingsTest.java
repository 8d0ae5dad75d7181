package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
    private static final String CLEAN = """
            # caf\u00e9
            listen = ["127.0.0.1:1123", "[::1]:1123"]
            workers = 3
            state-dir = "my state"
            """;

    @TempDir
    Path folder;

    private Path write(byte[] bytes) throws IOException {
        return Files.write(folder.resolve("gnomon settings.conf"), bytes);
    }

    private Settings read(String text) throws IOException {
        return read(write(text.getBytes(StandardCharsets.UTF_8)), Map.of());
    }

    private static Settings read(Path file, Map<String, String> environment, SettingsLayers.Assignment... flags) {
        return Settings.read(new SettingsLayers(file, environment, List.of(flags)).load());
    }

    private static List<String> addresses(Settings settings) {
        return settings.listen().endpoints().stream()
                .map(endpoint -> HostPort.of(endpoint.address()).toString())
                .toList();
    }

    @Test
    void noSettingsServeTheHostsClockOnLoopback() {
        Settings settings = read(null, Map.of());
        assertThat(addresses(settings)).containsExactly("127.0.0.1:1123");
        assertThat(settings.hasLocalStratum()).isTrue();
    }

    @Test
    void anySettingBringsTheRealDefaults() throws IOException {
        Settings settings = read("workers = 1");
        assertThat(addresses(settings)).containsExactly("0.0.0.0:123", "[::]:123");
        assertThat(settings.hasLocalStratum()).isFalse();
        assertThat(settings.sourceCount()).isZero();
        assertThat(settings.clients().rateLimit().isEnabled()).isTrue();
    }

    @Test
    void flagsWinOverVariablesAndThoseOverTheFile() throws IOException {
        Path file = write(CLEAN.getBytes(StandardCharsets.UTF_8));
        Map<String, String> environment = Map.of(
                "GNOMON_CONFIG",
                file.toString(),
                "GNOMON_WORKERS",
                "5",
                "GNOMON_LISTEN",
                "[::]:124, 127.0.0.1",
                "GNOMON_SERVERS",
                "127.0.0.2 127.0.0.3",
                "GNOMON_RATE_LIMIT_BURST",
                "9",
                "GNOMON_PORT",
                "udp://x");
        Settings settings = read(null, environment, new SettingsLayers.Assignment("--workers", "workers", "7"));
        assertThat(settings.listen().workers()).isEqualTo(7);
        assertThat(addresses(settings)).containsExactly("[::]:124", "127.0.0.1:123");
        assertThat(settings.sourceCount()).isEqualTo(2);
        assertThat(settings.clients().rateLimit().burst()).isEqualTo(9);
        assertThat(settings.stateDir()).isEqualTo(folder.resolve("my state"));
        assertThatThrownBy(() -> read(null, Map.of("GNOMON_WORKERS", "many")))
                .hasMessageStartingWith("GNOMON_WORKERS: workers: must be a whole number");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '\'', textBlock = """
            wokers = 2                                      | wokers                | Did you mean "workers"?
            rate_limit { burst = 2 }                        | rate_limit            | Did you mean "rate-limit"?
            rate-limit { brust = 2 }                        | rate-limit.brust      | Did you mean "burst"?
            burst = 2                                       | burst                 | Did you mean "rate-limit.burst" or "rate-limit.network.burst"?
            rate-limit = 4                                  | rate-limit            | must be an object
            rate-limit.per-second = 0                       | rate-limit.per-second | a number from 0.01
            workers = 1.5                                   | workers               | a whole number from 1 to 256
            workers = [1]                                   | workers               | single value
            local-stratum = 16                              | local-stratum         | from 1 to 15
            listen = "127.0.0.1:99999"                      | listen                | from 1 to 65535
            listen = ["0.0.0.0", "127.0.0.1"]               | listen[1]             | overlaps 0.0.0.0:123
            listen = "::1:1123"                             | listen                | write "[::1]:1123"
            listen = "example.org"                          | listen                | not an IP address
            listen = [{ address = "[::]", smaer = true }]   | listen[0].smaer       | Did you mean "smear"?
            access.deny = ["10.0.0.0/33"]                   | access.deny[0]        | from 0 to 32
            access.kiss = dney                              | access.kiss           | Did you mean "deny"?
            sources = [{ sever = "a" }]                     | sources[0].sever      | Did you mean "server"?
            sources = [{ server = "a", pool = "b" }]        | sources[0]            | is both server and pool
            sources = [{ server = "a", minpoll = 4 }]       | sources[0].minpoll    | Did you mean "min-poll"?
            sources = [{ server = "a", min-poll = 18 }]     | sources[0].min-poll   | from -4 to 17
            sources = ["a"]                                 | sources[0]            | must be an object
            """)
    void aMistakeNamesFileLineSettingAndRemedy(String line, String setting, String remedy) {
        assertThatThrownBy(() -> read("# first\nlog-level = info\n" + line + "\n"))
                .isInstanceOf(UserError.class)
                .hasMessageStartingWith(folder.resolve("gnomon settings.conf") + ":3: " + setting + ": ")
                .hasMessageContaining(remedy);
    }

    @Test
    void brokenSyntaxNamesTheLine() {
        assertThatThrownBy(() -> read("\nlisten = [127.0.0.1:123]"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining(".conf:2:")
                .hasMessageContaining("double quotes");
        assertThatThrownBy(() -> read("state-dir = \u201c/a\u201d")).hasMessageContaining(".conf:1: has curly quotes");
        assertThatThrownBy(() -> read("workers = ${nowhere}"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("nowhere");
    }

    @Test
    void includesAreRelativeAndMustExist() throws IOException {
        Files.writeString(folder.resolve("more.conf"), "workers = 6");
        assertThat(read("include \"more.conf\"").listen().workers()).isEqualTo(6);
        assertThatThrownBy(() -> read("include \"gone.conf\"")).hasMessageContaining("gone.conf: no such file");
        assertThatThrownBy(() -> read("include \"gnomon settings.conf\"")).hasMessageContaining("includes itself");
    }

    @Test
    void limitsGetAClearRefusal() {
        assertThatThrownBy(() -> read("sources = [" + "{ server = a },".repeat(65) + "]"))
                .hasMessageContaining("the limit is 64");
        assertThatThrownBy(() -> read("#".repeat(TextFile.MAX_BYTES + 1))).hasMessageContaining("limit of 4 MiB");
        assertThatThrownBy(() -> read("a = " + "[".repeat(90_000)))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("nested too deeply");
        assertThatThrownBy(() -> read(folder, Map.of())).hasMessageContaining("is a folder");
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-32LE,true", "UTF-32BE,true", "ISO-8859-1,false"})
    void everyWayOfSavingGivesTheSameSettings(String charset, boolean hasMark) throws IOException {
        Settings clean = read(CLEAN);
        for (String ending : List.of("\n", "\r\n", "\r")) {
            String text =
                    (hasMark ? "\uFEFF" : "") + CLEAN.replace(" = ", "\t=\t").replace("\n", ending);
            Settings saved = read(write(text.getBytes(Charset.forName(charset))), Map.of());
            assertThat(saved.listen()).isEqualTo(clean.listen());
            assertThat(saved.stateDir()).isEqualTo(clean.stateDir());
        }
    }

    @ParameterizedTest
    @CsvSource({
        "::1,[::1]:123",
        "[::1],[::1]:123",
        "[::1]:5,[::1]:5",
        "::,[::]:123",
        ":::124,[::]:124",
        "2001:db8::5:1,[2001:db8::5:1]:123",
        "localhost:5,127.0.0.1:5",
        "1123,0.0.0.0:1123"
    })
    void aSingleAddressInAnySpellingIsAList(String written, String meant) throws IOException {
        assertThat(addresses(read("listen = \"" + written + "\""))).containsExactly(meant);
    }
}
