package io.gnomon.core.keys;

import io.gnomon.core.keys.KeyLine.Reading;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

/**
 * A key file of chrony or ntpd.
 *
 * @param notes what the operator should know about how it was read, with nothing secret
 */
public record KeyFile(List<SymmetricKey> keys, List<String> notes) {

    /** More than ntpd has IDs for, and few enough to read again beside those in use. */
    private static final int MAX_KEYS = 65_536;

    public static KeyFile parse(String text, KeyFormat format) throws KeyFileException {
        AtomicInteger number = new AtomicInteger();
        List<KeyLine> lines = text.lines()
                .map(line -> new KeyLine(number.incrementAndGet(), line))
                .filter(line -> !line.isBlankOrComment())
                .limit(MAX_KEYS + 1)
                .toList();
        if (lines.size() > MAX_KEYS) {
            throw new KeyFileException(
                    lines.getLast().number(), "more than " + MAX_KEYS + " keys; remove those that are not in use");
        }
        boolean prefersChrony = format == KeyFormat.CHRONY
                || (format == KeyFormat.AUTO
                        && lines.stream().anyMatch(KeyLine::isInChronyStyle)
                        && lines.stream().noneMatch(KeyLine::isInNtpdStyle));
        Map<Integer, SymmetricKey> keys = new LinkedHashMap<>();
        Notes notes = new Notes();
        for (KeyLine line : lines) {
            if (line.hasUnsupportedType()) {
                notes.add(line, "skipped, because gnomon lacks this key type; use AES128");
                continue;
            }
            if (line.isGarbled()) {
                throw new KeyFileException(
                        line.number(), "a character is not in UTF-8; keep to ASCII, and give other bytes as HEX:...");
            }
            SymmetricKey key = read(line, prefersChrony, format == KeyFormat.AUTO, notes);
            if (keys.put(key.id(), key) != null) {
                notes.add(line, "replaces an earlier key with the same ID");
            }
            if (line.hasAddressList()) {
                notes.add(line, "the address list is not enforced: the key works from any address that has access");
            }
        }
        return new KeyFile(List.copyOf(keys.values()), notes.toList());
    }

    private static SymmetricKey read(KeyLine line, boolean prefersChrony, boolean isGuess, Notes notes)
            throws KeyFileException {
        Reading preferred = prefersChrony ? line.asChrony() : line.asNtpd();
        Reading other = prefersChrony ? line.asNtpd() : line.asChrony();
        SymmetricKey preferredKey = preferred.key();
        SymmetricKey otherKey = isGuess ? other.key() : null;
        if (preferredKey != null) {
            if (otherKey != null && !MessageDigest.isEqual(preferredKey.secret(), otherKey.secret())) {
                notes.add(
                        line,
                        "read as %s, as %s does; %s reads it as %s. Set keys-format to chrony or ntpd to settle this"
                                .formatted(
                                        preferred.description(),
                                        daemon(prefersChrony),
                                        daemon(!prefersChrony),
                                        other.description()));
            } else if (isGuess && otherKey == null && !line.isInChronyStyle() && !line.isInNtpdStyle()) {
                notes.add(line, onlyReading(preferred, prefersChrony));
            }
            return preferredKey;
        }
        if (otherKey == null) {
            Reading failure = isGuess && line.isInChronyStyle() ? line.asChrony() : preferred;
            throw new KeyFileException(line.number(), failure.description());
        }
        if (!line.isInChronyStyle()) {
            notes.add(line, onlyReading(other, !prefersChrony));
        }
        return otherKey;
    }

    private static String onlyReading(Reading reading, boolean isChrony) {
        return "read as %s, as %s does; %s rejects it"
                .formatted(reading.description(), daemon(isChrony), daemon(!isChrony));
    }

    private static String daemon(boolean isChrony) {
        return isChrony ? "chrony" : "ntpd";
    }

    /** Says each thing once, with the lines that it applies to. */
    private static final class Notes {
        private static final int MAX_LINES_NAMED = 20;

        private final Map<String, List<Integer>> lineNumbers = new LinkedHashMap<>();

        void add(KeyLine line, String note) {
            lineNumbers.computeIfAbsent(note, _ -> new ArrayList<>()).add(line.number());
        }

        List<String> toList() {
            return lineNumbers.entrySet().stream()
                    .map(entry -> name(entry.getValue()) + ": " + entry.getKey())
                    .toList();
        }

        private static String name(List<Integer> numbers) {
            return (numbers.size() == 1 ? "line " : "lines ")
                    + numbers.stream()
                            .limit(MAX_LINES_NAMED)
                            .map(String::valueOf)
                            .collect(Collectors.joining(", "))
                    + (numbers.size() > MAX_LINES_NAMED ? " and " + (numbers.size() - MAX_LINES_NAMED) + " more" : "");
        }
    }
}
