package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The memory that gnomon shares with its XDP program, divided as in {@code server/src/main/bpf/memory.h}. */
@Internal
public final class XdpMemory {
    private static final int HASH_KEY = 8;
    private static final int RECORDS = 64;
    private static final int OWN_REQUESTS = RECORDS + XdpClock.RECORDS * XdpClock.RECORD_BYTES;
    private static final int SKETCHES = OWN_REQUESTS + OwnRequests.SIZE;
    private static final int BUCKETS = SKETCHES + XdpCounters.GROUPINGS * 2 * DistinctClients.REGISTERS * Long.BYTES;
    private static final int NETWORK_BUCKETS = BUCKETS + RateLimitTable.CLIENT_ENTRIES * Long.BYTES;

    /** Of {@code struct shared}. */
    public static final int SHARED_BYTES = NETWORK_BUCKETS + RateLimitTable.NETWORK_ENTRIES * Long.BYTES;

    /** Of {@code struct processor}. */
    public static final int PROCESSOR_BYTES = XdpCounters.PROCESSOR_BYTES;

    final ByteBuffer latestRecord;
    final ByteBuffer hashKey;
    final ByteBuffer records;
    final ByteBuffer ownRequests;
    final ByteBuffer sketches;
    final ByteBuffer buckets;
    final ByteBuffer networkBuckets;
    final ByteBuffer processors;

    /** Both are direct, and start as zeros. The second has a {@code struct processor} for each processor. */
    public XdpMemory(ByteBuffer shared, ByteBuffer processors) {
        latestRecord = part(shared, 0, HASH_KEY);
        hashKey = part(shared, HASH_KEY, RECORDS);
        records = part(shared, RECORDS, OWN_REQUESTS);
        ownRequests = part(shared, OWN_REQUESTS, SKETCHES);
        sketches = part(shared, SKETCHES, BUCKETS);
        buckets = part(shared, BUCKETS, NETWORK_BUCKETS);
        networkBuckets = part(shared, NETWORK_BUCKETS, SHARED_BYTES);
        this.processors = part(processors, 0, processors.capacity());
    }

    private static ByteBuffer part(ByteBuffer whole, int from, int to) {
        return whole.slice(from, to - from).order(ByteOrder.nativeOrder());
    }
}
