package io.gnomon.server.cli;

import io.gnomon.core.keys.KeyFile;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.keys.KeyFormat;
import io.gnomon.core.keys.KeyTable;
import io.gnomon.core.keys.SymmetricKey;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a query that name a symmetric key. */
final class QueryKeyOptions {
    static final long MAX_KEY_ID = 0xffff_ffffL;

    @Option(
            names = "--key",
            paramLabel = "ID",
            description = "Signs the request with this key, and requires it of the reply.")
    @Nullable
    Long id;

    @Option(
            names = "--keys-file",
            paramLabel = "FILE",
            description = "With --key: the file that holds it; by default the one that the settings name.")
    @Nullable
    Path keysFile;

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "With --key: the settings that name the keys file; by default the service's.")
    @Nullable
    Path settingsFile;

    /** Null without {@code --key}. Throws a {@link UserError} if the key cannot be had. */
    @Nullable
    SymmetricKey load() {
        if (id == null) {
            return null;
        }
        SettingsLayers layers = new SettingsLayers(settingsFile, System.getenv(), List.of());
        Value settings = (keysFile == null ? layers.orServiceFile() : layers).load();
        Path file = keysFile == null ? settings.get("keys-file").orNull(Value::path) : keysFile;
        if (file == null) {
            throw new UserError("The settings name no keys-file. Name one with --keys-file FILE.");
        }
        String format = settings.get("keys-format").oneOf("auto", "chrony", "ntpd");
        SymmetricKey key;
        try {
            KeyFile keys = KeyFile.parse(TextFile.read(file), KeyFormat.valueOf(format.toUpperCase(Locale.ROOT)));
            key = new KeyTable(keys.keys()).find(id.intValue());
        } catch (KeyFileException e) {
            throw new UserError(file + ": " + e.getMessage(), e);
        }
        if (key == null) {
            throw new UserError(file + " has no usable key " + id + ". Check the ID.");
        }
        return key;
    }
}
