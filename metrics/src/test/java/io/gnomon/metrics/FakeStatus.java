package io.gnomon.metrics;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.CardStatus;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ListenerStatus;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.status.Warning;
import io.gnomon.core.status.XdpStatus;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A busy stratum-1 server with a receiver, three upstreams and NTS, whose condition a test sets. */
public final class FakeStatus implements StatusProvider {
    public static final Instant START = Instant.parse("2026-03-01T12:00:00Z");
    public static final Instant LEAP_FILE_EXPIRY = Instant.parse("2026-12-28T00:00:00Z");

    public volatile ClockState state = ClockState.SYNCHRONISED;
    public volatile String reason = "following gps0, and 2 other sources agree";
    public volatile double dispersionSeconds = 15e-6;
    public volatile double offsetSeconds = 2e-7;
    public volatile double frequency = 12.4e-6;
    public volatile long elapsedSeconds;
    public volatile long kernelDrops;
    public volatile List<SourceStatus> sources = List.of(
            receiver("gps0", Condition.LOCKED, null),
            server("ntp1.example.org", Verdict.SPARE, 0xff, 182e-6, null),
            server("ntp2.example.org", Verdict.SPARE, 0xf7, -640e-6, null),
            server("ntp3.example.org", Verdict.FALSETICKER, 0xff, 0.31, null));
    public volatile List<ClientStatus> clients = List.of(
            new ClientStatus("198.51.100.7", 54_000, 53_600, 900),
            new ClientStatus("2001:db8:17:4::/64", 2_400, 2_100, 40),
            new ClientStatus("203.0.113.80", 180, 0, 3));
    public volatile NtsStatus nts = new NtsStatus(
            Map.of("granted", 40L, "timed_out", 2L),
            1,
            Instant.parse("2026-05-20T00:00:00Z"),
            Instant.parse("2026-02-19T00:00:00Z"));
    public volatile List<ListenerStatus> listeners = List.of(new ListenerStatus("0.0.0.0:123", "", null));
    public volatile List<CardStatus> cards = List.of();
    public volatile XdpStatus xdp = XdpStatus.OFF;
    public volatile List<Warning> warnings = List.of();
    public volatile Readiness readiness = Readiness.UNLIMITED;
    public volatile Integer ptpClockClass;
    public final AtomicInteger trafficReads = new AtomicInteger();

    private final Map<Outcome, Long> outcomes = new EnumMap<>(Outcome.class);

    public FakeStatus() {
        Stream.of(Outcome.values()).forEach(outcome -> outcomes.put(outcome, 0L));
    }

    /** With something to show in every optional part. */
    public static FakeStatus withEverything() {
        FakeStatus status = new FakeStatus();
        status.listeners = List.of(
                new ListenerStatus("0.0.0.0:123", "", null),
                new ListenerStatus("192.0.2.9:123", "mgmt", "the host does not have this address"));
        status.cards = List.of(new CardStatus("eth0", 990, 10, 0, 40, 3, "the card stamps no departure"));
        status.xdp = new XdpStatus(List.of(new XdpStatus.Attachment("eth0", "native", null)), 900, 50);
        status.warnings = List.of(new Warning("audit.dir", "The disk is full."));
        status.readiness = new Readiness(false, false, 100e-6, 7200);
        status.ptpClockClass = 6;
        return status;
    }

    @Override
    public Readiness readiness() {
        return readiness;
    }

    @Override
    public Integer ptpClockClass() {
        return ptpClockClass;
    }

    public synchronized void count(Outcome outcome, long datagrams) {
        outcomes.merge(outcome, datagrams, Long::sum);
    }

    public static SourceStatus server(String name, Verdict verdict, int reach, double offsetSeconds, String problem) {
        double known = reach == 0 ? Double.NaN : 1;
        SourceEstimate estimate = new SourceEstimate(
                verdict,
                reach == 0 ? 16 : 2,
                offsetSeconds * known,
                0.0124 * known,
                9e-5 * known,
                0.0081 * known,
                21 * known,
                3);
        return new SourceStatus(name, "server", "192.0.2.1:123", Authentication.NTS, reach, 6, problem, estimate, null);
    }

