package io.gnomon.server.text;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** Figures for people to read. Plain ASCII, since a container's locale often has nothing else. */
@Internal
public final class Figures {
    public static final String UNKNOWN = "-";

    private static final MathContext THREE_DIGITS = new MathContext(3);
    private static final MathContext THREE_DIGITS_UP = new MathContext(3, RoundingMode.UP);

    private record Unit(String name, double seconds, double usedFromSeconds) {}

    private static final List<Unit> UNITS = List.of(
            new Unit("d", 86_400, 2 * 86_400),
            new Unit("h", 3600, 2 * 3600),
            new Unit("min", 60, 120),
            new Unit("s", 1, 1),
            new Unit("ms", 1e-3, 1e-3),
            new Unit("us", 1e-6, 1e-6),
            new Unit("ns", 1e-9, 5e-10));

    private Figures() {}

    public static String duration(double seconds) {
        return duration(seconds, THREE_DIGITS);
    }

    private static String duration(double seconds, MathContext rounding) {
        if (!Double.isFinite(seconds)) {
            return UNKNOWN;
        }
        // Rounded first, so that 999.9 us is 1 ms.
        double size = BigDecimal.valueOf(Math.abs(seconds)).round(rounding).doubleValue();
        for (Unit unit : UNITS) {
            if (size >= unit.usedFromSeconds()) {
                return BigDecimal.valueOf(seconds)
                                .divide(BigDecimal.valueOf(unit.seconds()), rounding)
                                .stripTrailingZeros()
                                .toPlainString()
                        + " " + unit.name();
            }
        }
        return "0";
    }

    public static String duration(Duration duration) {
        return duration(nanosToSeconds(duration.toNanos()));
    }

    /** For a bound, which rounding must not narrow. */
    public static String upperBound(double seconds) {
        return duration(seconds, THREE_DIGITS_UP);
    }

    public static String signedDuration(double seconds) {
        String text = duration(seconds);
        return seconds > 0 && !text.equals("0") ? "+" + text : text;
    }

    /** Never rounds a little to none, nor most to all. */
    public static String percent(double part, double whole, int places) {
        if (part <= 0 || part >= whole) {
            return part <= 0 ? "0%" : "100%";
        }
        double least = Math.pow(10, -places);
        return BigDecimal.valueOf(Math.clamp(100 * part / whole, least, 100 - least))
                        .setScale(places, RoundingMode.HALF_UP)
                + "%";
    }

    public static String count(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    public static String rate(double perSecond) {
        return String.format(Locale.ROOT, perSecond > 0 && perSecond < 100 ? "%.1f" : "%,.0f", perSecond);
    }

    /** A name from the JSON, such as {@code rate_limited}, as words. */
    public static String words(String name) {
        return name.replace('_', ' ');
    }
}
