package io.gnomon.core.serve;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * When the replies to interleaved clients left (RFC 9769), in fixed memory that all workers share. A reply is known by
 * its receive timestamp alone, so a client may change its port or its address.
 *
 * <p>An entry is two longs: the departure, and that XORed with the receive timestamp. One torn by two writers matches
 * neither's timestamp, and its client gets a basic reply.
 */
final class DepartureTable {
    /** Marks a missing entry. A real departure has this value once in 136 years, and then gets a basic reply. */
    static final long UNKNOWN = 1;

    private static final int INDEX_BITS = 17;
    private static final long GOLDEN_RATIO = 0x9e3779b97f4a7c15L;

    private final AtomicLongArray entries = new AtomicLongArray(2 << INDEX_BITS);

    long find(long receiveTime) {
        int index = index(receiveTime);
        long departure = entries.getOpaque(index);
        return (entries.getOpaque(index + 1) ^ scramble(departure)) == receiveTime ? departure : UNKNOWN;
    }

    /** Finds and forgets: a receive timestamp is good for one interleaved reply. */
    long take(long receiveTime) {
        long departure = find(receiveTime);
        if (departure != UNKNOWN) {
            put(receiveTime, UNKNOWN);
        }
        return departure;
    }

    void put(long receiveTime, long departure) {
        int index = index(receiveTime);
        entries.setOpaque(index, departure);
        entries.setOpaque(index + 1, receiveTime ^ scramble(departure));
    }

    /** Timestamps differ in few bits, which could cancel by chance if they were not spread. */
    private static long scramble(long departure) {
        return departure * GOLDEN_RATIO;
    }

    private static int index(long receiveTime) {
        return (int) ((receiveTime * GOLDEN_RATIO) >>> (64 - INDEX_BITS)) * 2;
    }
}
