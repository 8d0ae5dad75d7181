package io.gnomon.server.audit;

import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.LineNumberReader;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** Streams the rows of every table but the samples out of a folder. Files are known by their header, so they may have been renamed or joined. */
final class AuditReader {
    private static final Pattern TABLE_NAME = Pattern.compile("(?i)[^.~].*\\.(csv|tsv|txt)(\\.gz)?");
    private static final Pattern BLANK = Pattern.compile("[\\s,;|\"\\x1a]*");
    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    private static final int MAX_LINES_BEFORE_HEADER = 20;
    private static final List<String> NEEDED_COLUMNS = List.of(
            "time_utc",
            "run",
            "row",
            "uptime_s",
            "event",
            "state",
            "source",
            "offset_s",
            "bound_s",
            "step_s",
            "format");

    private final Consumer<ClockRow> rows;
    private final Consumer<RequestsRow> requests;
    private final Consumer<FactRow> facts;
    private final Progress progress;
    private final List<String> notes = new ArrayList<>();
    private int files;

    private record Header(char separator, Map<String, Integer> columns, int width) {
        boolean isOfSamples() {
            return columns.containsKey("delay_s");
        }

        boolean isOfFacts() {
            return columns.containsKey("fact");
        }

        boolean isOfRequests() {
            return columns.containsKey("kernel_drops");
        }
    }

    AuditReader(Consumer<ClockRow> rows, Consumer<RequestsRow> requests, Consumer<FactRow> facts, Progress progress) {
        this.facts = facts;
        this.requests = requests;
        this.progress = progress;
        this.rows = rows;
    }

    /** What was skipped, and why. */
    List<String> notes() {
        return notes;
    }

    /** How many files held rows of the clock. */
    int files() {
        return files;
    }

    /** Takes a folder, or one file. */
    void read(Path path) {
        if (Files.notExists(path)) {
            throw new UserError(path + ": no such folder. Name the server's audit.dir.");
        }
        List<Path> tables = Files.isDirectory(path) ? list(path) : List.of(path);
        long totalBytes =
                tables.stream().mapToLong(file -> file.toFile().length()).sum();
        long doneBytes = 0;
        for (Path file : tables) {
            long before = doneBytes;
            doneBytes += file.toFile().length();
            try (LineNumberReader lines = open(file, bytes -> progress.at(before + bytes, totalBytes))) {
                readFile(file, lines);
            } catch (IOException e) {
                throw unreadable(file, e);
            }
        }
    }

    private List<Path> list(Path folder) {
        try (Stream<Path> entries = Files.list(folder)) {
            List<Path> tables = new ArrayList<>();
            for (Path file : entries.filter(Files::isRegularFile).sorted().toList()) {
                String name = file.getFileName().toString();
                if (TABLE_NAME.matcher(name).matches()) {
                    tables.add(file);
                } else if (name.startsWith("clock-")) {
                    notes.add(name + " was not read. Unpack it, or save it as CSV.");
                }
            }
            return tables;
        } catch (IOException e) {
            throw unreadable(folder, e);
        }
    }

    private static LineNumberReader open(Path file, LongConsumer bytesRead) throws IOException {
        InputStream raw = new FilterInputStream(Files.newInputStream(file)) {
            private long count;

            @Override
            public int read(byte[] buffer, int start, int length) throws IOException {
                bytesRead.accept(count);
                int read = super.read(buffer, start, length);
                count += Math.max(0, read);
                return read;
            }
        };
        try {
            boolean isPacked = file.toString().toLowerCase(Locale.ROOT).endsWith(".gz");
            return new LineNumberReader(new BoundedLines(TextFile.reader(isPacked ? new GZIPInputStream(raw) : raw)));
        } catch (IOException e) {
            raw.close();
            throw e;
        }
    }

