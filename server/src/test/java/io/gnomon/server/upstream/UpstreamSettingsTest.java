package io.gnomon.server.upstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UpstreamSettingsTest {
    @TempDir
    Path folder;

    private List<SourceSpec> sources(String entries) throws IOException {
        return Embedded.read(folder, "sources = [" + entries + "]").upstreams().sources;
    }

    @Test
    void eachKindHasItsDefaults() throws IOException {
        List<SourceSpec> sources = sources("""
                { server = a.test }, { server = b.test, nts = true }, { pool = "c.test:124" }, { peer = "2001:db8::1", key = 7 }
                { manycast = "[ff05::101%eth0]:125", key = 8 }
                """);
        assertThat(sources)
                .extracting(source ->
                        source.target() + " x" + source.count() + (source.has(SourceSpec.Option.BURST) ? " burst" : ""))
                .containsExactly(
                        "a.test:123 x1 burst",
                        "b.test:4460 x1 burst",
                        "c.test:124 x4 burst",
                        "[2001:db8::1]:123 x1",
                        "[ff05::101]:125 x3 burst");
        assertThat(sources.getLast().search().interfaceName()).isEqualTo("eth0");
        assertThat(sources.getFirst().options()).isEqualTo(SourceOptions.polling(6, 10));
    }

    @Test
    void anExactRepeatCountsOnce() throws IOException {
        assertThat(sources("{ server = a.test }, { server = \"a.test:123\" }")).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sources = { server = a.test, key = 9 }                             | there is no key 9
            sources = { server = a.test, key = 7, nts = true }                 | cannot be used with nts
            sources = { server = a.test, count = 2 }                           | count: there is no such setting
            sources = { peer = a.test, nts = true }                            | nts: there is no such setting
            sources = { server = a.test, interleave = true }                   | "interleaved"
            sources = { pool = a.test, count = 17 }                            | from 1 to 16
            sources = { server = "224.0.1.1" }                                 | use manycast
            sources = { manycast = "224.0.1.1" }                               | needs a key
            sources = { manycast = a.test, key = 7 }                           | not a broadcast or multicast address
            sources = [{ server = a.test }, { server = a.test, prefer = on }]  | already a source
            sources = { server = a.test, from = b.test }                       | one of this host's IP addresses
            sources = { server = a.test, from = "224.0.1.1" }                  | one of this host's IP addresses
            sources = { server = a.test, from = "fe80::1" }                    | needs interface
            sources = { server = "::1", from = "127.0.0.1" }                   | the same family
            sources = { server = a.test, interface = "a/b" }                   | name of an interface
            sources = { server = a.test, family = 6 }                          | ipv6
            sources = { server = "::1", family = ipv4 }                        | ::1 is not an IPv4 address
            sources = { server = a.test, family = ipv6, from = "127.0.0.1" }   | is not an IPv6 address
            sources = [{ server = a, family = ipv4 }, { server = a, family = ipv6 }] | already a source
            accept-peers.keys = [9]                                            | there is no key 9
            accept-broadcasts.limit = 33                                       | from 1 to 32
            multicast-groups = "192.0.2.1"                                     | not a multicast address
            broadcast = "192.0.2.255%eth0"                                     | only a multicast address takes an interface
            broadcast = { address = "224.0.1.1", ttl = 0 }                     | from 1 to 255
            """)
    void aMistakeIsNamedWithItsLine(String settings, String remedy) {
        assertThatThrownBy(() -> Embedded.read(folder, settings))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll(".conf:1: ", remedy);
    }
}
