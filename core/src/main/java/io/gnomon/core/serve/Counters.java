package io.gnomon.core.serve;

import static io.gnomon.core.Units.NANOS_PER_MICRO;
import static io.gnomon.core.Units.microsToSeconds;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.wire.Header;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Function;
import java.util.stream.IntStream;

/** One worker's counters. It alone writes them; anyone may sum them. */
public final class Counters {
    private static final int LATENCY_BOUNDS = 18;

    /** Unused longs at each end, so that two workers never write one cache line. */
    private static final int PADDING = 8;

    private static final int OUTCOMES = PADDING;
    private static final int VERSIONS = OUTCOMES + Outcome.values().length;
    private static final int SCHEMES = VERSIONS + Header.VERSION + 1;
    private static final int IPV4 = SCHEMES + Authentication.values().length;
    private static final int IPV6 = IPV4 + 1;
    private static final int INTERLEAVED = IPV6 + 1;
    private static final int SEND_ERRORS = INTERLEAVED + 1;
    private static final int LATENCY_NANOS = SEND_ERRORS + 1;
    private static final int LATENCIES = LATENCY_NANOS + 1;
    private static final int LENGTH = LATENCIES + LATENCY_BOUNDS + 1 + PADDING;

    final Census census = new Census();
    private final AtomicLongArray values = new AtomicLongArray(LENGTH);

    Counters() {}

    public void sendErrors(int count) {
        add(SEND_ERRORS, count);
    }

    void datagram(Outcome outcome, boolean isIpv4) {
        add(indexOf(outcome), 1);
        add(isIpv4 ? IPV4 : IPV6, 1);
    }

    void request(int version, Authentication scheme) {
        add(VERSIONS + version, 1);
        add(indexOf(scheme), 1);
    }

    long datagrams() {
        return values.getOpaque(IPV4) + values.getOpaque(IPV6);
    }

    void interleaved() {
        add(INTERLEAVED, 1);
    }

    /** The bounds double, from a microsecond. */
    void latency(long nanos) {
        add(LATENCY_NANOS, nanos);
        add(LATENCIES + Math.min(LATENCY_BOUNDS, 64 - Long.numberOfLeadingZeros((nanos - 1) / NANOS_PER_MICRO)), 1);
    }

    static TrafficTotals sum(List<Counters> workers, XdpCounters xdp, long kernelDrops, long nowLocalNanos) {
        long[] sums = new long[LENGTH];
        for (Counters worker : workers) {
            Arrays.setAll(sums, index -> sums[index] + worker.values.getOpaque(index));
        }
        XdpCounters.OUTCOMES.forEach(outcome -> sums[indexOf(outcome)] += xdp.outcomes(outcome::equals));
        sums[IPV4] += xdp.ipv4();
        sums[IPV6] += xdp.ipv6();
        sums[indexOf(Authentication.NONE)] += xdp.ipv4() + xdp.ipv6();
        Map<Outcome, Long> byOutcome = new EnumMap<>(Outcome.class);
        for (Outcome outcome : Outcome.values()) {
            byOutcome.put(outcome, sums[indexOf(outcome)]);
        }
        Map<Integer, Long> byVersion = new TreeMap<>();
        for (int version = 1; version <= Header.VERSION; version++) {
            byVersion.put(version, sums[VERSIONS + version] + xdp.requestsOfVersion(version));
        }
        Map<Authentication, Long> byScheme = new EnumMap<>(Authentication.class);
        for (Authentication scheme : Authentication.values()) {
            byScheme.put(scheme, sums[indexOf(scheme)]);
        }
        TrafficTotals.Latency latency = new TrafficTotals.Latency(
                IntStream.range(0, LATENCY_BOUNDS)
                        .mapToObj(bound -> microsToSeconds(1L << bound))
                        .toList(),
                Arrays.stream(sums, LATENCIES, LATENCIES + LATENCY_BOUNDS + 1)
                        .boxed()
                        .toList(),
                nanosToSeconds(sums[LATENCY_NANOS]));
        return new TrafficTotals(
                byOutcome,
                byVersion,
                byScheme,
                sums[IPV4],
                sums[IPV6],
                sums[INTERLEAVED],
                kernelDrops,
                sums[SEND_ERRORS],
                latency,
                distinct(
                        workers,
                        census -> census.clients,
                        xdp.sketch(XdpCounters.CLIENTS, nowLocalNanos),
                        nowLocalNanos),
                distinct(
                        workers,
                        census -> census.networks,
                        xdp.sketch(XdpCounters.NETWORKS, nowLocalNanos),
                        nowLocalNanos),
                distinct(workers, census -> census.junkSenders, new long[DistinctClients.REGISTERS], nowLocalNanos));
    }

    private static long distinct(
            List<Counters> workers, Function<Census, DistinctClients> which, long[] xdpSketch, long nowLocalNanos) {
        return DistinctClients.estimate(
                workers.stream().map(worker -> which.apply(worker.census)).toList(), xdpSketch, nowLocalNanos);
    }

    @SuppressWarnings("EnumOrdinal") // The index never leaves this class.
    private static int indexOf(Outcome outcome) {
        return OUTCOMES + outcome.ordinal();
    }

    @SuppressWarnings("EnumOrdinal") // The index never leaves this class.
    private static int indexOf(Authentication scheme) {
        return SCHEMES + scheme.ordinal();
    }

    private void add(int index, long amount) {
        values.setOpaque(index, values.getPlain(index) + amount);
    }
}
