package io.gnomon.server.migrate;

import io.gnomon.core.Internal;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;

/** The server's verdict on settings. The server provides it as a service, so that the importer need not depend on it. */
@Internal
public interface SettingsCheck {
    /** @throws UserError if the server would refuse them */
    void accept(SettingsLayers layers);
}
