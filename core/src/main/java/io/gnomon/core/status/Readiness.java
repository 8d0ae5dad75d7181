package io.gnomon.core.status;

import io.gnomon.core.Internal;
import org.jspecify.annotations.Nullable;

/**
 * What decides, besides the clock's state, whether a load balancer or an anycast route should send clients here.
 *
 * @param waiting it was started to take over, and answers no client yet
 * @param maxBoundSeconds {@code ready.max-bound}; NaN for none
 * @param holdoverSeconds how long from now the time stays good enough without a source; NaN unless it is checked
 */
@Internal
public record Readiness(boolean waiting, boolean drained, double maxBoundSeconds, double holdoverSeconds) {
    public static final Readiness UNLIMITED = new Readiness(false, false, Double.NaN, Double.NaN);

    public boolean isReady(ClockReading now) {
        return now.state().isFitToUse() && objection(now) == null;
    }

    /** What keeps the server unready, apart from time that is not fit to use; null if nothing does. */
    public @Nullable String objection(ClockReading now) {
        if (waiting) {
            return "waiting to take over";
        }
        if (drained) {
            return "drained until gnomon drain --undo";
        }
        if (!now.state().isFitToUse() || allows(now.utcBoundSeconds())) {
            return null;
        }
        return now.state().isChecked()
                ? "the error bound is over ready.max-bound"
                : "local time has no error bound to hold to ready.max-bound";
    }

    public boolean hasMaxBound() {
        return !Double.isNaN(maxBoundSeconds);
    }

    /** @param boundSeconds NaN if there is none */
    public boolean allows(double boundSeconds) {
        return !hasMaxBound() || boundSeconds <= maxBoundSeconds;
    }
}
