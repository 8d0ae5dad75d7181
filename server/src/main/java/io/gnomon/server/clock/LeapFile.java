package io.gnomon.server.clock;

import io.gnomon.core.leap.LeapTable;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A {@code leap-seconds.list}. A bad replacement leaves the last good list in use. */
final class LeapFile {
    private static final Logger LOG = LoggerFactory.getLogger(LeapFile.class);

    private final Path file;
    private volatile @Nullable LeapTable table;

    /** The text that was last acted on, or why there was none. */
    private String seen = "\0";

    private @Nullable Instant reportedExpiry;

    LeapFile(Path file) {
        this.file = file;
    }

    /** Any thread. */
    @Nullable
    LeapTable table() {
        return table;
    }

    void poll(Instant now) {
        reread();
        warnIfExpired(now);
    }

    /** Warns once for each list. Call it from one thread only. */
    void warnIfExpired(Instant now) {
        LeapTable current = table;
        if (current != null
                && now.isAfter(current.expiry())
                && !current.expiry().equals(reportedExpiry)) {
            reportedExpiry = current.expiry();
            LOG.warn(
                    "{} expired on {}, so only the sources can announce a leap second. Update it; it usually comes with tzdata.",
                    file,
                    LocalDate.ofInstant(current.expiry(), ZoneOffset.UTC));
        }
    }

    /** May block, so it does not belong on the control thread once clients are served. */
    synchronized void reread() {
        String text;
        try {
            if (Files.exists(file) && !Files.isRegularFile(file)) {
                throw new UserError(file + ": is not a plain file. Name a leap-seconds.list.");
            }
            text = TextFile.read(file);
        } catch (UserError e) {
            if (isNew(String.valueOf(e.getMessage()))) {
                LOG.warn("{} {}", e.getMessage(), consequence());
            }
            return;
        }
        try {
            if (isNew(text)) {
                LeapTable parsed = LeapTable.parse(text);
                table = parsed;
                LOG.info(
                        "Read leap seconds from {}, valid until {}",
                        file,
                        LocalDate.ofInstant(parsed.expiry(), ZoneOffset.UTC));
            }
        } catch (ParseException e) {
            LOG.warn("{} is not a valid leap-seconds.list: {}. Replace it. {}", file, e.getMessage(), consequence());
        }
    }

    private boolean isNew(String content) {
        String fingerprint = TextFile.fingerprint(content);
        boolean differs = !fingerprint.equals(seen);
        seen = fingerprint;
        return differs;
    }

    private String consequence() {
        return table == null
                ? "Until then only the sources can announce a leap second."
                : "The list read before stays in use.";
    }
}
