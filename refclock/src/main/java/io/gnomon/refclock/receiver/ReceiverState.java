package io.gnomon.refclock.receiver;

import io.gnomon.core.status.ReceiverStatus.Condition;

/** What the last second of a talking receiver came to. */
enum ReceiverState {
    /** Gathering enough seconds to be sure. */
    CHECKING(Condition.NO_PULSE, ""),
    NO_FIX(Condition.NO_FIX, ""),
    NO_SATELLITES(
            Condition.NO_FIX,
            "no fix: the receiver says that its time is valid, but it uses no satellite and so runs on its own"
                    + " oscillator; check the antenna, its cable and its power"),
    NO_TIME_MESSAGES(Condition.NO_TIME, "the receiver sends no message that holds the time; turn on RMC, or NAV-PVT"),
    FIX_UNSTATED(
            Condition.NO_TIME,
            "the receiver sends ZDA, which names a time with or without a fix, and nothing that says which; turn on RMC"
                    + " or GGA as well"),
    NO_DATE(
            Condition.NO_TIME,
            "the receiver has a fix but gives no valid date and time; turn on RMC, ZDA or NAV-PVT, or wait until it"
                    + " has the leap count (up to 13 minutes)"),
    LEAP_COUNT_UNKNOWN(
            Condition.LEAP_COUNT_UNKNOWN,
            "the receiver has not heard the leap count, so its time may be whole seconds off; wait up to 13 minutes"
                    + " with a clear view of the sky"),
    CONTRADICTION(
            Condition.NO_TIME,
            "the receiver's messages disagree on the time; turn off all but RMC, or all but NAV-PVT"),
    IMPOSSIBLE_DATE(
            Condition.NO_TIME,
            "the receiver's date is in the past, and not by a week rollover if the host's year is right; set the"
                    + " host's date, or cold-start the receiver"),
    STANDING_STILL(
            Condition.NO_TIME,
            "the receiver says that it has a fix, but its time stands still; cold-start the receiver"),
    UNSTEADY(
            Condition.NO_TIME,
            "the receiver's time does not keep pace with the clock; cold-start the receiver, and check that nothing"
                    + " buffers its output"),
    SATURATED(
            Condition.NO_TIME,
            "the serial line is full, so the sentences are late by an unknown time; raise the receiver's baud rate or"
                    + " turn off GSV"),
    /** Dropped for an alarm. */
    ALARM(Condition.ALARM, "it is not used meanwhile, as on-alarm = drop asks"),
    FROM_SENTENCES(Condition.LOCKED, ""),
    FROM_PULSE(Condition.LOCKED, "");

    private final Condition condition;
    private final String problem;

    ReceiverState(Condition condition, String problem) {
        this.condition = condition;
        this.problem = problem;
    }

    Condition condition() {
        return condition;
    }

    /** Empty where there is none, or where it depends on more than this. */
    String problem() {
        return problem;
    }

    /** The receiver cannot tell the time, and has said nothing against the seconds that it told before. */
    boolean allowsHoldover() {
        return switch (this) {
            case CHECKING, NO_FIX, NO_SATELLITES, NO_TIME_MESSAGES, FIX_UNSTATED, NO_DATE, LEAP_COUNT_UNKNOWN -> true;
            default -> false;
        };
    }

    boolean isDelivering() {
        return this == FROM_SENTENCES || this == FROM_PULSE;
    }
}
