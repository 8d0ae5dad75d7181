package io.gnomon.core.clock;

/** How far the served time can be trusted. */
public enum ClockState {
    /** No source has been trusted yet. */
    STARTING,
    SYNCHRONISED,
    /** The sources are gone; the clock coasts on its learned frequency, with a growing bound. */
    HOLDOVER,
    UNSYNCHRONISED,
    /** The time of {@code local-stratum} or of a group of orphans. It is offered, though no source has checked it. */
    LOCAL;

    /** Whether replies offer the time for use. */
    public boolean isFitToUse() {
        return isChecked() || this == LOCAL;
    }

    /** Whether the root distance is a bound on the error from UTC. */
    public boolean isChecked() {
        return this == SYNCHRONISED || this == HOLDOVER;
    }
}
