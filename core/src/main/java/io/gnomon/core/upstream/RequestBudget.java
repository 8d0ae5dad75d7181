package io.gnomon.core.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.source.SourceOptions;

/**
 * Limits the requests to one server, whatever bursts, replacements and reloads ask for. It is a bucket of 16 tokens
 * that gains 1.25 in each shortest poll: at 64 s, at most 86 requests in an hour. Requests are also at least 2 s apart,
 * or the shortest poll if that is less. It outlives the associations that draw on it.
 */
final class RequestBudget {
    private static final double CAPACITY = 16;

    /** More than one, so that a source at its shortest poll interval earns its next burst. */
    private static final double TOKENS_PER_POLL = 1.25;

    /** 2 s: the least headway that servers with a rate limit accept. */
    private static final int HEADWAY_POLL = 1;

    private double tokens = CAPACITY;
    private long requestLocalNanos;
    private boolean hasRequested;
    private int unansweredRequests;
    private int kissPoll = SourceOptions.LOWEST_POLL;

    /** The earliest time for the next request. */
    long nextLocalNanos(int minPoll) {
        if (!hasRequested) {
            return Long.MIN_VALUE;
        }
        long refillNanos = (long) Math.ceil((1 - tokens) / TOKENS_PER_POLL * Units.log2SecondsToNanos(minPoll));
        return requestLocalNanos + Math.max(refillNanos, Units.log2SecondsToNanos(Math.min(minPoll, HEADWAY_POLL)));
    }

    void requested(int minPoll, long nowLocalNanos) {
        double earned = hasRequested
                ? TOKENS_PER_POLL * (nowLocalNanos - requestLocalNanos) / Units.log2SecondsToNanos(minPoll)
                : 0;
        tokens = Math.min(CAPACITY, tokens + earned) - 1;
        requestLocalNanos = nowLocalNanos;
        hasRequested = true;
        unansweredRequests++;
    }

    void answered(int newKissPoll) {
        unansweredRequests = 0;
        kissPoll = newKissPoll;
    }

    /** One unanswered request may still be on its way. */
    boolean isSilent() {
        return unansweredRequests > 1;
    }

    /** The least interval that the server's RATE kisses allow, in log2 seconds. */
    int kissPoll() {
        return kissPoll;
    }
}
