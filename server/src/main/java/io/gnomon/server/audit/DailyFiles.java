package io.gnomon.server.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One table of the audit log, as a file for each day. A file is opened anew for each batch of rows, so it may be moved or
 * deleted at any time; and each row is one append, so two servers may share it during a take-over.
 */
final class DailyFiles {
    /** Nearly three hours of the clock's rows. */
    static final int MAX_UNWRITTEN_ROWS = 10_000;

    private final Path folder;
    private final String table;
    private final String header;
    private final Pattern ownName;
    private final Deque<Line> unwritten = new ArrayDeque<>();

    /** @param isDurable it is forced to the disk, rather than left to the kernel's write-back */
    private record Line(LocalDate day, String text, boolean isDurable) {}

    DailyFiles(Path folder, String table, String header) {
        this.folder = folder;
        this.table = table;
        this.header = header + "\n";
        ownName = Pattern.compile(table + "-(\\d{4}-\\d\\d-\\d\\d)(\\.\\d+)?\\.csv");
    }

    void add(LocalDate day, String line, boolean isDurable) {
        if (unwritten.size() == MAX_UNWRITTEN_ROWS) {
            unwritten.remove();
        }
        unwritten.add(new Line(day, line, isDurable));
    }

    /** The rows that could not be written wait for the next call. */
    void flush() throws IOException {
        while (!unwritten.isEmpty()) {
            LocalDate day = unwritten.element().day();
            boolean isDurable = false;
            try (FileChannel file = open(day)) {
                while (!unwritten.isEmpty() && unwritten.element().day().equals(day)) {
                    write(file, unwritten.element().text());
                    isDurable |= unwritten.remove().isDurable();
                }
                if (isDurable) {
                    file.force(false);
                }
            }
        }
    }

    /** The files that bear this table's names. */
    NavigableMap<LocalDate, List<Path>> byDay() throws IOException {
        NavigableMap<LocalDate, List<Path>> files = new TreeMap<>();
        if (Files.isDirectory(folder)) {
            try (Stream<Path> entries = Files.list(folder)) {
                entries.forEach(file -> enter(file, files));
            }
        }
        return files;
    }

    private void enter(Path file, NavigableMap<LocalDate, List<Path>> files) {
        Matcher name = ownName.matcher(file.getFileName().toString());
        try {
            if (name.matches() && Files.isRegularFile(file, NOFOLLOW_LINKS)) {
                files.computeIfAbsent(LocalDate.parse(name.group(1)), _ -> new ArrayList<>())
                        .add(file);
            }
        } catch (DateTimeParseException e) {
            // No such day, so the file is not one of ours.
        }
    }

    /**
     * A file with another header, from a spreadsheet or another release, is left alone for one with the next number. So
     * is anything but a plain file: opening a pipe would wait for ever.
     */
    private FileChannel open(LocalDate day) throws IOException {
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        for (int number = 1; ; number++) {
            Path path = folder.resolve(table + "-" + day + (number == 1 ? "" : "." + number) + ".csv");
            if (Files.exists(path, NOFOLLOW_LINKS) && !Files.isRegularFile(path, NOFOLLOW_LINKS)) {
                continue;
            }
            String opening;
            if (Files.notExists(path, NOFOLLOW_LINKS) || Files.size(path) == 0) {
                opening = header;
            } else {
                try (FileChannel existing = FileChannel.open(path, READ, NOFOLLOW_LINKS)) {
                    if (!read(existing, 0, header.length()).equals(header)) {
                        continue;
                    }
                    // A crash or a full disk may have torn the last line.
                    opening = read(existing, existing.size() - 1, 1).equals("\n") ? "" : "\n";
                }
            }
            FileChannel file = FileChannel.open(path, CREATE, APPEND, NOFOLLOW_LINKS);
            try {
                write(file, opening);
                return file;
            } catch (IOException e) {
                file.close();
                throw e;
            }
        }
    }

    private static String read(FileChannel file, long position, int length) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(length);
        file.read(bytes, position);
        return UTF_8.decode(bytes.flip()).toString();
    }

    private static void write(FileChannel file, String text) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(UTF_8));
        while (bytes.hasRemaining()) {
            file.write(bytes);
        }
    }
}
