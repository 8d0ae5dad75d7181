package io.gnomon.server.clock;

import io.gnomon.core.leap.LeapTable;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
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

    /** The text of that table. */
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
        try {
            reread();
        } catch (UserError e) {
            LOG.warn("{}", e.getMessage());
        }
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

    /**
     * May block.
     *
     * @throws UserError if the file holds no good list
     */
    synchronized void reread() {
        try {
            FileErrors.refuseSpecial(file);
            String text = TextFile.read(file);
            if (!text.equals(seen)) {
                LeapTable parsed = LeapTable.parse(text);
                table = parsed;
                seen = text;
                LOG.info(
                        "Read leap seconds from {}, valid until {}",
                        file,
                        LocalDate.ofInstant(parsed.expiry(), ZoneOffset.UTC));
            }
        } catch (UserError e) {
            throw new UserError(e.getMessage() + " " + consequence(), e);
        } catch (ParseException e) {
            throw new UserError(
                    file + " is not a valid leap-seconds.list: " + e.getMessage() + ". Replace it. " + consequence(),
                    e);
        }
    }

    private String consequence() {
        return table == null
                ? "Until then only the sources can announce a leap second."
                : "The list read before stays in use.";
    }
}
