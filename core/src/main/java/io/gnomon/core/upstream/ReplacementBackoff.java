package io.gnomon.core.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.association.Backoff.FirstBurst;
import io.gnomon.core.upstream.SourceSlot.Health;

/**
 * Keeps a slot's polls slow while it goes from one failing server to the next. The first four untried servers are asked
 * at once, with a burst. After that the slot sends no more than a single failing server would get.
 */
final class ReplacementBackoff {
    private static final int MAX_FAILED_BURSTS = 4;

    private int failedBursts;
    private int unansweredPolls;
    private long nextPollLocalNanos = Long.MIN_VALUE;
    private boolean wasRejected;

    /** How a new association begins. */
    record Start(FirstBurst firstBurst, int unansweredPolls, long notBeforeLocalNanos) {

        /** Whether there is little reason to expect time from it. */
        boolean isRetry() {
            return firstBurst != FirstBurst.AT_ONCE;
        }
    }

    /** @param hasServed whether it gave usable time for a good while, which ends the run of failures */
    void ended(RunningAssociation outgoing, Health health, boolean hasServed, long nowLocalNanos) {
        if (hasServed) {
            failedBursts = 0;
        } else if (outgoing.hasSent()) {
            failedBursts++;
        }
        unansweredPolls = outgoing.association().backoff().unansweredPolls();
        wasRejected = health == Health.REJECTED;
        nextPollLocalNanos = health == Health.SILENT
                ? outgoing.nextPollLocalNanos()
                : nowLocalNanos + Units.log2SecondsToNanos(outgoing.minPoll());
    }

    /** @param lastHealth how the next server stood when the source last gave it up */
    Start start(Health lastHealth) {
        boolean isExhausted = failedBursts >= MAX_FAILED_BURSTS;
        if (lastHealth == Health.SOUND && !isExhausted) {
            return new Start(FirstBurst.AT_ONCE, unansweredPolls, Long.MIN_VALUE);
        }
        boolean expectsRejection = lastHealth == Health.REJECTED || (isExhausted && wasRejected);
        return new Start(
                expectsRejection ? FirstBurst.AFTER_AN_OUTAGE : FirstBurst.AFTER_A_REPLY,
                unansweredPolls,
                nextPollLocalNanos);
    }
}
