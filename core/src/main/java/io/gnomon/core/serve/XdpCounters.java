package io.gnomon.core.serve;

import io.gnomon.core.status.Outcome;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Reads what the XDP program has counted on each processor, in the forms that the workers count in. Any thread. */
final class XdpCounters {
    static final XdpCounters NONE = new XdpCounters(LongBuffer.allocate(0), LongBuffer.allocate(0));

    /** In the order of {@code enum outcome}. */
    static final List<Outcome> OUTCOMES =
            List.of(Outcome.SERVED, Outcome.RATE_KISS, Outcome.RATE_LIMITED, Outcome.DENIED_KISS, Outcome.DENIED);

    // enum grouping
    static final int CLIENTS = 0;
    static final int NETWORKS = 1;
    static final int GROUPINGS = 2;

    // struct processor, in longs
    private static final int IPV4 = 5;
    private static final int IPV6 = 6;
    private static final int VERSION_1 = 8;
    private static final int HEAVY_CLIENTS = 16;
    private static final int PROCESSOR_LENGTH = HEAVY_CLIENTS + GROUPINGS * 2 * HeavyClients.TABLE_LENGTH;

    static final int PROCESSOR_BYTES = PROCESSOR_LENGTH * Long.BYTES;

    private final LongBuffer processors;
    private final LongBuffer sketches;

    XdpCounters(LongBuffer processors, LongBuffer sketches) {
        this.processors = processors;
        this.sketches = sketches;
    }

    long outcomes(Predicate<Outcome> which) {
        return IntStream.range(0, OUTCOMES.size())
                .filter(index -> which.test(OUTCOMES.get(index)))
                .mapToLong(this::sum)
                .sum();
    }

    long ipv4() {
        return sum(IPV4);
    }

    long ipv6() {
        return sum(IPV6);
    }

    long requestsOfVersion(int version) {
        return sum(VERSION_1 + version - 1);
    }

    /** The tables of each processor that has had a request, with the entries of this period and the one before. */
    List<long[]> heaviest(int grouping, long nowLocalNanos) {
        List<long[]> tables = new ArrayList<>();
        for (int start = 0; start < processors.capacity(); start += PROCESSOR_LENGTH) {
            if (processors.get(start + IPV4) + processors.get(start + IPV6) > 0) {
                long[] both = new long[2 * HeavyClients.TABLE_LENGTH];
                processors.get(start + HEAVY_CLIENTS + grouping * both.length, both);
                HeavyClients.forgetOld(both, nowLocalNanos);
                tables.add(both);
            }
        }
        return tables;
    }

    /** The program's registers hold a period and the complement of a hash, where a worker's hold that hash's rank. */
    long[] sketch(int grouping, long nowLocalNanos) {
        long previousPeriod = nowLocalNanos / DistinctClients.PERIOD_NANOS - 1;
        long[] ranks = new long[DistinctClients.REGISTERS];
        long[] registers = new long[sketches.capacity() / GROUPINGS];
        sketches.get(grouping * registers.length, registers);
        for (int index = 0; index < registers.length; index++) {
            long register = registers[index];
            if (register != 0 && register >>> Integer.SIZE >= previousPeriod) {
                int rank = Integer.numberOfLeadingZeros(~(int) register) + 1;
                ranks[index % ranks.length] = Math.max(ranks[index % ranks.length], rank);
            }
        }
        return ranks;
    }

    private long sum(int field) {
        long sum = 0;
        for (int index = field; index < processors.capacity(); index += PROCESSOR_LENGTH) {
            sum += processors.get(index);
        }
        return sum;
    }
}
