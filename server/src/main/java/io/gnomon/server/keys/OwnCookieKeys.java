package io.gnomon.server.keys;

import io.gnomon.core.Internal;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.nts.CookieKeyRing;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.server.files.StateFile;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Random cookie keys, kept in the state folder so that cookies outlive a restart. */
@Internal
public final class OwnCookieKeys {
    private static final Logger LOG = LoggerFactory.getLogger(OwnCookieKeys.class);
    private static final String FILE_NAME = "nts-cookie-keys";
    private static final String CONSEQUENCE = "every NTS client will have to repeat NTS-KE after a restart";

    private final RandomGenerator secure;
    private final @Nullable StateFile file;
    private CookieKeyRing ring;

    public OwnCookieKeys(@Nullable Path stateFolder, Instant now, RandomGenerator secure) {
        this.secure = secure;
        file = stateFolder == null ? null : new StateFile(stateFolder.resolve(FILE_NAME), CONSEQUENCE);
        if (file == null) {
            LOG.warn(
                    "There is no state-dir to keep cookie keys in, so {}; set state-dir or nts.secret-file",
                    CONSEQUENCE);
        }
        Optional<CookieKeyRing> stored = file == null ? Optional.empty() : file.load(OwnCookieKeys::decode);
        ring = stored.orElseGet(() -> CookieKeyRing.create(now, secure));
    }

    /** Rotates if it is time to. Returns the same object for as long as nothing has changed. */
    public CookieKeys keysAt(Instant now, Duration rotation) {
        if (ring.isDue(now, rotation) && file != null) {
            // During a take-over the other gnomon may have rotated already, and both must use its key.
            ring = file.load(OwnCookieKeys::decode)
                    .filter(stored -> !stored.isDue(now, rotation))
                    .orElse(ring);
        }
        if (ring.isDue(now, rotation)) {
            ring = ring.rotate(now, secure);
        }
        return ring.keys();
    }

    /** Call it before new keys are used, so that no crash orphans their cookies. Throws as {@link StateFile#store} does. */
    public void store() {
        if (file != null) {
            file.store(ring.encode());
        }
    }

    private static CookieKeyRing decode(String text) throws ParseException {
        try {
            return CookieKeyRing.decode(text);
        } catch (KeyFileException e) {
            throw new ParseException(e.getMessage(), 0);
        }
    }
}
