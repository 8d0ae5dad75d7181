package io.gnomon.core.serve;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Timestamps;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;

/**
 * One worker's count of the clients, or of the networks, that ask most. A newcomer takes the place of the lightest of
 * the four in its bucket and starts from one, so the heavy stay, and a count is never too high.
 */
final class HeavyClients {
    static final long PERIOD_NANOS = 60 * Timestamps.NANOS_PER_SECOND;
    private static final int BUCKETS = 256;
    private static final int WAYS = 4;
    private static final int LISTED = 100;

    private static final int CLIENT = 0;

    /** Requests in the upper half, so that entries compare by them, and the junk among them in the lower. */
    private static final int REQUESTS = 1;

    /** The denied in the upper half, and the limited in the lower. */
    private static final int REFUSED = 2;

    private static final int SINCE = 3;
    private static final int ENTRY_LENGTH = 4;
    private static final long UPPER_ONE = 1L << Integer.SIZE;

    static final int TABLE_LENGTH = BUCKETS * WAYS * ENTRY_LENGTH;

    private final Generations generations = new Generations(PERIOD_NANOS, TABLE_LENGTH);
    private long[] table = generations.current(0);
    private long nowLocalNanos;

    void advance(long nowLocalNanos) {
        this.nowLocalNanos = nowLocalNanos;
        table = generations.current(nowLocalNanos);
    }

    /** See {@link RateLimitTable#prefetch}. */
    long prefetch(long hash) {
        return table[bucket(hash)]
                ^ table[bucket(hash) + WAYS * ENTRY_LENGTH / 2]
                ^ table[bucket(hash) + WAYS * ENTRY_LENGTH - 1];
    }

    void count(long client, long hash, Outcome outcome) {
        long requests = UPPER_ONE + (outcome.isJunk() ? 1 : 0);
        long refused = (outcome == Outcome.DENIED || outcome == Outcome.DENIED_KISS ? UPPER_ONE : 0)
                + (outcome == Outcome.RATE_LIMITED || outcome == Outcome.RATE_KISS ? 1 : 0);
        int first = bucket(hash);
        int lightest = first;
        for (int entry = first; entry < first + WAYS * ENTRY_LENGTH; entry += ENTRY_LENGTH) {
            if (table[entry + CLIENT] == client && table[entry + REQUESTS] > 0) {
                table[entry + REQUESTS] += requests;
                table[entry + REFUSED] += refused;
                return;
            }
            lightest = table[entry + REQUESTS] < table[lightest + REQUESTS] ? entry : lightest;
        }
        table[lightest + CLIENT] = client;
        table[lightest + REQUESTS] = requests;
        table[lightest + REFUSED] = refused;
        table[lightest + SINCE] = nowLocalNanos;
    }

    /** The tables of this period and the one before. */
    List<long[]> recent(long nowLocalNanos) {
        return generations.recent(nowLocalNanos);
    }

    /** Frees the entries from before the previous period, in a table that nobody empties. */
    static void forgetOld(long[] table, long nowLocalNanos) {
        for (int entry = 0; entry < table.length; entry += ENTRY_LENGTH) {
            if (table[entry + SINCE] / PERIOD_NANOS < nowLocalNanos / PERIOD_NANOS - 1) {
                table[entry + REQUESTS] = 0;
            }
        }
    }

    /** @param names turns a client's number into its address */
    static List<ClientStatus> heaviest(
            List<long[]> tables, LongPredicate wanted, LongFunction<String> names, long nowLocalNanos) {
        Map<Long, Tally> tallies = new HashMap<>();
        for (long[] table : tables) {
            for (int entry = 0; entry < table.length; entry += ENTRY_LENGTH) {
                if (table[entry + REQUESTS] > 0 && wanted.test(table[entry + CLIENT])) {
                    tallies.merge(table[entry + CLIENT], Tally.at(table, entry), Tally::plus);
                }
            }
        }
        return tallies.entrySet().stream()
                .sorted(Comparator.comparingLong(entry -> -entry.getValue().requests))
                .limit(LISTED)
                .map(entry -> entry.getValue().status(names.apply(entry.getKey()), nowLocalNanos))
                .toList();
    }

    private static int bucket(long hash) {
        return ((int) (hash >>> 16) & (BUCKETS - 1)) * WAYS * ENTRY_LENGTH;
    }

    private record Tally(long requests, long junk, long denied, long limited, long sinceLocalNanos) {
        static Tally at(long[] table, int entry) {
            long requests = table[entry + REQUESTS];
            long refused = table[entry + REFUSED];
            return new Tally(
                    requests / UPPER_ONE,
                    requests % UPPER_ONE,
                    refused / UPPER_ONE,
                    refused % UPPER_ONE,
                    table[entry + SINCE]);
        }

        Tally plus(Tally other) {
            return new Tally(
                    requests + other.requests,
                    junk + other.junk,
                    denied + other.denied,
                    limited + other.limited,
                    Math.min(sinceLocalNanos, other.sinceLocalNanos));
        }

        ClientStatus status(String address, long nowLocalNanos) {
            double perSecond = requests / Math.max(1, nanosToSeconds(nowLocalNanos - sinceLocalNanos));
            return new ClientStatus(address, requests, limited, perSecond, denied, junk);
        }
    }
}
