package io.gnomon.refclock.gnss;

import io.gnomon.refclock.health.Position;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the position in a sentence. */
final class NmeaPositions {
    /** Degrees, and then minutes. */
    private static final Pattern ANGLE = Pattern.compile("(\\d{1,3})([0-5]\\d(?:\\.\\d{1,12})?)");

    private static final Pattern DILUTION = Pattern.compile("\\d{1,3}(\\.\\d{1,3})?");

    /** The error of one satellite's range, under a poor sky. The dilution of precision multiplies it. */
    private static final double RANGE_ERROR_METRES = 10;

    private NmeaPositions() {}

    /** Its angles are NaN if the four fields from {@code at} on are malformed. */
    static Position read(String[] fields, int at, double accuracyMetres) {
        return new Position(
                degrees(fields[at], fields[at + 1], "N", "S"),
                degrees(fields[at + 2], fields[at + 3], "E", "W"),
                accuracyMetres,
                false);
    }

    /** @param satellites -1 if the sentence does not say */
    static double accuracyMetres(int satellites, String dilution) {
        if (satellites >= 0 && satellites < 4) {
            return Position.POOR_ACCURACY_METRES;
        }
        return DILUTION.matcher(dilution).matches()
                ? RANGE_ERROR_METRES * Double.parseDouble(dilution)
                : Position.USUAL_ACCURACY_METRES;
    }

    private static double degrees(String angle, String side, String positive, String negative) {
        Matcher parts = ANGLE.matcher(angle);
        if (!parts.matches() || !(side.equals(positive) || side.equals(negative))) {
            return Double.NaN;
        }
        double degrees = Integer.parseInt(parts.group(1)) + Double.parseDouble(parts.group(2)) / 60;
        return side.equals(positive) ? degrees : -degrees;
    }
}
