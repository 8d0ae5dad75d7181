package io.gnomon.core.serve;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * A leaky bucket for each client or for each network, in fixed memory that all workers and the XDP program share.
 *
 * <p>An entry is one long: a tag from the client's hash, and the time at which its bucket will be empty. A newcomer
 * takes the place of the emptiest bucket, so any number of polite clients cannot push a flooder out.
 */
final class RateLimitTable {
    private static final int WAYS = 4;
    static final int CLIENT_ENTRIES = WAYS << 16;
    static final int NETWORK_ENTRIES = WAYS << 13;
    private static final int TIME_BITS = 44;
    private static final long TIME_MASK = (1L << TIME_BITS) - 1;

    /** Time is counted in ticks of 1024 ns, and wraps after 208 days. */
    private static final int TICK_SHIFT = 10;

    /** How far another worker's reading of the clock may be ahead of this one's. */
    private static final long SKEW_TICKS = 1L << 23;

    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private final AtomicLongArray entries;
    private final int setMask;

    /** Takes the place of {@link #entries} once there is an XDP program. */
    private volatile @Nullable ByteBuffer kernelEntries;

    RateLimitTable(int length) {
        entries = new AtomicLongArray(length);
        setMask = length / WAYS - 1;
    }

    static long costTicks(long intervalNanos) {
        return Math.max(1, intervalNanos >> TICK_SHIFT);
    }

    /** Requests that come during the move may go uncharged. */
    void moveTo(ByteBuffer memory) {
        for (int index = 0; index < entries.length(); index++) {
            memory.putLong(index * Long.BYTES, entries.getOpaque(index));
        }
        kernelEntries = memory;
    }

    /**
     * Reads a client's entries early, so that the cache misses of a batch overlap. The caller must keep the result, or
     * the compiler drops the reads. Both ends are read, since a set can straddle two cache lines.
     */
    long prefetch(long hash) {
        ByteBuffer memory = kernelEntries;
        return get(memory, firstOfSet(hash)) ^ get(memory, firstOfSet(hash) + WAYS - 1);
    }

    /** Adds one request to the client's bucket, unless that would take it past its burst. */
    boolean tryAdd(long hash, long nowNanos, long intervalNanos, int burst) {
        long now = nowNanos >> TICK_SHIFT;
        long cost = costTicks(intervalNanos);
        long limit = cost * burst;
        long tag = hash & ~TIME_MASK;
        int first = firstOfSet(hash);
        ByteBuffer memory = kernelEntries;
        while (true) {
            int index = first;
            long entry = 0;
            long level = Long.MAX_VALUE;
            boolean isKnown = false;
            for (int way = first; way < first + WAYS && !isKnown; way++) {
                long candidate = get(memory, way);
                long candidateLevel = (candidate - now) & TIME_MASK;
                // A bucket that emptied in the past gives a negative level, which wraps to more than it can hold.
                candidateLevel = candidateLevel > limit + SKEW_TICKS || candidate == 0 ? 0 : candidateLevel;
                isKnown = (candidate & ~TIME_MASK) == tag;
                if (isKnown || candidateLevel < level) {
                    index = way;
                    entry = candidate;
                    level = candidateLevel;
                }
            }
            long newLevel = (isKnown ? level : 0) + cost;
            if (newLevel > limit) {
                return false;
            }
            if (compareAndSet(memory, index, entry, tag | ((now + newLevel) & TIME_MASK))) {
                return true;
            }
        }
    }

    private long get(@Nullable ByteBuffer memory, int index) {
        return memory == null ? entries.getOpaque(index) : (long) LONGS.getOpaque(memory, index * Long.BYTES);
    }

    private boolean compareAndSet(@Nullable ByteBuffer memory, int index, long expected, long entry) {
        return memory == null
                ? entries.compareAndSet(index, expected, entry)
                : (boolean) LONGS.compareAndSet(memory, index * Long.BYTES, expected, entry);
    }

    private int firstOfSet(long hash) {
        return ((int) hash & setMask) * WAYS;
    }
}
