package io.gnomon.server.audit;

import io.gnomon.core.clock.ClockState;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts rows into the files of their day, and deletes old files. For one thread at a time. */
final class AuditFolder {
    private static final Logger LOG = LoggerFactory.getLogger(AuditFolder.class);
    private static final double PRUNING_INTERVAL_SECONDS = 3600;

    private final Path path;
    private final DailyFiles clock;
    private final DailyFiles samples;
    private final DailyFiles requests;
    private final DailyFiles facts;
    private AuditSettings settings;
    private @Nullable LocalDate day;
    private @Nullable ClockRow latest;
    private double prunedUptimeSeconds = Double.NEGATIVE_INFINITY;
    private boolean wasDateTrusted;

    AuditFolder(Path path, AuditSettings settings) {
        this.path = path;
        this.settings = settings;
        clock = new DailyFiles(path, "clock", ClockRow.HEADER);
        samples = new DailyFiles(path, "samples", SampleRow.HEADER);
        requests = new DailyFiles(path, "requests", RequestsRow.HEADER);
        facts = new DailyFiles(path, "facts", FactRow.HEADER);
    }

    void reconfigure(AuditSettings newSettings) {
        settings = newSettings;
        prunedUptimeSeconds = Double.NEGATIVE_INFINITY;
    }

    void add(ClockRow row) {
        LocalDate dated = LocalDate.ofInstant(row.time(), ZoneOffset.UTC);
        // A host with no battery boots in the past, and a file of that date would be pruned at once.
        if (!row.state().isFitToUse()) {
            LocalDate earliest = day != null ? day : newestDay(dated);
            dated = dated.isBefore(earliest) ? earliest : dated;
        }
        day = dated;
        latest = row;
        clock.add(dated, row.toLine(), row.event() != ClockRow.Event.TICK);
    }

    void add(SampleRow row) {
        samples.add(dayFor(row.time()), row.toLine(), false);
    }

    void add(RequestsRow row) {
        requests.add(dayFor(row.time()), row.toLine(), row.event() != RequestsRow.Event.COUNTS);
    }

    void add(FactRow row) {
        facts.add(dayFor(row.time()), row.toLine(), true);
    }

    private LocalDate dayFor(Instant time) {
        boolean isTimeKnown = latest != null && latest.state().isFitToUse();
        return isTimeKnown || day == null ? LocalDate.ofInstant(time, ZoneOffset.UTC) : day;
    }

    /** @throws UserError if rows are left waiting */
    void flush() {
        // First, since it may make room.
        pruneIfDue();
        try {
            clock.flush();
            samples.flush();
            requests.flush();
            facts.flush();
        } catch (IOException e) {
            throw new UserError(
                    "The audit log cannot be written to %s: %s. Free some space there, or check audit.dir. Time is still served, and the latest rows wait in memory."
                            .formatted(path, FileErrors.reason(e)),
                    e);
        }
    }

    private LocalDate newestDay(LocalDate fallback) {
        try {
            NavigableMap<LocalDate, List<Path>> files = clock.byDay();
            return files.isEmpty() ? fallback : files.lastKey();
        } catch (IOException e) {
            return fallback;
        }
    }

    private void pruneIfDue() {
        ClockRow now = latest;
        if (now == null) {
            return;
        }
        boolean isDateTrusted = now.state().isChecked() || (now.state() == ClockState.LOCAL && !settings.hasSources());
        if (now.uptimeSeconds() - prunedUptimeSeconds < PRUNING_INTERVAL_SECONDS
                && (wasDateTrusted || !isDateTrusted)) {
            return;
        }
        prunedUptimeSeconds = now.uptimeSeconds();
        wasDateTrusted = isDateTrusted;
        LocalDate oldestKept = LocalDate.ofInstant(now.time().minus(settings.keep()), ZoneOffset.UTC);
        try {
            prune(clock, oldestKept, isDateTrusted);
            prune(samples, oldestKept, isDateTrusted);
            prune(requests, oldestKept, isDateTrusted);
            prune(facts, oldestKept, isDateTrusted);
        } catch (IOException e) {
            LOG.warn("Old audit files in {} cannot be deleted: {}. Delete them yourself", path, FileErrors.reason(e));
        }
    }

    /** A wrong clock must not wipe the record. So an unchecked date only deletes beyond as many days as are to be kept. */
    private void prune(DailyFiles table, LocalDate oldestKept, boolean isDateTrusted) throws IOException {
        NavigableMap<LocalDate, List<Path>> files = table.byDay();
        long sparedDays = isDateTrusted ? 0 : settings.keep().toDays() + 1;
        while (files.size() > sparedDays && files.firstKey().isBefore(oldestKept)) {
            for (Path file : files.pollFirstEntry().getValue()) {
                Files.deleteIfExists(file);
                LOG.info("Deleted {}, which is older than audit.keep", file);
            }
        }
    }
}
