package io.gnomon.server.check;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CheckedSettingsTest {
    private static final String SOURCE = "sources = [{ server = a.example }]\n";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            clock.min-sources = 3                            | clock.min-sources: is 3, but at most 1 can agree
            access.allow = []                                | access.allow: is empty
            access { allow = 10.0.0.0/8, deny = 10.0.0.0/8 } | is in access.deny too
            access.allow += 10.0.0.0/8                       | allows everyone
            listen = []                                      | listen: is empty
            listen = { address = 1123, require-authentication = true } | no client can authenticate
            listen = { address = 1123, interface = lo }, transport = nio | cannot work with transport = nio
            state-dir = gnomon.conf/state                    | gnomon.conf is not a folder
            state-dir = /proc/gnomon                         | cannot make /proc/gnomon
            audit.dir = /dev/null/audit                      | no audit log will be kept
            audit.keep = 1 d                                 | no effect while audit.dir is not set
            rate-limit { enabled = false, burst = 9 }        | rate-limit.burst: has no effect
            trusted-keys = [1]                               | no effect while keys-file is not set
            multicast-groups = [224.0.1.1]                   | no broadcast is accepted
            clock { max-step = 1, step-threshold = 2 }       | every step is refused
            sources += { server = a.example }                | counts once
            sources += { server = 127.127.1.1 }              | how ntpd names a reference clock
            sources += { server = localhost }                | cannot follow itself
            sources += { server = b, min-poll = 17 }         | between polls
            sources += { server = b, prefer = on, no-select = on } | prefer: has no effect
            sources += { shm = 0, accuracy = 1 }, clock.max-distance = 0.5 | wider than clock.max-distance
            sources += { gnss = /absent/tty, pps = dcd }     | /absent/tty does not exist
            sources += { server = b, server = c }            | sources[].server: replaces the value at
            listen = "192.0.2.77"                            | does not have that address
            listen = { address = 1123, interface = absent0 } | no interface absent0
            """)
    void whatCannotWorkCostsOneWarningThatNamesItsLine(String line, String expected) throws IOException {
        assertThat(warnings(SOURCE + line)).singleElement().asString().contains("gnomon.conf:2: ", expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            '# Nothing.'                                  | holds only comments
            log-level = info                              | there is no source
            sources = [{ server = a, no-select = true }]  | none can be followed
            sources = [{ pps = /dev/null }]               | cannot tell the second
            source-dirs = [absent]                        | until more appear in source-dirs
            """)
    void aServerWithNothingToFollowIsToldSo(String text, String expected) throws IOException {
        assertThat(warnings(text)).first().asString().contains(expected);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "local-stratum = 10",
                "sources = [{ pool = a.example }], clock.min-sources = 4",
                "sources = [], sources = [{ server = a }, { server = b }], state-dir = new/state",
                "sources = { server = a }, clock { min-sources = 1 }, clock { max-step = null }",
                "sources = [{ server = a }]\nsources = ${sources} [{ server = b }]\nsources += [{ server = c }, { server = d }]",
                "sources = [{ server = a }], access { deny = [\"10.0.0.0/8\"], allow += \"10.1.0.0/16\" }",
                "sources = [{ server = a }], access.deny = [\"::/0\"], log-level = warn, \"log-level\": \"warn\" // log-level = info",
                "sources = [{ server = a }], listen = [], clock.steer-system-clock = true"
            })
    void soundSettingsCostNone(String text) throws IOException {
        assertThat(warnings(text)).isEmpty();
    }

    @Test
    void aCopyOfTheReferenceCostsNoneButForItsSources() throws IOException {
        String reference =
                Files.readString(Prerequisites.projectRoot().resolve("settings/src/main/resources/reference.conf"));
        assertThat(warnings(reference + SOURCE)).isEmpty();
    }

    @Test
    void aListWrittenTwiceNamesBothPlaces() throws IOException {
        assertThat(warnings(SOURCE + "access {\n  deny = [\n\"10.0.0.0/8\"]\n}\naccess.deny = [\"192.0.2.0/24\"]"))
                .singleElement()
                .asString()
                .contains("gnomon.conf:6: access.deny", "gnomon.conf:3, which is lost", "access.deny += ");
    }

    @Test
    void dropInsAreReadInNameOrderAndMayAddOrReplace() throws IOException {
        Path dropIns = Files.createDirectory(folder.resolve("conf.d"));
        Files.writeString(dropIns.resolve("20.conf"), "sources += { server = c.example }\nworkers = 3");
        Files.writeString(
                dropIns.resolve("10.conf"), "sources += { server = b.example }\nworkers = 2, state-dir = state");
        Files.writeString(dropIns.resolve(".hidden.conf"), "nonsense");
        Files.writeString(dropIns.resolve("30.conf.dpkg-old"), "nonsense");
        CheckedSettings checked =
                load(SOURCE + "include \"conf.d/*.conf\"\ninclude \"absent/*.conf\"\ninclude \"*.conf\"", Map.of());
        assertThat(checked.root()
                        .get("sources")
                        .list(entry -> entry.get("server").text()))
                .containsExactly("a.example", "b.example", "c.example");
        assertThat(checked.settings().listen().workers()).isEqualTo(3);
        assertThat(checked.settings().stateDir()).isEqualTo(dropIns.resolve("state"));
        assertThat(checked.warnings()).singleElement().asString().contains("20.conf:2: workers", "10.conf:2");
    }

    @Test
    void anIncludeInsideAnObjectIsComparedUnderItsName() throws IOException {
        Files.writeString(folder.resolve("rules"), "deny = [\"10.0.0.0/8\"]");
        assertThat(warnings(SOURCE + "access { deny = [\"::1\"]\ninclude file(\"rules\") }"))
                .singleElement()
                .asString()
                .contains("rules:1: access.deny", "gnomon.conf:2");
    }

    @Test
    void variablesThatReplaceOrMissAreNamed() throws IOException {
        assertThat(load(SOURCE, Map.of("GNOMON_SERVERS", "b", "GNOMON_POOLS", "c", "GNOMON_WORKER", "2"))
                        .warnings())
                .satisfiesExactly(
                        warning -> assertThat(warning).contains("Did you mean GNOMON_WORKERS?"),
                        warning -> assertThat(warning).contains("GNOMON_SERVERS: sources: replaces", "gnomon.conf:1"));
    }

    @Test
    void sourcesInFoldersCountAndTheirBadLinesAreNamed() throws IOException {
        Files.writeString(folder.resolve("a.sources"), "server b.example\nallow\n");
        assertThat(warnings(SOURCE + "source-dirs = [.], clock.min-sources = 2"))
                .singleElement()
                .asString()
                .contains("a.sources:2");
    }

    private List<String> warnings(String text) throws IOException {
        CheckedSettings checked = load(text, Map.of());
        return Stream.concat(checked.warnings().stream(), checked.warningsOnOpening().stream())
                .toList();
    }

    private CheckedSettings load(String text, Map<String, String> environment) throws IOException {
        Path file = Files.writeString(folder.resolve("gnomon.conf"), text);
        return CheckedSettings.load(new SettingsLayers(file, environment, List.of()));
    }
}
