package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.gnomon.core.serve.Network;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A translation, read back the way that the server reads its settings. */
record Imported(String text, Config settings) {

    static Imported of(Path folder, String name, String configuration) throws IOException {
        return of(folder, Files.writeString(folder.resolve(name), configuration));
    }

    /** Fails unless the result passes the check. */
    static Imported of(Path folder, Path configuration) throws IOException {
        return of(folder, configuration, null);
    }

    static Imported of(Path folder, Path configuration, @Nullable Dialect stated) throws IOException {
        String text = Translation.of(configuration, stated).text();
        Path file = Files.writeString(folder.resolve("imported.conf"), text);
        var _ = CheckedSettings.load(new SettingsLayers(file, Map.of(), List.of()));
        return new Imported(text, ConfigFactory.parseString(text));
    }

    boolean serves(String client) {
        return narrowest("access.allow", client) > narrowest("access.deny", client);
    }

    /** Fails unless each setting given has this value. */
    void assertHas(String expected) {
        Config wanted = ConfigFactory.parseString(expected);
        assertThat(wanted.withFallback(settings).root().unwrapped())
                .as(text)
                .isEqualTo(settings.root().unwrapped());
    }

    private int narrowest(String path, String client) {
        IpAddress address = IpAddress.of(InetAddress.ofLiteral(client).getAddress());
        return settings.getStringList(path).stream()
                .map(Network::parse)
                .filter(network -> network.contains(address.high(), address.low()))
                .mapToInt(Network::prefixLength)
                .max()
                .orElse(-1);
    }
}
