package io.gnomon.server.keys;

import io.gnomon.core.Internal;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.core.nts.FleetSecrets;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Cookie keys derived from a fleet's secret and the date. Nothing is stored. */
@Internal
public final class FleetCookieKeys {
    private record Origin(FleetSecrets secrets, long periodNumber) {}

    private @Nullable Origin origin;
    private CookieKeys keys = CookieKeys.NONE;

    /** Throws the setting's error if its file is unusable. */
    public static Reloadable<FleetSecrets> loadSecrets(Value setting, Consumer<String> warnings) {
        Path path = SecretFiles.path(setting);
        Reloadable.Parser<FleetSecrets> parser = (texts, notes) -> {
            try {
                FleetSecrets parsed = FleetSecrets.parse(texts.getFirst());
                SecretFiles.warnIfPublic(path, notes);
                return parsed;
            } catch (KeyFileException e) {
                throw new CredentialException(path, String.valueOf(e.getMessage()));
            }
        };
        return new Reloadable<>("the fleet's secrets", List.of(setting), parser, warnings);
    }

    /** Returns the same object for as long as nothing has changed. */
    public CookieKeys keysAt(FleetSecrets secrets, Instant now, Duration rotation) {
        Origin current = new Origin(secrets, FleetSecrets.periodNumber(now, rotation));
        if (!current.equals(origin)) {
            origin = current;
            keys = current.secrets().keys(current.periodNumber());
        }
        return keys;
    }
}
