package io.gnomon.refclock.gnss;

import io.gnomon.core.wire.Leap;
import org.jspecify.annotations.Nullable;

/**
 * All that a receiver said about one instant.
 *
 * @param time with the receiver's own date; null unless it has a fix or says that its time is valid
 * @param doubt why even a valid time should not be served
 * @param arrivalNanos local nanoseconds at which the burst about this instant began
 * @param accuracySeconds the receiver's own estimate; 0 if it gives none
 * @param leap what the receiver announces for the end of this UTC day
 * @param pulse what the receiver said beforehand about the pulse that began this second
 * @param isLeapCountStated the receiver has said that it knows the leap count, which NMEA cannot
 */
public record Epoch(
        @Nullable UtcTime time,
        boolean hasFix,
        Doubt doubt,
        long arrivalNanos,
        double accuracySeconds,
        Leap leap,
        PulseNotice pulse,
        boolean isLeapCountStated) {

    /** From a receiver that does not state its leap count. */
    public Epoch(
            @Nullable UtcTime time,
            boolean hasFix,
            Doubt doubt,
            long arrivalNanos,
            double accuracySeconds,
            Leap leap,
            PulseNotice pulse) {
        this(time, hasFix, doubt, arrivalNanos, accuracySeconds, leap, pulse, false);
    }

    /** A reason to suspect a time that the receiver calls valid. */
    public enum Doubt {
        NONE,
        /** The receiver has yet to hear how far UTC is behind satellite time, and assumes a figure. */
        LEAP_COUNT_UNKNOWN,
        /** Two messages about the same instant give different times. */
        CONTRADICTION,
        /** The receiver claims a fix, and also says that it uses no satellite. */
        NO_SATELLITES,
        /** ZDA names a time, as it does with or without a fix, and no other message says which. */
        FIX_UNSTATED
    }

    /**
     * From UBX TIM-TP.
     *
     * @param earlyNanos how long before the true second the pulse leaves, since it must fall on a tick of the receiver
     */
    public record PulseNotice(boolean isLocked, long earlyNanos) {
        public static final PulseNotice NONE = new PulseNotice(true, 0);
    }
}
