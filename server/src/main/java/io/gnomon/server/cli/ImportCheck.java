package io.gnomon.server.cli;

import io.gnomon.core.Internal;
import io.gnomon.server.Settings;
import io.gnomon.server.migrate.SettingsCheck;
import io.gnomon.server.settings.SettingsLayers;

/** Reads what an import proposes as the server would, with the key files and certificates that it names. */
@Internal
public final class ImportCheck implements SettingsCheck {
    @Override
    public void accept(SettingsLayers layers) {
        var _ = Settings.read(layers.load()).auth().loadFiles();
    }
}
