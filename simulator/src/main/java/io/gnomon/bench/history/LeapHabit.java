package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.wire.Leap;

/** What a server does about the end of a month. */
enum LeapHabit {
    ANNOUNCES(0, 0),

    /** Only in the last ten minutes. */
    ANNOUNCES_LATE(0, 0),

    /** It announces an inserted second whether one comes or not, and keeps the right time. */
    ALWAYS_ANNOUNCES(0, 0),

    KEEPS_QUIET(0, 0),
    SMEARS_FROM_NOON_TO_NOON(-43_200, 43_200),
    SMEARS_BEFORE(-7200, 0),
    SMEARS_AFTER(0, 62_500);

    private static final double LATE_SECONDS = 600;

    private final double fromSeconds;
    private final double toSeconds;

    LeapHabit(double fromSeconds, double toSeconds) {
        this.fromSeconds = fromSeconds;
        this.toSeconds = toSeconds;
    }

    Leap indicator(TrueTime time) {
        double seconds = time.secondsSinceMidnight();
        return switch (this) {
            case ANNOUNCES -> time.indicator();
            case ANNOUNCES_LATE -> seconds > -LATE_SECONDS ? time.indicator() : Leap.NONE;
            case ALWAYS_ANNOUNCES -> seconds < 0 && time.isNearMidnight() ? Leap.INSERT : Leap.NONE;
            case KEEPS_QUIET, SMEARS_FROM_NOON_TO_NOON, SMEARS_BEFORE, SMEARS_AFTER -> Leap.NONE;
        };
    }

    /** Whether a client must reckon with a smear, because a real leap second goes unannounced for some of its day. */
    boolean hidesLeap() {
        return this != ANNOUNCES;
    }

    double smearSeconds(TrueTime time) {
        if (toSeconds == fromSeconds || time.leap().seconds() == 0) {
            return 0;
        }
        double share = Math.clamp((time.secondsSinceMidnight() - fromSeconds) / (toSeconds - fromSeconds), 0, 1);
        return nanosToSeconds(time.continuousNanos() - time.utcNanos())
                - share * time.leap().seconds();
    }
}
