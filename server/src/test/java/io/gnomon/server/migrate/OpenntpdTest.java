package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OpenntpdTest {
    @TempDir
    Path folder;

    private Imported imported(String lines) throws IOException {
        return Imported.of(folder, "openntpd.conf", lines.replace("; ", "\n"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            listen on 192.0.2.1; servers pool.example.org | listen = ["192.0.2.1:123"], sources = [{ pool = pool.example.org }], access.allow = ["0.0.0.0/0", "::/0"]
            listen on ::1; listen on *               | listen = ["0.0.0.0:123", "[::]:123"], rate-limit.enabled = false
            listen on localhost rtable 0             | listen = ["127.0.0.1:123", "[::1]:123"]
            listen on ::1; listen on * rtable 2      | listen = ["[::1]:123"]
            servers 2001:db8::1; server 'a' weight 5 | sources = [{ server = "[2001:db8::1]" }, { server = a }]
            server \\; a; server b                   | sources = [{ server = a }, { server = b }]
            server a; query from 192.0.2.7; server b; server ::2 | sources = [{ server = a }, { server = b, from = 192.0.2.7 }, { server = "[::2]" }]
            """)
    void linesAreCarriedOver(String lines, String expected) throws IOException {
        imported(lines).assertHas(expected);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"servers a", "listen on host.example", "listen on * rtable 4", "server a; # not \\; listen on *"
            })
    void withNoAddressThatCarriesOverNoOneIsServed(String lines) throws IOException {
        imported(lines).assertHas("listen = [], access.allow = []");
    }

    @Test
    void whatIsLostIsNamedAndTrustedIsNotTrust() throws IOException {
        Imported imported = imported("server \\; a trusted; sensor *; constraints from \"https://www.example.org/\"");
        imported.assertHas("sources = [{ server = a }]");
        assertThat(imported.text()).contains("left out: trusted", "line 3: sensor *", "line 4: constraints", "HTTPS");
    }
}
