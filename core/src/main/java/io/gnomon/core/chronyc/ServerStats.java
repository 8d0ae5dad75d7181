package io.gnomon.core.chronyc;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.TrafficTotals;
import java.util.Arrays;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The counts of {@code chronyc serverstats}. As in chrony, "received" leaves out junk and denied clients, and "dropped"
 * is what the rate limit refused.
 */
record ServerStats(TrafficTotals traffic, NtsStatus nts, long commands) {
    // Named for the first chrony that has each. A chronyc reads only its own.
    private static final int FORM_2_3 = 14;
    private static final int FORM_4_0 = 22;
    private static final int FORM_4_2 = 24;
    private static final int FORM_4_4 = 25;

    private static final int COUNTS_4_0 = 8;
    private static final int COUNTS_4_2 = 11;
    private static final int COUNTS_4_4 = 17;
    private static final int RESERVED_LENGTH_4_4 = 32;

    /** @param room the client's padding, which tells the form that it knows */
    ReplyBody reply(int room) {
        long limited = count(Outcome.RATE_KISS, Outcome.RATE_LIMITED);
        long requests = limited
                + count(Outcome.SERVED, Outcome.UNSYNCHRONISED, Outcome.NTS_NAK)
                + count(Outcome.AUTHENTICATION_REQUIRED, Outcome.AUTHENTICATION_FAILED);
        long connections =
                nts.sessions().values().stream().mapToLong(Long::longValue).sum() - sessions("denied");
        long refused = sessions("rate_limited") + sessions("overloaded");
        long[] counts = {requests, connections, commands, limited, refused, 0, 0, authenticated(), traffic.interleaved()
        };
        if (room >= COUNTS_4_4 * Long.BYTES + RESERVED_LENGTH_4_4) {
            ReplyBody reply = ReplyBody.inForm(FORM_4_4);
            LongStream.of(Arrays.copyOf(counts, COUNTS_4_4)).forEach(reply::int64);
            return reply.reserved(RESERVED_LENGTH_4_4);
        }
        if (room >= COUNTS_4_2 * Integer.BYTES) {
            return narrow(FORM_4_2, Arrays.copyOf(counts, COUNTS_4_2));
        }
        return room >= COUNTS_4_0 * Integer.BYTES
                ? narrow(FORM_4_0, Arrays.copyOf(counts, COUNTS_4_0))
                : narrow(FORM_2_3, requests, commands, limited, 0, 0);
    }

    private static ReplyBody narrow(int form, long... counts) {
        ReplyBody reply = ReplyBody.inForm(form);
        LongStream.of(counts).forEach(reply::int32);
        return reply;
    }

    /** Requests that carry a MAC or NTS fields, less those known not to have verified. */
    private long authenticated() {
        long carried = traffic.byAuthentication().entrySet().stream()
                .filter(entry -> entry.getKey() != Authentication.NONE)
                .mapToLong(entry -> entry.getValue())
                .sum();
        return Math.max(0, carried - count(Outcome.AUTHENTICATION_FAILED, Outcome.NTS_NAK));
    }

    private long count(Outcome... outcomes) {
        return Stream.of(outcomes)
                .mapToLong(outcome -> traffic.byOutcome().getOrDefault(outcome, 0L))
                .sum();
    }

    private long sessions(String result) {
        return nts.sessions().getOrDefault(result, 0L);
    }
}
