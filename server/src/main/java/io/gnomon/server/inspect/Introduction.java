package io.gnomon.server.inspect;

import io.gnomon.core.Internal;
import org.jspecify.annotations.Nullable;

/**
 * What a server tells any local user about itself. It comes from the settings in force, whatever its file now says.
 *
 * @param settingsFile an absolute path; null if it runs without one
 * @param isWaiting it was started to take over, and serves no client yet
 */
@Internal
public record Introduction(
        @Nullable String settingsFile,
        @Nullable String httpListen,
        @Nullable String controlSocket,
        boolean isWaiting,
        @Nullable String ptp4lSocket) {
    static final String PATH = "/process";
}
