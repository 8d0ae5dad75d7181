package io.gnomon.core.leap;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.wire.Timestamps;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.text.ParseException;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The contents of a {@code leap-seconds.list}, as the IERS and NIST publish it. */
public final class LeapTable {
    private static final Pattern STAMP = Pattern.compile("#([$@])\\s+(\\d{1,10})\\s*");
    private static final Pattern HASH = Pattern.compile("#h((?:\\s+\\p{XDigit}{1,8}){5})\\s*");
    private static final Pattern ENTRY = Pattern.compile("\\s*(\\d{1,10})\\s+(\\d{1,4})\\s*(?:#.*)?");

    /** TAI minus UTC from each midnight on, by Unix nanoseconds. */
    private final NavigableMap<Long, Integer> offsets;

    private final long expiryNanos;

    private LeapTable(NavigableMap<Long, Integer> offsets, long expiryNanos) {
        this.offsets = offsets;
        this.expiryNanos = expiryNanos;
    }

    /** @throws ParseException with a message that says what is wrong with the text */
    public static LeapTable parse(String text) throws ParseException {
        NavigableMap<Long, Integer> offsets = new TreeMap<>();
        StringBuilder hashed = new StringBuilder();
        Long expiryNanos = null;
        String hash = null;
        int number = 0;
        for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
            String line = lines.next();
            number++;
            Matcher stamp = STAMP.matcher(line);
            Matcher words = HASH.matcher(line);
            Matcher entry = ENTRY.matcher(line);
            if (stamp.matches()) {
                hashed.append(stamp.group(2));
                if (stamp.group(1).equals("@")) {
                    expiryNanos = unixNanos(stamp.group(2));
                }
            } else if (words.matches()) {
                hash = words.group(1);
            } else if (entry.matches()) {
                hashed.append(entry.group(1)).append(entry.group(2));
                append(offsets, unixNanos(entry.group(1)), Integer.parseInt(entry.group(2)), number);
            } else if (!line.isBlank() && !line.startsWith("#")) {
                throw new ParseException("line " + number + " is neither a comment nor a time and an offset", number);
            }
        }
        if (offsets.isEmpty() || expiryNanos == null || hash == null) {
            String missing = offsets.isEmpty() ? "leap seconds" : hash == null ? "hash (#h)" : "expiry date (#@)";
            throw new ParseException("it has no " + missing, number);
        }
        if (!padded(hash).equals(sha1(hashed.toString()))) {
            throw new ParseException("its contents do not match its hash", number);
        }
        return new LeapTable(offsets, expiryNanos);
    }

    public Instant expiry() {
        return Instant.EPOCH.plusNanos(expiryNanos);
    }

    /** Whether the lack of an entry proves that there is no leap second at this time. */
    boolean covers(long timeNanos) {
        return timeNanos < expiryNanos;
    }

    /** 1 if a second is inserted before this midnight, -1 if one is deleted, otherwise 0. */
    int leapAt(long midnightNanos) {
        Integer after = offsets.get(midnightNanos);
        Map.Entry<Long, Integer> before = offsets.lowerEntry(midnightNanos);
        return after == null || before == null ? 0 : after - before.getValue();
    }

    @Nullable
    Integer taiOffsetSeconds(long timeNanos) {
        Map.Entry<Long, Integer> entry = offsets.floorEntry(timeNanos);
        return entry == null ? null : entry.getValue();
    }

    private static void append(NavigableMap<Long, Integer> offsets, long midnightNanos, int offset, int line)
            throws ParseException {
        Map.Entry<Long, Integer> last = offsets.lastEntry();
        if (midnightNanos % (86_400 * NANOS_PER_SECOND) != 0
                || (last != null && (midnightNanos <= last.getKey() || Math.abs(offset - last.getValue()) != 1))) {
            throw new ParseException("line " + line + " is not a change of one second at a later midnight", line);
        }
        offsets.put(midnightNanos, offset);
    }

    private static long unixNanos(String ntpSeconds) {
        return (Long.parseLong(ntpSeconds) - Timestamps.UNIX_EPOCH_SECONDS) * NANOS_PER_SECOND;
    }

    /** Some editions drop the leading zeros of each word. */
    private static String padded(String words) {
        return Pattern.compile("\\s+")
                .splitAsStream(words.strip().toLowerCase(Locale.ROOT))
                .map(word -> "0".repeat(8 - word.length()) + word)
                .collect(Collectors.joining());
    }

    private static String sha1(String digits) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-1").digest(digits.getBytes(StandardCharsets.US_ASCII)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this Java runtime has no SHA-1", e);
        }
    }
}
