package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.server.files.StateFile;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The last time that this server is known to have been synchronised, kept across restarts. It stops a wrong clock from
 * making a certificate that expired long ago look good (RFC 8915, section 8.5). One thread advances it.
 */
@Internal
public final class TimeFloor {
    private static final String HEADING = "gnomon-nts-time 1";
    private static final Pattern CONTENT = Pattern.compile(HEADING + "\\R(\\d{1,12})\\s*");
    private static final Duration STEP = Duration.ofDays(1);

    private final @Nullable StateFile file;
    private volatile Instant floor = Instant.EPOCH;

    public TimeFloor(@Nullable Path stateFolder) {
        file = stateFolder == null
                ? null
                : new StateFile(
                        stateFolder.resolve("nts-time"),
                        "a restart with a wrong clock could accept an expired certificate");
        if (file != null) {
            floor = file.load(TimeFloor::decode).orElse(Instant.EPOCH);
        }
    }

    private static Instant decode(String text) throws ParseException {
        Matcher content = CONTENT.matcher(text);
        if (!content.matches()) {
            throw new ParseException("expected \"" + HEADING + "\" and then a time", 0);
        }
        return Instant.ofEpochSecond(Long.parseLong(content.group(1)));
    }

    public Instant get() {
        return floor;
    }

    /** The floor also moves back. Otherwise one spell of a date in the future would make certificates seem expired. */
    public void follow(Instant synchronisedNow) {
        if (synchronisedNow.isBefore(floor) || synchronisedNow.isAfter(floor.plus(STEP))) {
            floor = Instant.ofEpochSecond(synchronisedNow.getEpochSecond());
        }
        if (file != null) {
            file.store(HEADING + "\n" + floor.getEpochSecond() + "\n");
        }
    }
}
