package io.gnomon.metrics.report;

import io.gnomon.core.Units;
import io.gnomon.core.status.CardStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ListenerStatus;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.Warning;
import io.gnomon.core.status.XdpStatus;
import io.gnomon.core.wire.ReferenceId;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The document at {@code /status}.
 *
 * @param earliest null, like {@code latest}, unless sources have checked the time: nothing is promised then
 */
public record StatusReport(
        int format,
        boolean ready,
        String state,
        String reason,
        String time,
        @Nullable String earliest,
        @Nullable String latest,
        double errorBoundSeconds,
        Clock clock,
        List<SourceReport> sources,
        TrafficReport traffic,
        @Nullable Nts nts,
        Server server,
        boolean steersSystemClock,
        List<String> smearingSources,
        List<ListenerStatus> listeners,
        List<CardStatus> hardwareTimestamps,
        List<Warning> warnings,
        XdpStatus xdp,
        Readiness readiness,
        @Nullable Integer ptpClockClass) {

    /** A list that an older server does not send is empty. */
    public StatusReport {
        smearingSources = Objects.requireNonNullElse(smearingSources, List.of());
        listeners = Objects.requireNonNullElse(listeners, List.of());
        hardwareTimestamps = Objects.requireNonNullElse(hardwareTimestamps, List.of());
        warnings = Objects.requireNonNullElse(warnings, List.of());
        xdp = Objects.requireNonNullElse(xdp, XdpStatus.OFF);
        readiness = Objects.requireNonNullElse(readiness, Readiness.UNLIMITED);
    }

    /** Without XDP, limits on readiness and PTP. */
    public StatusReport(
            int format,
            boolean ready,
            String state,
            String reason,
            String time,
            @Nullable String earliest,
            @Nullable String latest,
            double errorBoundSeconds,
            Clock clock,
            List<SourceReport> sources,
            TrafficReport traffic,
            @Nullable Nts nts,
            Server server,
            boolean steersSystemClock,
            List<String> smearingSources,
            List<ListenerStatus> listeners,
            List<CardStatus> hardwareTimestamps,
            List<Warning> warnings) {
        this(
                format,
                ready,
                state,
                reason,
                time,
                earliest,
                latest,
                errorBoundSeconds,
                clock,
                sources,
                traffic,
                nts,
                server,
                steersSystemClock,
                smearingSources,
                listeners,
                hardwareTimestamps,
                warnings,
                XdpStatus.OFF,
                Readiness.UNLIMITED,
                null);
    }

    /** With the components of release 0.1.0. */
    public StatusReport(
            int format,
            boolean ready,
            String state,
            String reason,
            String time,
            @Nullable String earliest,
            @Nullable String latest,
            double errorBoundSeconds,
            Clock clock,
            List<SourceReport> sources,
            TrafficReport traffic,
            @Nullable Nts nts,
            Server server) {
        this(
                format,
                ready,
                state,
                reason,
                time,
                earliest,
                latest,
                errorBoundSeconds,
                clock,
                sources,
                traffic,
                nts,
                server,
                false,
                List.of(),
                List.of(),
                List.of(),
                List.of());
    }

    /** The served clock. */
    public record Clock(
            int stratum,
            String referenceId,
            @Nullable String selectedSource,
            String discipline,
            double offsetSeconds,
            double hostOffsetSeconds,
            double frequencyPpm,
            double rootDelaySeconds,
            double rootDispersionSeconds,
            long steps,
            long refusedSteps,
            String leap,
            @Nullable String leapFileExpiry,
            @Nullable Integer taiOffsetSeconds) {}

    /** The NTS-KE server. */
    public record Nts(
            Map<String, Long> sessions,
            int openConnections,
            @Nullable String certificateExpiry,
            @Nullable String certificateStart) {

        /** Without the start of the certificate. */
        public Nts(Map<String, Long> sessions, int openConnections, @Nullable String certificateExpiry) {
            this(sessions, openConnections, certificateExpiry, null);
        }
    }

    /** The process. */
    public record Server(String version, long uptimeSeconds) {}

    public static StatusReport of(StatusProvider provider, History history, Server server) {
        List<SourceReport> sources =
                provider.sources().stream().map(SourceReport::of).toList();
        // Read before the totals, which include it, so that the part never exceeds the whole.
        XdpStatus xdp = provider.xdp();
        TrafficReport traffic = TrafficReport.of(provider.traffic(), history);
        NtsStatus nts = provider.nts();
        ClockStatus clock = provider.clock();
        Readiness readiness = provider.readiness();
        // Last, so that the interval is as fresh as it can be when it is sent.
        ClockReading now = provider.now();
        String objection = readiness.objection(now);
        boolean isChecked = now.state().isChecked();
        Instant time = Instant.ofEpochSecond(0, now.timeNanos());
        long boundNanos = Units.secondsToNanosRoundedUp(now.errorBoundSeconds());
        return new StatusReport(
                Json.FORMAT,
                readiness.isReady(now),
                Json.word(now.state()),
                clock.reason() + (objection == null ? "" : "; " + objection),
                time.toString(),
                isChecked ? time.minusNanos(boundNanos).toString() : null,
                isChecked ? time.plusNanos(boundNanos).toString() : null,
                now.utcBoundSeconds(),
                clockOf(now, clock),
                sources,
                traffic,
                nts.sessions().isEmpty()
                        ? null
                        : new Nts(
                                new TreeMap<>(nts.sessions()),
                                nts.openConnections(),
                                text(nts.certificateExpiry()),
                                text(nts.certificateStart())),
                server,
                provider.steersSystemClock(),
                provider.smearingSources(),
                provider.listeners(),
                provider.cards(),
                provider.warnings(),
                xdp,
                readiness,
                provider.ptpClockClass());
    }

    private static Clock clockOf(ClockReading now, ClockStatus clock) {
        return new Clock(
                now.stratum(),
                // The host's clock has a name at any stratum.
                now.referenceId() == ReferenceId.ofText("LOCL")
                        ? "LOCL"
                        : ReferenceId.describe(now.referenceId(), now.stratum()),
                clock.selectedSource(),
                clock.discipline(),
                clock.offsetSeconds(),
                now.hostOffsetSeconds(),
                Units.toPpm(clock.frequency()),
                now.rootDelaySeconds(),
                now.rootDispersionSeconds(),
                clock.steps(),
                clock.refusedSteps(),
                Json.word(now.leap()),
                text(clock.leapFileExpiry()),
                clock.taiOffsetSeconds());
    }

    private static @Nullable String text(@Nullable Instant instant) {
        return instant == null ? null : instant.toString();
    }
}
