package io.gnomon.server.supervise;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.wire.ShortFormat;

/** Foretells how long the server stays ready if no source is heard again. */
@Internal
public final class Holdover {
    private static final double WIRE_STEP_SECONDS = ShortFormat.toSeconds(1);

    private Holdover() {}

    /**
     * Until the first of {@code ready.max-bound}, {@code clock.max-distance} and {@code clock.max-holdover} is passed.
     * NaN unless the time is checked.
     *
     * @param maxBoundSeconds NaN for none
     */
    public static double secondsLeft(ClockSnapshot snapshot, long localNanos, Policy policy, double maxBoundSeconds) {
        if (!snapshot.stateAt(localNanos).isChecked()) {
            return Double.NaN;
        }
        Lineage lineage = snapshot.lineage();
        double limitSeconds =
                maxBoundSeconds < policy.maxDistanceSeconds() ? maxBoundSeconds : policy.maxDistanceSeconds();
        // A reply rounds the dispersion up to a multiple of 15.3 us, so a limit of 100 us is passed at 91.6 us. At
        // 0.01 ppm that is 14 minutes sooner.
        double spareSeconds = limitSeconds - ShortFormat.onTheWire(lineage.rootDelaySeconds()) / 2;
        double lastDispersionSeconds = Math.floor(spareSeconds / WIRE_STEP_SECONDS) * WIRE_STEP_SECONDS;
        double untilLimitSeconds =
                (lastDispersionSeconds - lineage.rootDispersionSecondsAt(localNanos)) / lineage.dispersionRate();
        double ageSeconds = nanosToSeconds(snapshot.timeNanos(localNanos) - lineage.referenceTimeNanos());
        return Math.max(0, Math.min(untilLimitSeconds, policy.maxHoldoverSeconds() - ageSeconds));
    }
}
