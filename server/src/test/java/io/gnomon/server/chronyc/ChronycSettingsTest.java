package io.gnomon.server.chronyc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChronycSettingsTest {
    @TempDir
    Path folder;

    @Test
    void isOffByDefaultAndTakesAddressesAndPaths() throws IOException {
        assertThat(read("")).isEqualTo(ChronycSettings.OFF);
        assertThat(read("chronyc.listen = [localhost, \"127.0.0.1:323\", \"[::1]:1323\", \"/run/c.sock\"]")
                        .listen())
                .containsExactly(
                        new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 323),
                        new InetSocketAddress(InetAddress.ofLiteral("::1"), 1323),
                        UnixDomainSocketAddress.of("/run/c.sock"));
    }

    @ParameterizedTest
    @CsvSource({
        "chronyd.sock, absolute path",
        "run/chronyd, absolute path",
        "/run/chrony/, absolute path",
        "/run/LONG, 107 bytes at most",
        "a.example:323, not an IP address"
    })
    void aMistakeNamesTheEntryAndTheRemedy(String entry, String remedy) {
        assertThatThrownBy(() -> read("chronyc.listen = [\"" + entry.replace("LONG", "x".repeat(103)) + "\"]"))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll("gnomon.conf:1: chronyc.listen[0]", remedy);
    }

    private ChronycSettings read(String text) throws IOException {
        Path file = Files.writeString(folder.resolve("gnomon.conf"), text);
        return CheckedSettings.load(new SettingsLayers(file, Map.of(), List.of()))
                .settings()
                .chronyc();
    }
}
