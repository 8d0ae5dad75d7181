package io.gnomon.bench.refclock;

/** What can go wrong with a simulated reference clock. */
public enum ClockFault {
    /** The sentences come at another delay, of up to 0.95 s. */
    LATE_SENTENCES,
    /** No sentences, or nothing from the writer. */
    SILENCE,
    /** The receiver says that it has no fix, and its pulse drifts or stops. */
    LOST_FIX,
    /** Half a minute without a fix, and then up to 12.5 minutes in which the receiver is 1 to 3 s ahead. */
    COLD_START,
    STRAY_PULSES,
    /** Some or all of them. */
    MISSING_PULSES,
    /** The time that the clock names does not advance. */
    STANDING_STILL,
    /** The receiver says that it is spoofed, and its pulse is 5 ms late. Its source has {@code on-alarm = drop}. */
    SPOOFED
}
