package io.gnomon.server.settings;

import static io.gnomon.core.Units.NANOS_PER_MICRO;
import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a duration, be it a setting or a flag: a number of seconds, or a number with a unit. Typesafe Config's own reader
 * would take "16" for 16 ms, and refuse "5 min".
 */
@Internal
public final class Durations {
    /** A number, and then a unit that may be empty. */
    static final Pattern QUANTITY =
            Pattern.compile("([-+]?[0-9]{0,40}\\.?[0-9]{1,40}(?:[eE][-+]?[0-9]{1,2})?)\\s*(\\p{L}*)");

    private Durations() {}

    /** To the nanosecond. Throws an {@link IllegalArgumentException} that says what is expected. */
    public static long parseNanos(String text, double leastSeconds, double mostSeconds) {
        Matcher quantity = QUANTITY.matcher(text.strip());
        long unit = quantity.matches() ? unitNanos(quantity.group(2)) : 0;
        BigDecimal nanos = unit == 0 ? null : new BigDecimal(quantity.group(1)).multiply(BigDecimal.valueOf(unit));
        if (nanos == null
                || nanos.doubleValue() < leastSeconds * NANOS_PER_SECOND
                || nanos.doubleValue() > mostSeconds * NANOS_PER_SECOND) {
            throw new IllegalArgumentException("must be a duration from " + Value.plain(leastSeconds) + " s to "
                    + Value.plain(mostSeconds) + " s, in ns, us, ms, s, m, h or d, not \"" + text + "\"");
        }
        return nanos.setScale(0, RoundingMode.HALF_EVEN).longValue();
    }

    private static long unitNanos(String unit) {
        return switch (unit) {
            case "ns", "nanosecond", "nanoseconds" -> 1;
            case "us", "\u00b5s", "\u03bcs", "microsecond", "microseconds" -> NANOS_PER_MICRO;
            case "ms", "millisecond", "milliseconds" -> NANOS_PER_MILLI;
            case "", "s", "second", "seconds" -> NANOS_PER_SECOND;
            case "m", "min", "minute", "minutes" -> 60 * NANOS_PER_SECOND;
            case "h", "hour", "hours" -> 3600 * NANOS_PER_SECOND;
            case "d", "day", "days" -> 86_400 * NANOS_PER_SECOND;
            default -> 0;
        };
    }
}
