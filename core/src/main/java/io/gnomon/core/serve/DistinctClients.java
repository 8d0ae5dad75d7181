package io.gnomon.core.serve;

import io.gnomon.core.wire.Timestamps;
import java.util.List;

/** One worker's HyperLogLog sketch of its clients. Its 2048 registers give a standard error of 2.3%. */
final class DistinctClients {
    static final long PERIOD_NANOS = 3600 * Timestamps.NANOS_PER_SECOND;
    private static final int INDEX_BITS = 11;
    static final int REGISTERS = 1 << INDEX_BITS;

    private final Generations generations = new Generations(PERIOD_NANOS, REGISTERS);
    private long[] registers = generations.current(0);

    void advance(long nowLocalNanos) {
        registers = generations.current(nowLocalNanos);
    }

    /** See {@link RateLimitTable#prefetch}. */
    long prefetch(long hash) {
        return registers[(int) hash & (REGISTERS - 1)];
    }

    void count(long hash) {
        int index = (int) hash & (REGISTERS - 1);
        registers[index] = Math.max(registers[index], Long.numberOfLeadingZeros(hash | REGISTERS) + 1);
    }

    static long estimate(List<DistinctClients> workers, long[] otherSketch, long nowLocalNanos) {
        long[][] sketches = workers.stream()
                .flatMap(worker -> worker.generations.recent(nowLocalNanos).stream())
                .toArray(long[][]::new);
        double sum = 0;
        int empty = 0;
        for (int index = 0; index < REGISTERS; index++) {
            long rank = otherSketch[index];
            for (long[] sketch : sketches) {
                rank = Math.max(rank, sketch[index]);
            }
            sum += 1.0 / (1L << rank);
            empty += rank == 0 ? 1 : 0;
        }
        // The constants are those of Flajolet and others (2007), as is the linear count for small numbers.
        double estimate = 0.7213 / (1 + 1.079 / REGISTERS) * REGISTERS * REGISTERS / sum;
        return Math.round(
                estimate <= 2.5 * REGISTERS && empty > 0 ? REGISTERS * Math.log((double) REGISTERS / empty) : estimate);
    }
}
