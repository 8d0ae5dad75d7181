package io.gnomon.core.status;

import io.gnomon.core.auth.Authentication;
import java.util.List;
import java.util.Map;

/**
 * The listeners' counters since the start, summed over the workers. Each map holds every key, always.
 *
 * @param byOutcome every datagram read, exactly once
 * @param byVersion well-formed requests, by version 1 to 4
 * @param byAuthentication well-formed requests, by the scheme that they carry
 * @param ipv4 datagrams read
 * @param kernelDrops datagrams that found a listener's queue full, and so were never read
 * @param sendErrors replies that the kernel refused
 * @param distinctClients an estimate, for the last hour or two
 * @param distinctNetworks the same, of their /24s and /48s
 * @param junkSenders the same, of those that sent what is no request
 */
public record TrafficTotals(
        Map<Outcome, Long> byOutcome,
        Map<Integer, Long> byVersion,
        Map<Authentication, Long> byAuthentication,
        long ipv4,
        long ipv6,
        long interleaved,
        long kernelDrops,
        long sendErrors,
        Latency latency,
        long distinctClients,
        long distinctNetworks,
        long junkSenders) {

    /** With no count of networks or of the senders of junk. */
    public TrafficTotals(
            Map<Outcome, Long> byOutcome,
            Map<Integer, Long> byVersion,
            Map<Authentication, Long> byAuthentication,
            long ipv4,
            long ipv6,
            long interleaved,
            long kernelDrops,
            long sendErrors,
            Latency latency,
            long distinctClients) {
        this(
                byOutcome,
                byVersion,
                byAuthentication,
                ipv4,
                ipv6,
                interleaved,
                kernelDrops,
                sendErrors,
                latency,
                distinctClients,
                0,
                0);
    }

    /**
     * The time from a request's arrival to its reply's departure.
     *
     * @param counts one for each bound, not cumulative, and a last for the rest
     */
    public record Latency(List<Double> upperBoundsSeconds, List<Long> counts, double sumSeconds) {}
}
