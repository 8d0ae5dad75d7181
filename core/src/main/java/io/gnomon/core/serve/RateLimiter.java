package io.gnomon.core.serve;

import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.status.Outcome;
import java.util.random.RandomGenerator;

/**
 * One worker's view of the rate limit. Of the requests over the limit, about one in 32 is answered, with a kiss and
 * with the time by turns. Otherwise a flood with a forged source address would cut the real owner of that address off.
 * Those leaked replies have a limit too.
 */
final class RateLimiter {
    private static final int LEAST_GAP = 16;
    private static final int GAP_SPREAD = 32;
    private static final int LEAK_BURST = 16;
    private static final long LEAST_LEAK_INTERVAL_NANOS = 125_000_000;

    private final RateLimitTable table;
    private final RateLimitTable networks;
    private final RandomGenerator random;
    private int untilLeak = LEAST_GAP;
    private boolean kissesNext = true;

    RateLimiter(RateLimitTable table, RateLimitTable networks, RandomGenerator random) {
        this.table = table;
        this.networks = networks;
        this.random = random;
    }

    static long leakIntervalNanos(RateLimit limit) {
        return Math.max(limit.intervalNanos(), LEAST_LEAK_INTERVAL_NANOS);
    }

    /**
     * Returns SERVED, RATE_KISS or RATE_LIMITED. A network pays only for replies, so one address that floods takes no
     * more than its own limit from its neighbours. They get no kiss for the network's excess, since they may be polite.
     */
    Outcome judge(RateLimit limit, Slot slot, long nowLocalNanos) {
        Outcome outcome = judgeClient(limit, slot.clientHash, nowLocalNanos);
        TokenBuckets.Rate rate = limit.network();
        return rate == null
                        || outcome == Outcome.RATE_LIMITED
                        || networks.tryAdd(slot.networkHash, nowLocalNanos, rate.intervalNanos(), rate.burst())
                ? outcome
                : Outcome.RATE_LIMITED;
    }

    /** As {@link #judge}, by the client's own limit alone. */
    Outcome judgeClient(RateLimit limit, long hash, long nowLocalNanos) {
        if (table.tryAdd(hash, nowLocalNanos, limit.intervalNanos(), limit.burst())) {
            return Outcome.SERVED;
        }
        if (--untilLeak > 0) {
            return Outcome.RATE_LIMITED;
        }
        untilLeak = LEAST_GAP + random.nextInt(GAP_SPREAD);
        // The complement of the hash names the client's second bucket.
        if (!table.tryAdd(~hash, nowLocalNanos, leakIntervalNanos(limit), LEAK_BURST)) {
            return Outcome.RATE_LIMITED;
        }
        boolean kisses = kissesNext && limit.sendsKisses();
        kissesNext = !kisses;
        return kisses ? Outcome.RATE_KISS : Outcome.SERVED;
    }
}
