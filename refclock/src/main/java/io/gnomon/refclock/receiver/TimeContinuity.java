package io.gnomon.refclock.receiver;

import io.gnomon.core.wire.Timestamps;

/** Checks that the times a receiver names advance as the local clock does, so that no lone or jumping time is served. */
final class TimeContinuity {
    private static final int AGREEMENTS_NEEDED = 3;

    /** Under half a second, so that a jump of 1 s cannot pass as two changes of delay of 0.5 s each. */
    private static final long JITTER_NANOS = 400_000_000;

    private long steadyOffsetNanos;
    private long lastOffsetNanos;
    private int agreements;
    private int disagreements;
    private boolean hasBeenSteady;

    /** Returns whether this offset, the named time minus its arrival, can be believed. */
    boolean add(long offsetNanos) {
        agreements = agreements > 0 && isNear(offsetNanos, lastOffsetNanos) ? agreements + 1 : 1;
        lastOffsetNanos = offsetNanos;
        boolean isSteady = agreements >= AGREEMENTS_NEEDED || (hasBeenSteady && isNear(offsetNanos, steadyOffsetNanos));
        agreements = Math.min(agreements, AGREEMENTS_NEEDED);
        disagreements = isSteady ? 0 : disagreements + 1;
        if (isSteady) {
            hasBeenSteady = true;
            steadyOffsetNanos = offsetNanos;
        }
        return isSteady;
    }

    /** How many times in a row have not been believed. */
    int disagreements() {
        return disagreements;
    }

    void insertLeapSecond() {
        steadyOffsetNanos -= Timestamps.NANOS_PER_SECOND;
        lastOffsetNanos -= Timestamps.NANOS_PER_SECOND;
    }

    void forget() {
        agreements = 0;
        disagreements = 0;
        hasBeenSteady = false;
    }

    private static boolean isNear(long one, long other) {
        return Math.abs(one - other) < JITTER_NANOS;
    }
}