    public static SourceStatus receiver(String name, Condition condition, String problem) {
        boolean isLocked = condition == Condition.LOCKED;
        double known = isLocked ? 1 : Double.NaN;
        Random random = new Random(4);
        List<Satellite> sky = IntStream.range(0, 16)
                .mapToObj(index -> {
                    int elevation = index == 15 ? -1 : 5 + random.nextInt(75);
                    int signal = isLocked ? 24 + elevation / 4 + random.nextInt(6) : random.nextInt(18) - 1;
                    return new Satellite(
                            index < 9 ? "GPS" : "Galileo",
                            2 * index + 1,
                            elevation,
                            index * 137 % 360,
                            signal,
                            isLocked && index < 12);
                })
                .toList();
        ReceiverStatus receiver = new ReceiverStatus(
                condition,
                9600,
                "NMEA+UBX",
                isLocked,
                isLocked ? 12 : 0,
                sky,
                3.1e-7 * known,
                2,
                1,
                0.042 * known,
                false);
        SourceEstimate estimate = new SourceEstimate(
                isLocked ? Verdict.SELECTED : Verdict.UNREACHABLE,
                0,
                2e-7 * known,
                0,
                3.1e-7 * known,
                2e-6 * known,
                0.4 * known,
                0);
        return new SourceStatus(
                name, "gnss", "/dev/ttyACM0", Authentication.NONE, isLocked ? 0xff : 0, 0, problem, estimate, receiver);
    }

    @Override
    public ClockReading now() {
        long timeNanos = (START.getEpochSecond() + elapsedSeconds) * 1_000_000_000L;
        long hostNanos = timeNanos - 2_500_000;
        return state.isFitToUse()
                ? new ClockReading(
                        state,
                        timeNanos,
                        hostNanos,
                        Leap.NONE,
                        1,
                        ReferenceId.ofText("GPS"),
                        -24,
                        0x1p-16,
                        dispersionSeconds)
                : new ClockReading(state, timeNanos, hostNanos, Leap.UNSYNCHRONISED, 16, 0, -24, 0, 16);
    }

    @Override
    public ClockStatus clock() {
        String selected = state == ClockState.SYNCHRONISED && !sources.isEmpty() ? "gps0" : null;
        return new ClockStatus(reason, "kalman", selected, offsetSeconds, frequency, 1, 0, LEAP_FILE_EXPIRY, 37);
    }

    @Override
    public List<SourceStatus> sources() {
        return sources;
    }

    @Override
    public synchronized TrafficTotals traffic() {
        trafficReads.incrementAndGet();
        return new TrafficTotals(
                new EnumMap<>(outcomes),
                Map.of(1, 1L, 2, 2L, 3, 30L, 4, 40L),
                Map.of(Authentication.NONE, 60L, Authentication.KEY, 5L, Authentication.NTS, 8L),
                70,
                9,
                6,
                kernelDrops,
                4,
                new TrafficTotals.Latency(List.of(1e-5, 1e-3), List.of(50L, 20L, 3L), 0.25),
                clients.isEmpty() ? 0 : 412_000,
                clients.isEmpty() ? 0 : 98_000,
                clients.isEmpty() ? 0 : 17);
    }

    @Override
    public List<ClientStatus> networks() {
        return clients.isEmpty()
                ? List.of()
                : List.of(new ClientStatus("2001:db8:17::/48", 80_000, 0, 1300, 40_000, 0));
    }

    @Override
    public List<ClientStatus> clients() {
        return clients;
    }

    @Override
    public List<ListenerStatus> listeners() {
        return listeners;
    }

    @Override
    public XdpStatus xdp() {
        return xdp;
    }

    @Override
    public List<CardStatus> cards() {
        return cards;
    }

    @Override
    public List<Warning> warnings() {
        return warnings;
    }

    @Override
    public NtsStatus nts() {
        return nts;
    }
}
