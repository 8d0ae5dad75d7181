package io.gnomon.refclock.health;

import io.gnomon.core.Internal;

/**
 * Where a receiver says that it is. Its height is left out, as the least sure part of a fix.
 *
 * @param accuracyMetres as the receiver estimates it
 * @param isSurveyed the receiver holds this position fixed, and solves for the time alone
 */
@Internal
public record Position(double latitudeDegrees, double longitudeDegrees, double accuracyMetres, boolean isSurveyed) {
    /** For a message that gives no estimate. */
    public static final double USUAL_ACCURACY_METRES = 50;

    /** For a fix from three satellites, which rests on a guess of the height. */
    public static final double POOR_ACCURACY_METRES = 3000;

    private static final double EARTH_RADIUS_METRES = 6_371_000;

    /** WGS 84's first eccentricity, squared. */
    private static final double ECCENTRICITY_SQUARED = 0.00669438;

    /** From coordinates about the Earth's centre, in any one unit, of a point near its surface. */
    public static Position ofEarthCentred(double x, double y, double z, double accuracyMetres, boolean isSurveyed) {
        return new Position(
                Math.toDegrees(Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(x, y))),
                Math.toDegrees(Math.atan2(y, x)),
                accuracyMetres,
                isSurveyed);
    }

    /** Receivers send zeros for a position that they lack. */
    boolean exists() {
        return Math.abs(latitudeDegrees) <= 90
                && Math.abs(longitudeDegrees) <= 180
                && accuracyMetres >= 0
                && (latitudeDegrees != 0 || longitudeDegrees != 0);
    }

    /** Along the surface, by the haversine formula. */
    double metresFrom(Position other) {
        double north = Math.sin(Math.toRadians(latitudeDegrees - other.latitudeDegrees) / 2);
        double east = Math.sin(Math.toRadians(longitudeDegrees - other.longitudeDegrees) / 2);
        double narrowing = Math.cos(Math.toRadians(latitudeDegrees)) * Math.cos(Math.toRadians(other.latitudeDegrees));
        return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(north * north + narrowing * east * east)));
    }
}
