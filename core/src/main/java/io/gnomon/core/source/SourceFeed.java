package io.gnomon.core.source;

import io.gnomon.core.Internal;

/** One source's line to the timekeeper. Control thread only. */
public interface SourceFeed {

    /** Delivers a sample that has passed the source's own checks. It is acted on before this returns. */
    void offer(Sample sample, long nowLocalNanos);

    /** The source cannot be used until its next sample: it is unreachable or unsynchronised, or has lost its fix. */
    void withdraw(long nowLocalNanos);

    /** The poll interval that the discipline wants, in log2 seconds and within the source's limits. */
    int poll();

    /**
     * The action runs when the timekeeper needs fresh samples at once, as after a suspend or a jump of the host's clock.
     * It must not call back into the feed, and is free to keep to a budget of requests.
     */
    default void onPollRequest(Runnable action) {}

    /** The action runs, before a poll request, when an exchange that is under way may span a jump of the time. */
    @Internal
    default void onJump(Runnable action) {}

    /** It gives samples, but they cannot be used: they are outvoted, too distant or of an impossible date. */
    default boolean isRejected() {
        return false;
    }

    /** It is at the orphan stratum or above, so it has no vote. */
    default boolean isOrphan() {
        return false;
    }

    /** It agrees with the current majority. */
    default boolean isTruechimer() {
        return false;
    }

    SourceEstimate estimate(long nowLocalNanos);

    /** Removes the source for good. */
    void close(long nowLocalNanos);

    /**
     * Removes the source for good, and leaves the others to be weighed at the next tick. A reload closes sources one by
     * one, and the last of them must not pass for a majority meanwhile.
     */
    @Internal
    default void closeInBatch(long nowLocalNanos) {
        close(nowLocalNanos);
    }
}
