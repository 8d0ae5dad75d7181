package io.gnomon.server;

import io.gnomon.core.Units;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.server.audit.AuditSettings;
import io.gnomon.server.auth.AuthSettings;
import io.gnomon.server.chronyc.ChronycSettings;
import io.gnomon.server.clock.ClockSettings;
import io.gnomon.server.listen.ClientPolicySettings;
import io.gnomon.server.listen.ListenSettings;
import io.gnomon.server.monitor.MonitorSettings;
import io.gnomon.server.ntpq.NtpqSettings;
import io.gnomon.server.ptp.Ptp4lSetting;
import io.gnomon.server.refclock.ReferenceClockSettings;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.Value;
import io.gnomon.server.upstream.UpstreamSettings;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All settings, checked. */
public record Settings(
        ListenSettings listen,
        ClientPolicy clients,
        @Nullable Path stateDir,
        ClockSettings clock,
        AuthSettings auth,
        UpstreamSettings upstreams,
        ReferenceClockSettings referenceClocks,
        MonitorSettings monitor,
        String logLevel,
        int sourceCount,
        boolean hasLocalStratum,
        boolean hasSourceDirs,
        @Nullable Path controlSocket,
        AuditSettings audit,
        NtpqSettings ntpq,
        double readyMaxBoundSeconds,
        @Nullable Path ptp4lSocket,
        ChronycSettings chronyc) {

    /** With no {@code ready.max-bound}, which is NaN then, no ptp4l and no chronyc. */
    public Settings(
            ListenSettings listen,
            ClientPolicy clients,
            @Nullable Path stateDir,
            ClockSettings clock,
            AuthSettings auth,
            UpstreamSettings upstreams,
            ReferenceClockSettings referenceClocks,
            MonitorSettings monitor,
            String logLevel,
            int sourceCount,
            boolean hasLocalStratum,
            boolean hasSourceDirs,
            @Nullable Path controlSocket,
            AuditSettings audit,
            NtpqSettings ntpq) {
        this(
                listen,
                clients,
                stateDir,
                clock,
                auth,
                upstreams,
                referenceClocks,
                monitor,
                logLevel,
                sourceCount,
                hasLocalStratum,
                hasSourceDirs,
                controlSocket,
                audit,
                ntpq,
                Double.NaN,
                null,
                ChronycSettings.OFF);
    }

    /** With the components of release 0.1.0; all later features are off. */
    public Settings(
            ListenSettings listen,
            ClientPolicy clients,
            @Nullable Path stateDir,
            ClockSettings clock,
            AuthSettings auth,
            UpstreamSettings upstreams,
            ReferenceClockSettings referenceClocks,
            MonitorSettings monitor,
            String logLevel,
            int sourceCount,
            boolean hasLocalStratum) {
        this(
                listen,
                clients,
                stateDir,
                clock,
                auth,
                upstreams,
                referenceClocks,
                monitor,
                logLevel,
                sourceCount,
                hasLocalStratum,
                false,
                null,
                AuditSettings.OFF,
                NtpqSettings.NOBODY);
    }

    /** Throws a {@code UserError} for the first mistake. */
    public static Settings read(Value root) {
        List<SourceEntry> sources = SourceEntry.readAll(
                root.get("sources"),
                Stream.concat(UpstreamSettings.KINDS.stream(), ReferenceClockSettings.KINDS.stream())
                        .toList());
        Map<Boolean, List<SourceEntry>> isOnNetwork = sources.stream()
                .collect(Collectors.partitioningBy(entry -> UpstreamSettings.KINDS.contains(entry.kind())));
        AuthSettings auth = AuthSettings.read(root);
        // Only checked here, since a server takes it up before its first line.
        LogFormat.asksForJson(root);
        return new Settings(
                ListenSettings.read(root),
                ClientPolicySettings.read(root),
                root.get("state-dir").orNull(Value::path),
                ClockSettings.read(root),
                auth,
                UpstreamSettings.read(root, isOnNetwork.getOrDefault(true, List.of()), auth),
                ReferenceClockSettings.read(isOnNetwork.getOrDefault(false, List.of())),
                MonitorSettings.read(root),
                root.get("log-level").oneOf("error", "warn", "info", "debug"),
                sources.size(),
                root.get("local-stratum").isSet(),
                !root.get("source-dirs").list().isEmpty(),
                root.get("control-socket").orNull(Value::path),
                AuditSettings.read(root),
                NtpqSettings.read(root),
                root.get("ready.max-bound").orElse(Double.NaN, bound -> Units.nanosToSeconds(bound.nanos(1e-6, 15))),
                Ptp4lSetting.read(root, sources),
                ChronycSettings.read(root));
    }
}
