package io.gnomon.core.ntpq;

import io.gnomon.core.Units;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Named values in mode 6's text, in ntpd's units. A name may be known and have no value, and is then left out. */
final class Variables {
    private final Map<String, @Nullable String> values = new LinkedHashMap<>();

    Variables number(String name, long value) {
        return put(name, Long.toString(value));
    }

    Variables hexadecimal(String name, int value) {
        return put(name, "0x" + Integer.toHexString(value));
    }

    /** Zero where it is not known, as ntpd has it: some readers reject a source that lacks a figure. */
    Variables decimal(String name, double value) {
        return put(name, String.format(Locale.ROOT, "%.6f", Double.isFinite(value) ? value : 0));
    }

    Variables millis(String name, double seconds) {
        return decimal(name, Units.secondsToMillis(seconds));
    }

    /** For the root delay and dispersion, which come in steps of 15 us. ntpstat reads no more than ten characters. */
    Variables shortMillis(String name, double seconds) {
        return put(name, String.format(Locale.ROOT, "%.3f", Units.secondsToMillis(seconds)));
    }

    Variables timestamp(String name, long ntpTimestamp) {
        return put(name, String.format(Locale.ROOT, "0x%08x.%08x", ntpTimestamp >>> 32, (int) ntpTimestamp));
    }

    /** An address or a reference ID. A source chooses the latter, so nothing may pass that would end the value. */
    Variables word(String name, String value) {
        return put(name, value.replaceAll("[^A-Za-z0-9.:_+/\\[\\]-]", "?"));
    }

    /** Not every reader knows that a comma within quotes is no separator. */
    Variables quoted(String name, String value) {
        return put(name, '"' + value.replaceAll("[^ -~]|[\",=\\\\]", "?") + '"');
    }

    Variables absent(String... names) {
        Stream.of(names).forEach(name -> values.putIfAbsent(name, null));
        return this;
    }

    boolean knows(List<String> names) {
        return values.keySet().containsAll(names);
    }

    /** With no names, all. */
    byte[] encode(List<String> names) {
        String text = (names.isEmpty() ? values.keySet() : names)
                .stream()
                        .filter(name -> values.get(name) != null)
                        .map(name -> name + "=" + values.get(name))
                        .collect(Collectors.joining(", "));
        return (text.isEmpty() ? "" : text + "\r\n").getBytes(StandardCharsets.US_ASCII);
    }

    private Variables put(String name, String value) {
        values.put(name, value);
        return this;
    }
}
