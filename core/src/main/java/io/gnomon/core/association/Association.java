package io.gnomon.core.association;

import io.gnomon.core.Internal;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** The exchange of time with one other server. It belongs to the thread that owns its {@link SourceFeed}. */
public interface Association {

    /** When {@link #poll} is next due; {@link Long#MAX_VALUE} for never. Any other call may change it. */
    long nextPollLocalNanos();

    /** Does what is due, and returns whether the buffer now holds a packet to send. */
    boolean poll(ByteBuf buffer, long nowLocalNanos);

    /** Optionally gives a better reading, such as the kernel's, of when the latest packet left. */
    void departed(long localNanos);

    /** A stamp of the open exchange is a network card's, and this far from the kernel's. The bound must cover both. */
    default void stampShifted(long nanos) {}

    /** The latest packet could not be sent, so the lack of an answer is no reason to poll more slowly. */
    default void notSent() {}

    /**
     * Forgets the exchanges under way, which may span a suspend, and makes a poll due at once unless the server has asked
     * for fewer. It does not call the feed.
     */
    default void pollNow() {}

    /** As {@link #pollNow}, but a reply that is on its way still counts. */
    @Internal
    default void pollSoon() {}

    /** Polls soon, and forgets the silence that has lengthened the interval. A reply on its way, or a kiss, still counts. */
    default void retry() {}

    /** What an association that replaces this one should take over. */
    default Backoff backoff() {
        return Backoff.NONE;
    }

    /** Takes a packet from the other server's address, from index 0 to the writer index. */
    Reception receive(ByteBuf buffer, long arrivedLocalNanos, long nowLocalNanos);

    /** A bit for each of the last eight polls, set if it gave time; the latest is lowest. */
    int reach();

    /** Polls in a row that gave no time, the one that is still open included. */
    int misses();

    /** In log2 seconds. */
    int pollInterval();

    /** Why the latest poll that is over gave no time; null if it did. */
    @Nullable
    Fault fault();
}
