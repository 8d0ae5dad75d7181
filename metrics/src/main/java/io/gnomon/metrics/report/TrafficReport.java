package io.gnomon.metrics.report;

import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.TrafficTotals;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The listeners' counters in a {@link StatusReport}. Rates cover the last few seconds. */
public record TrafficReport(
        long requests,
        double requestsPerSecond,
        long distinctClients,
        long kernelDrops,
        double kernelDropsPerSecond,
        long sendErrors,
        long interleaved,
        List<Count> outcomes,
        Map<Integer, Long> byVersion,
        Map<String, Long> byFamily,
        Map<String, Long> byAuthentication,
        long distinctNetworks,
        long junkSenders) {

    /** With no count of networks or of the senders of junk. */
    public TrafficReport(
            long requests,
            double requestsPerSecond,
            long distinctClients,
            long kernelDrops,
            double kernelDropsPerSecond,
            long sendErrors,
            long interleaved,
            List<Count> outcomes,
            Map<Integer, Long> byVersion,
            Map<String, Long> byFamily,
            Map<String, Long> byAuthentication) {
        this(
                requests,
                requestsPerSecond,
                distinctClients,
                kernelDrops,
                kernelDropsPerSecond,
                sendErrors,
                interleaved,
                outcomes,
                byVersion,
                byFamily,
                byAuthentication,
                0,
                0);
    }

    /** The datagrams that had one outcome. */
    public record Count(String outcome, String explanation, boolean answered, long count, double perSecond) {}

    static TrafficReport of(TrafficTotals totals, History history) {
        List<Count> outcomes = Stream.of(Outcome.values())
                .map(outcome -> new Count(
                        Json.word(outcome),
                        outcome.explanation(),
                        outcome.isAnswered(),
                        totals.byOutcome().getOrDefault(outcome, 0L),
                        history.recentPerSecond(outcome)))
                .toList();
        Map<String, Long> byAuthentication = new TreeMap<>();
        totals.byAuthentication().forEach((scheme, count) -> byAuthentication.put(Json.word(scheme), count));
        return new TrafficReport(
                outcomes.stream().mapToLong(Count::count).sum(),
                outcomes.stream().mapToDouble(Count::perSecond).sum(),
                totals.distinctClients(),
                totals.kernelDrops(),
                history.recentKernelDropsPerSecond(),
                totals.sendErrors(),
                totals.interleaved(),
                outcomes,
                new TreeMap<>(totals.byVersion()),
                new TreeMap<>(Map.of("ipv4", totals.ipv4(), "ipv6", totals.ipv6())),
                byAuthentication,
                totals.distinctNetworks(),
                totals.junkSenders());
    }
}
