package io.gnomon.server.ptp;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.refclock.ptp.TimeQuality.FREQUENCY_TRACEABLE;
import static io.gnomon.refclock.ptp.TimeQuality.LEAP_59;
import static io.gnomon.refclock.ptp.TimeQuality.LEAP_61;
import static io.gnomon.refclock.ptp.TimeQuality.PTP_TIMESCALE;
import static io.gnomon.refclock.ptp.TimeQuality.TIME_TRACEABLE;
import static io.gnomon.refclock.ptp.TimeQuality.UTC_OFFSET_VALID;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.refclock.driver.Plausibility;
import io.gnomon.refclock.ptp.ClockAccuracy;
import io.gnomon.refclock.ptp.TimeQuality;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Puts the state of the clock into PTP's terms. It reads no clock. */
final class Grading {
    private static final long DAY_SECONDS = 86_400;

    /** How far from the served time the host's clock may be, whatever the settings. */
    private static final double MAX_HOST_OFFSET_SECONDS = 0.1;

    /** Clients choose their master by accuracy too, so a bound that wavers about a code must not make them hop. */
    private static final long IMPROVEMENT_WAIT_NANOS = 60 * NANOS_PER_SECOND;

    private static final int GNSS = 0x20;
    private static final int PTP = 0x40;
    private static final int NTP = 0x50;
    private static final int OTHER = 0x90;
    private static final int INTERNAL_OSCILLATOR = 0xa0;

    private long accuracyNeededNanos;

    /**
     * @param boundSeconds the served time's, until the next grading and without the rounding of NTP's header
     * @param taiOffsetSeconds from the leap file; null without one
     */
    record Facts(
            ClockReading now,
            double boundSeconds,
            Readiness readiness,
            @Nullable Integer taiOffsetSeconds) {

        /** ptp4l serves the host's clock, or a card's that follows it. */
        double errorSeconds() {
            return boundSeconds + Math.abs(now.hostOffsetSeconds());
        }

        boolean isHostClockAstray() {
            return now.state().isChecked()
                    && (Math.abs(now.hostOffsetSeconds()) > MAX_HOST_OFFSET_SECONDS
                            || (readiness.allows(boundSeconds) && !readiness.allows(errorSeconds())));
        }
    }

    /** @param old what ptp4l announces now */
    TimeQuality grade(TimeQuality old, Facts facts, long localNanos) {
        if (!facts.now().state().isChecked()) {
            return untraceable(old);
        }
        int clockClass = clockClass(facts);
        int accuracy = ClockAccuracy.covering(facts.errorSeconds());
        if (accuracy >= old.accuracy() || clockClass != old.clockClass() || old.accuracy() == ClockAccuracy.UNKNOWN) {
            accuracyNeededNanos = localNanos;
        } else if (localNanos - accuracyNeededNanos < IMPROVEMENT_WAIT_NANOS) {
            accuracy = old.accuracy();
        }
        return new TimeQuality(
                clockClass,
                accuracy,
                old.variance(),
                utcOffsetSeconds(old, facts),
                (old.flags() & PTP_TIMESCALE)
                        | UTC_OFFSET_VALID
                        | leapFlag(facts.now())
                        | (clockClass == TimeQuality.DEGRADED ? 0 : TIME_TRACEABLE | FREQUENCY_TRACEABLE),
                timeSource(facts.now()));
    }

    /** What ptp4l announces when nobody has told it anything. The timescale is its own affair. */
    static TimeQuality untraceable(TimeQuality old) {
        return new TimeQuality(
                TimeQuality.DEFAULT,
                ClockAccuracy.UNKNOWN,
                old.variance(),
                old.utcOffsetSeconds(),
                old.flags() & PTP_TIMESCALE,
                INTERNAL_OSCILLATOR);
    }

    /**
     * The class outranks the accuracy in the choice of a master. With class 6, an appliance that has fallen back on NTP
     * servers, good to 5 ms, would displace one that holds over within 5 us.
     */
    private static int clockClass(Facts facts) {
        ClockReading now = facts.now();
        if (!facts.readiness().isReady(now)
                || !facts.readiness().allows(facts.errorSeconds())
                || facts.isHostClockAstray()) {
            return TimeQuality.DEGRADED;
        }
        return now.state() == ClockState.SYNCHRONISED && now.stratum() == 1 ? TimeQuality.LOCKED : TimeQuality.HOLDOVER;
    }

    /** The offset must change in the very message that clears the flag, and the leap file's may be a second old. */
    private static int utcOffsetSeconds(TimeQuality old, Facts facts) {
        long second = facts.now().timeNanos() / NANOS_PER_SECOND;
        boolean isAtLeap = old.leap() != Leap.NONE && Plausibility.isLastDayOfMonth(second + 2 - DAY_SECONDS);
        if (!isAtLeap) {
            return Objects.requireNonNullElse(facts.taiOffsetSeconds(), old.utcOffsetSeconds());
        }
        return old.utcOffsetSeconds() + (leapFlag(facts.now()) != 0 ? 0 : old.leap() == Leap.INSERT ? 1 : -1);
    }

    /** NTP warns all day, and PTP from noon. */
    private static int leapFlag(ClockReading now) {
        if (now.timeNanos() / NANOS_PER_SECOND % DAY_SECONDS < DAY_SECONDS / 2) {
            return 0;
        }
        return now.leap() == Leap.INSERT ? LEAP_61 : now.leap() == Leap.DELETE ? LEAP_59 : 0;
    }

    private static int timeSource(ClockReading now) {
        if (now.state() == ClockState.HOLDOVER) {
            return INTERNAL_OSCILLATOR;
        }
        if (now.stratum() > 1) {
            return NTP;
        }
        return switch (ReferenceId.describe(now.referenceId(), now.stratum())) {
            case "GPS", "PPS", "GNSS", "GAL" -> GNSS;
            case "PTP" -> PTP;
            default -> OTHER;
        };
    }
}
