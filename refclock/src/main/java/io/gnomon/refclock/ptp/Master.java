package io.gnomon.refclock.ptp;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The grandmaster that ptp4l follows, and how closely.
 *
 * @param isSteering ptp4l steers its clock. With the ntpshm servo it only measures it, and its port stays uncalibrated.
 * @param offsetSeconds ptp4l's clock minus the master's
 * @param syncStamp when the last Sync message came, on ptp4l's clock; 0 if none has come from this master
 */
record Master(
        long identity,
        TimeQuality quality,
        boolean isSteering,
        double offsetSeconds,
        double pathDelaySeconds,
        long syncStamp,
        double syncIntervalSeconds) {

    /** 135 is a boundary clock of the telecom profile G.8275.1 that holds over within its specification. */
    private static final Set<Integer> TRACEABLE_CLASSES = Set.of(TimeQuality.LOCKED, TimeQuality.HOLDOVER, 135);

    /** Why UTC cannot be had from it; null if it can. */
    @Nullable
    String objection() {
        if (!TRACEABLE_CLASSES.contains(quality.clockClass())) {
            return name() + " has clock class " + quality.clockClass()
                    + ", which is not traceable; check that it is the right master, and its reference";
        }
        if (!quality.has(TimeQuality.TIME_TRACEABLE)) {
            return name() + " does not announce timeTraceable; check its reference";
        }
        if (quality.has(TimeQuality.PTP_TIMESCALE) && !quality.has(TimeQuality.UTC_OFFSET_VALID)) {
            return name() + " does not announce currentUtcOffsetValid; give it the count of leap seconds";
        }
        return Double.isInfinite(ClockAccuracy.admittedSeconds(quality.accuracy()))
                ? name() + " announces an accuracy worse than 10 s; check its reference"
                : null;
    }

    /** The master's time minus UTC. */
    int aheadOfUtcSeconds() {
        return quality.has(TimeQuality.PTP_TIMESCALE) ? quality.utcOffsetSeconds() : 0;
    }

    /** With its identity as ptp4l's log has it. */
    String name() {
        return "ptp4l's master %06x.%04x.%06x"
                .formatted(identity >>> 40, (identity >>> 24) & 0xffff, identity & 0xff_ffff);
    }
}