    private void readFile(Path file, LineNumberReader lines) throws IOException {
        Header header = null;
        String firstDamage = null;
        long damaged = 0;
        long good = 0;
        boolean hasClock = false;
        boolean isGarbled = false;
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            Header found = headerOf(line, file);
            if (found != null) {
                header = found;
            } else if (header == null) {
                if (lines.getLineNumber() > MAX_LINES_BEFORE_HEADER) {
                    break;
                }
            } else if (!header.isOfSamples() && !BLANK.matcher(line).matches()) {
                if (!isGarbled && TextFile.isGarbled(line)) {
                    isGarbled = true;
                    notes.add(file.getFileName() + ": line " + lines.getLineNumber() + " " + TextFile.NOT_UTF_8);
                }
                try {
                    if (header.isOfRequests()) {
                        requests.accept(RequestsRow.of(cellsOf(line, header)));
                    } else if (header.isOfFacts()) {
                        facts.accept(FactRow.of(cellsOf(line, header)));
                    } else {
                        rows.accept(ClockRow.of(cellsOf(line, header)));
                        hasClock = true;
                    }
                    good++;
                } catch (IllegalArgumentException e) {
                    firstDamage = damaged++ > 0 ? firstDamage : "line " + lines.getLineNumber() + ": " + e.getMessage();
                }
            }
        }
        if (header == null && lines.getLineNumber() > 0) {
            notes.add(file.getFileName() + " was not read, since it does not begin with the header of an audit file.");
        } else if (damaged > 1 && damaged > good) {
            throw new UserError("%s: %s. %d of its rows are unreadable; use the file as gnomon wrote it."
                    .formatted(file, firstDamage, damaged));
        } else if (damaged > 0) {
            notes.add("%s: skipped %s%s."
                    .formatted(file.getFileName(), damaged == 1 ? "" : damaged + " lines; the first is ", firstDamage));
        }
        files += hasClock ? 1 : 0;
    }

    private static Cells cellsOf(String line, Header header) {
        Cells cells = new Cells(header.columns(), Csv.split(line, header.separator()));
        List<String> values = cells.values();
        if (values.size() > header.width()
                && !String.join("", values.subList(header.width(), values.size()))
                        .isEmpty()) {
            throw new IllegalArgumentException("it has more cells than the header");
        }
        long format = cells.whole("format");
        if (format != Csv.FORMAT) {
            throw new IllegalArgumentException(
                    "it is in format %d, and this gnomon reads format %d; a newer release may read it"
                            .formatted(format, Csv.FORMAT));
        }
        return cells;
    }

    private static @Nullable Header headerOf(String line, Path file) {
        if (line.startsWith("20") || !line.toLowerCase(Locale.ROOT).contains("utc")) {
            return null;
        }
        for (char separator : SEPARATORS) {
            List<String> names = Csv.split(line, separator);
            Map<String, Integer> columns = new HashMap<>();
            for (int index = 0; index < names.size(); index++) {
                columns.putIfAbsent(names.get(index).toLowerCase(Locale.ROOT).replaceAll("[ -]", "_"), index);
            }
            Header header = new Header(separator, columns, names.size());
            boolean isOfOthers = header.isOfSamples() || header.isOfRequests() || header.isOfFacts();
            if (columns.containsKey("time_utc") && (columns.containsKey("offset_s") || isOfOthers)) {
                List<String> missing = NEEDED_COLUMNS.stream()
                        .filter(name -> !columns.containsKey(name))
                        .toList();
                if (!isOfOthers && !missing.isEmpty()) {
                    throw new UserError("%s: lacks the column %s. Use the file as gnomon wrote it."
                            .formatted(file, String.join(", ", missing)));
                }
                return header;
            }
        }
        return null;
    }

    private static UserError unreadable(Path path, IOException failure) {
        return new UserError(
                failure instanceof AccessDeniedException
                        ? path + ": permission denied. Run this command as root, or as the server's user."
                        : path + ": cannot be read (" + failure.getMessage() + "). Restore it, or move it away.",
                failure);
    }
}
