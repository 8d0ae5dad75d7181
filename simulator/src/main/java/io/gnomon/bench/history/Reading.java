package io.gnomon.bench.history;

import io.gnomon.core.clock.ClockState;
import java.util.Locale;

/**
 * What a client and an operator see of one gnomon at one instant. The checks know nothing else about it.
 *
 * @param stratum as in a reply, so 0 while there is no time to give
 * @param errorSeconds the time in a reply minus UTC
 * @param boundSeconds the root distance in a reply
 */
record Reading(ClockState state, int stratum, double errorSeconds, double boundSeconds) {

    boolean isRight() {
        return state.isChecked() && Math.abs(errorSeconds) <= boundSeconds;
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%s at stratum %d, %+.6f s off with a bound of %.6f s",
                state,
                stratum,
                errorSeconds,
                boundSeconds);
    }
}
