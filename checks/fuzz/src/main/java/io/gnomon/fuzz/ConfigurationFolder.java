package io.gnomon.fuzz;

import io.gnomon.server.Settings;
import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A folder with the files that the seeds of a configuration name. */
final class ConfigurationFolder {
    private ConfigurationFolder() {}

    /** Fails unless {@link Confinement} is in force. */
    static Path create() {
        Path outside = Path.of(System.getProperty("gnomon.root"), "LICENSE");
        Harness.check(Files.exists(outside) && !isReadable(outside), "files outside the scratch folder are hidden");
        try {
            return furnish();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Path furnish() throws IOException {
        Path folder = Files.createTempDirectory("configuration");
        Files.writeString(folder.resolve("keys"), Secrets.KEY_FILE);
        Files.writeString(folder.resolve("more.conf"), "rate-limit.burst = 8\n");
        Files.writeString(folder.resolve("secret"), "0123456789abcdef".repeat(4));
        Certificates.Identity identity = Certificates.selfSigned("EC");
        Files.writeString(folder.resolve("chain.pem"), identity.certificate());
        Files.writeString(folder.resolve("key.pem"), identity.key());
        Path included = Files.createDirectory(folder.resolve("conf.d"));
        Files.writeString(included.resolve("a.conf"), "server included.example\n");
        Files.writeString(included.resolve("b.sources"), "pool sourced.example\nallow\n");
        Harness.check(isReadable(folder.resolve("keys")), "files inside the scratch folder are readable");
        return folder;
    }

    /** What {@code gnomon check} reads. */
    static Settings read(Path file) {
        return CheckedSettings.load(new SettingsLayers(file, Map.of(), List.of()))
                .settings();
    }

    private static boolean isReadable(Path file) {
        try {
            return !TextFile.read(file).isEmpty();
        } catch (UserError e) {
            return false;
        }
    }
}
