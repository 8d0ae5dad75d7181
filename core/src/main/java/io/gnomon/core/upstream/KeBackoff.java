package io.gnomon.core.upstream;

import io.gnomon.core.Units;

/** Paces one source's runs of NTS-KE (RFC 8915, section 4.2). */
final class KeBackoff {
    private static final double FIRST_WAIT_SECONDS = 10;
    private static final double WAIT_GROWTH = 1.5;
    private static final double LONGEST_WAIT_SECONDS = 1024;

    /** For a pool that works, and is only short of servers. */
    private static final double LONGEST_SPARE_WAIT_SECONDS = 6 * 3600;

    private static final int MAX_HURRIED_ATTEMPTS = 4;

    private int unprovenAttempts;
    private long attemptLocalNanos;
    private boolean hasAttempted;
    private boolean hasLatestSucceeded;
    private boolean isSpare;

    long dueLocalNanos() {
        return hasAttempted ? attemptLocalNanos + Units.secondsToNanos(waitSeconds()) : Long.MIN_VALUE;
    }

    double waitSeconds() {
        return Math.min(
                isSpare ? LONGEST_SPARE_WAIT_SECONDS : LONGEST_WAIT_SECONDS,
                FIRST_WAIT_SECONDS * Math.pow(WAIT_GROWTH, Math.max(0, unprovenAttempts - 1)));
    }

    int unprovenAttempts() {
        return unprovenAttempts;
    }

    void attempted(long nowLocalNanos) {
        hasAttempted = true;
        hasLatestSucceeded = false;
        isSpare = false;
        attemptLocalNanos = nowLocalNanos;
        unprovenAttempts++;
    }

    /** An untried server is asked at once, since the failures were those of others, until four attempts have failed. */
    void serverChanged(boolean isUntried) {
        isSpare = false;
        hasAttempted &= !(isUntried && unprovenAttempts < MAX_HURRIED_ATTEMPTS);
    }

    /** The latest attempt sought a further member for a pool, and was given none. */
    void foundNoOther() {
        isSpare = true;
    }

    /** The pool has a failing member, so a further one is no longer spare. */
    void needed() {
        isSpare = false;
    }

    /** Goes back to the least wait that the RFC allows. */
    void end() {
        unprovenAttempts = 0;
    }

    /** The latest attempt never left this host, so it is no reason to wait longer. */
    void notSent() {
        unprovenAttempts = Math.max(0, unprovenAttempts - 1);
    }

    void succeeded() {
        hasLatestSucceeded = true;
    }

    /** Ends the backoff, unless the latest attempt failed: a reply under older keys says nothing of NTS-KE's health. */
    void replyVerified() {
        if (hasLatestSucceeded) {
            unprovenAttempts = 0;
        }
    }
}
