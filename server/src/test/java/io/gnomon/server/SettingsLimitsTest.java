package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The limits of docs/security.md that the settings enforce: each is reached, and then passed. */
class SettingsLimitsTest {
    @TempDir
    Path folder;

    private Settings read(String text) throws IOException {
        Path file = Files.writeString(folder.resolve("gnomon.conf"), text);
        return CheckedSettings.load(new SettingsLayers(file, Map.of(), List.of()))
                .settings();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '\'', textBlock = """
            workers = N                                            | 256
            sources = { pool = a.test, count = N }                 | 16
            sources = { manycast = "239.1.1.1", key = 7, count = N } | 16
            accept-peers.limit = N                                 | 32
            accept-broadcasts.limit = N                            | 32
            nts.max-connections = N                                | 1024
            """)
    void aNumberPastItsLimitIsRefused(String setting, int limit) throws IOException {
        Files.writeString(folder.resolve("keys"), "7 MD5 ASCII:seven");
        String text = "keys-file = keys\n" + setting;
        assertThatCode(() -> read(text.replace("N", "" + limit))).doesNotThrowAnyException();
        assertThatThrownBy(() -> read(text.replace("N", "" + (limit + 1))))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll("gnomon.conf:2: ", "from 1 to " + limit);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '\'', textBlock = """
            sources   | { server = "192.0.2.N" } | 64
            listen    | "127.0.0.N"              | 32
            broadcast | "239.1.1.N"              | 16
            """)
    void aListPastItsLimitIsRefused(String name, String entry, int limit) {
        assertThatCode(() -> read(list(name, entry, limit))).doesNotThrowAnyException();
        assertThatThrownBy(() -> read(list(name, entry, limit + 1)))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll("gnomon.conf:1: " + name + ": ", " " + limit);
    }

    private static String list(String name, String entry, int length) {
        return IntStream.rangeClosed(1, length)
                .mapToObj(number -> entry.replace("N", "" + number))
                .collect(Collectors.joining(", ", name + " = [", "]"));
    }

