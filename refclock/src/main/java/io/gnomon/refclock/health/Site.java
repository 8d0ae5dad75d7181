package io.gnomon.refclock.health;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.status.ReceiverStatus.Health.Level;
import org.jspecify.annotations.Nullable;

/** Learns where the antenna stands, and judges each later position by that. A spoofer's false sky usually moves it. */
final class Site {
    /** Light's path in a microsecond. Reflections from buildings move an honest fix by less. */
    private static final double RADIUS_METRES = 300;

    /** A receiver's estimate of its accuracy is one standard deviation at best. */
    private static final double DEVIATIONS = 3;

    /** Neither a poor first fix nor a reflection explains this much. */
    private static final double FAR_METRES = 10_000;

    private static final long STOOD_NANOS = 3 * NANOS_PER_SECOND;

    /**
     * Until the antenna has stood this long, a fix within 10 km moves the site. So a moving vehicle raises no alarm.
     */
    private static final long SETTLED_NANOS = 600 * NANOS_PER_SECOND;

    private static final long STRAYED_NANOS = 10 * NANOS_PER_SECOND;

    private @Nullable Position site;
    private long foundNanos;
    private long stoodNanos;
    private boolean isAway;
    private long leftNanos;
    private double displacementMetres = Double.NaN;

    /** {@code UNKNOWN} if this position decides nothing. */
    Level judge(Position position, long nowLocalNanos) {
        Position known = site;
        if (known == null) {
            return moveTo(position, nowLocalNanos);
        }
        double metres = position.metresFrom(known);
        double radiusMetres = RADIUS_METRES + DEVIATIONS * known.accuracyMetres();
        double excessMetres = metres - radiusMetres - DEVIATIONS * position.accuracyMetres();
        boolean hasStood = stoodNanos >= STOOD_NANOS;
        boolean isSettled = stoodNanos >= SETTLED_NANOS || (hasStood && known.isSurveyed());
        displacementMetres = hasStood ? metres : Double.NaN;
        if (excessMetres <= 0) {
            isAway = false;
            stoodNanos = nowLocalNanos - foundNanos;
            if (!isSettled && (position.isSurveyed() || position.accuracyMetres() < known.accuracyMetres())) {
                site = position;
            }
            return hasStood && metres <= radiusMetres ? Level.OK : Level.UNKNOWN;
        }
        if (!hasStood || (!isSettled && excessMetres < FAR_METRES)) {
            return moveTo(position, nowLocalNanos);
        }
        if (!isAway) {
            // One damaged sentence in 256 passes its checksum, so a single stray position raises no alarm.
            isAway = true;
            leftNanos = nowLocalNanos;
            return Level.UNKNOWN;
        }
        return excessMetres >= FAR_METRES || nowLocalNanos - leftNanos >= STRAYED_NANOS ? Level.ALARM : Level.UNKNOWN;
    }

    /** NaN until the antenna has stood still. */
    double displacementMetres() {
        return displacementMetres;
    }

    private Level moveTo(Position position, long nowLocalNanos) {
        site = position;
        foundNanos = nowLocalNanos;
        stoodNanos = 0;
        isAway = false;
        displacementMetres = Double.NaN;
        return Level.UNKNOWN;
    }
}
