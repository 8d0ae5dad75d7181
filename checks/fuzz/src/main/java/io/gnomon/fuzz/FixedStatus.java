package io.gnomon.fuzz;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.SourceDetail;
import io.gnomon.core.status.SourceHistory;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A server with a source of each sort, for the targets that ask about it. */
record FixedStatus(int referenceId) implements StatusProvider, HistoryProvider {
    private static final long NOW_NANOS = 1_800_000_000_250_000_000L;
    private static final long ORIGIN_TIME = 0x5ec2_e75e_c2e7_5ec2L;

    @Override
    public ClockReading now() {
        return new ClockReading(ClockState.SYNCHRONISED, NOW_NANOS, 0, Leap.NONE, 1, referenceId, -24, 0, 0.001);
    }

    @Override
    public ClockStatus clock() {
        return new ClockStatus("", "", null, Double.NaN, Double.NaN, 0, 0, null, 37);
    }

    @Override
    public List<SourceStatus> sources() {
        return List.of(
                source("a.example", "server", "[2001:db8::1]:1123", 0xff),
                source("b.example", "peer", "192.0.2.1:123", 0),
                source("/dev/a,b", "gnss", "/dev/a,b", 1),
                source("c.example#1", "pool", null, 0));
    }

    private static SourceStatus source(String name, String kind, @Nullable String address, int reach) {
        SourceEstimate estimate = new SourceEstimate(Verdict.SELECTED, 1, 0.001, 0.02, Double.NaN, 0.01, 3, 0);
        return new SourceStatus(name, kind, address, Authentication.NTS, reach, 6, null, estimate, null);
    }

    @Override
    public SourceDetail detail(String sourceName) {
        Packet header =
                new Packet(Leap.NONE, 4, 4, 0, 6, -20, 0, 0, referenceId, 1, ORIGIN_TIME, ORIGIN_TIME, ORIGIN_TIME);
        return new SourceDetail(
                List.of(new SourceDetail.RecentSample(sample(), 0, 3)),
                new AssociationStatus(1, 1, 1, header, 3, List.of(), false));
    }

    private Sample sample() {
        return new Sample(0, NOW_NANOS, 0.02, 0.001, 0, 0, 1, Leap.NONE, referenceId, referenceId);
    }

    @Override
    public SourceHistory source(String name) {
        return new SourceHistory(
                SourceOptions.polling(6, 6),
                referenceId,
                IntStream.range(0, 8)
                        .mapToObj(age -> new SourceHistory.Point(sample(), age, 0, age * age))
                        .toList());
    }

    @Override
    public ClockUpdates updates() {
        return ClockUpdates.NONE;
    }

    @Override
    public TrafficTotals traffic() {
        TrafficTotals.Latency latency = new TrafficTotals.Latency(List.of(), List.of(0L), 0);
        return new TrafficTotals(Map.of(), Map.of(), Map.of(), 0, 0, 0, 0, 0, latency, 0);
    }

    @Override
    public List<ClientStatus> clients() {
        throw new AssertionError("no client is ever named");
    }

    @Override
    public NtsStatus nts() {
        return NtsStatus.OFF;
    }
}