    @Test
    void aFileOfTooManyLinesIsRefusedByName() throws IOException {
        Files.writeString(folder.resolve("keys"), "\n".repeat(250_000));
        assertThatCode(() -> read("keys-file = keys")).doesNotThrowAnyException();
        Path keys = Files.writeString(folder.resolve("keys"), "\n".repeat(250_001));
        assertThatThrownBy(() -> read("keys-file = keys"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining(keys + ": has more than the limit of 250000 lines");
    }

    @Test
    void aKeyFileOfTooManyKeysIsRefusedAtTheFirstOneOver() throws IOException {
        Files.writeString(folder.resolve("keys"), "# Many\n" + "1 a\n".repeat(70_000));
        assertThatThrownBy(() -> read("keys-file = keys"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("line 65538: more than 65536 keys");
    }

    /** A pattern that backtracks would take hours over these. */
    @Test
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void anEndlessLineIsRefusedAtOnce() throws IOException {
        Files.writeString(folder.resolve("secret"), "a" + " ".repeat(1 << 20) + "b");
        assertThatThrownBy(() -> read("nts.secret-file = secret"))
                .hasMessageContaining("line 1: a secret is 32 or more");
        assertThatThrownBy(() -> read("clock.max-step = \"" + "1".repeat(1 << 20) + "!\""))
                .hasMessageContaining("clock.max-step: must be a duration");
    }

    @Test
    void settingsThatCouldFillTheHeapAreRefusedEvenIfSpreadOverFiles() throws IOException {
        Files.writeString(folder.resolve("list"), "access.deny = [" + "\"10.0.0.0/8\",\n".repeat(30_000) + "]");
        assertThat(read("workers = 6, include \"list\"").listen().workers()).isEqualTo(6);
        assertThatThrownBy(() -> read("include \"list\"\n".repeat(2)))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("list: takes the settings past the limit of 100000");
    }

    @Test
    void thousandsOfAdditionsLoadInOrderAndAMistakeKeepsItsLine() throws IOException {
        String lines = IntStream.range(0, 5000)
                .mapToObj(host -> "access.deny += \"10.0.%d.%d\" # A note\n".formatted(host / 256, host % 256))
                .collect(Collectors.joining());
        Path file = Files.writeString(
                folder.resolve("gnomon.conf"),
                "ntpq.allow = ${access.deny}\n" + lines + "access.deny += [\"::1\", \"::2\"], access.deny += \"::3\"");
        assertThat(new SettingsLayers(file, Map.of(), List.of())
                        .load()
                        .get("ntpq.allow")
                        .list(Value::text))
                .hasSize(5003)
                .startsWith("10.0.0.0", "10.0.0.1")
                .endsWith("10.0.19.135", "::1", "::2", "::3");
        assertThatThrownBy(() -> read(lines.replace("10.0.2.0\"", "wrong\"")))
                .hasMessageContaining("gnomon.conf:513: access.deny[512]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '\'', textBlock = """
            a += 1; a += 2; a = [3]; a += 4; a += 5            | 3 4 5
            a += 1; b += 2; a += 3;; a += [4, 5]; b += 6       | 1 3 4 5
            a += 1; include "more"; a += 2; a +=; 3            | 1 8 9 2 3
            a += 1; a += ${?ABSENT}; a = ${a} [2]; a += 3      | 1 2 3
            """)
    void joiningAdditionsChangesNoList(String text, String expected) throws IOException {
        Files.writeString(folder.resolve("more"), "trusted-keys += 8\ntrusted-keys += 9");
        Path file = Files.writeString(
                folder.resolve("gnomon.conf"),
                text.replace(';', '\n').replaceAll("\\ba\\b", "trusted-keys").replaceAll("\\bb\\b", "source-dirs"));
        assertThat(new SettingsLayers(file, Map.of(), List.of())
                        .load()
                        .get("trusted-keys")
                        .list(Value::text))
                .containsExactly(expected.split(" ", -1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''          | access.kN=1,  | names more than 1000 different settings
            log-level = | ' wordN'      | more than 1000 words in one value
            a           | .a            | nested too deeply
            ''          | a{            | nested too deeply
            """)
    void shapesThatWouldTakeTheParserMinutesAreRefusedFirst(String start, String repeated, String refusal) {
        String text = IntStream.range(0, 15_000)
                .mapToObj(number -> repeated.replace("N", "" + number))
                .collect(Collectors.joining("", start, ""));
        assertThatThrownBy(() -> read(text))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll("gnomon.conf:1: ", refusal);
    }

    @Test
    void anIncludeFromTheClassPathMustExist() {
        assertThatThrownBy(() -> read("include classpath(\"deny.conf\")"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("cannot include classpath(\"deny.conf\")");
        assertThatCode(() -> read("include classpath(\"reference.conf\")")).doesNotThrowAnyException();
    }

    @Test
    void includesGoEightDeep() throws IOException {
        Files.writeString(folder.resolve("1"), "workers = 6");
        for (int depth = 2; depth <= 9; depth++) {
            Files.writeString(folder.resolve("" + depth), "include \"" + (depth - 1) + "\"");
        }
        assertThat(read("include \"8\"").listen().workers()).isEqualTo(6);
        assertThatThrownBy(() -> read("include \"9\""))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("more than 8 deep");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "include \"large\"",
                "keys-file = large",
                "nts.secret-file = large",
                "nts.trust = large",
                "nts { certificate = large, private-key = large }"
            })
    void aFilePastItsLimitIsRefusedByName(String setting) throws IOException {
        Path large = Files.writeString(folder.resolve("large"), "#".repeat(TextFile.MAX_BYTES + 1));
        assertThatThrownBy(() -> read(setting))
                .isInstanceOf(UserError.class)
                .hasMessageContaining(large + ": is larger than the limit of 4 MiB");
    }
}
