package io.gnomon.server;

import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.Service;
import io.gnomon.core.status.CardStatus;
import io.gnomon.core.status.ClientDetail;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ListenerStatus;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.SourceDetail;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.status.Warning;
import io.gnomon.core.status.XdpStatus;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.auth.Credentials;
import io.gnomon.server.block.Blocks;
import io.gnomon.server.block.ClientRules;
import io.gnomon.server.clock.ClockService;
import io.gnomon.server.listen.Listeners;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.supervise.Drain;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gathers the reports of the running parts, for any thread. */
final class LiveStatus implements StatusProvider {
    private final HostClocks clocks = HostClocks.open();
    private final ClockService clock;
    private final ClockReader reader;
    private final SourceReports sources;
    private final Service service;
    private final Listeners listeners;
    private final Credentials credentials;
    private final Parts parts;
    private final Supplier<Settings> settings;
    private final Blocks blocks;
    private final Drain drain;
    private final Supplier<@Nullable Integer> ptpClockClass;
    private volatile boolean isWaiting;
    private volatile @Nullable String reloadFailure;

    LiveStatus(
            ClockService clock,
            SourceReports sources,
            Service service,
            Listeners listeners,
            Credentials credentials,
            Parts parts,
            Blocks blocks,
            Drain drain,
            Supplier<@Nullable Integer> ptpClockClass,
            Supplier<Settings> settings) {
        this.drain = drain;
        this.ptpClockClass = ptpClockClass;
        this.blocks = blocks;
        this.clock = clock;
        this.sources = sources;
        this.service = service;
        this.listeners = listeners;
        this.credentials = credentials;
        this.parts = parts;
        this.settings = settings;
        reader = new ClockReader(clock.served(), clocks);
    }

    @Override
    public synchronized ClockReading now() {
        return reader.now();
    }

    @Override
    public synchronized ClockStatus clock() {
        ClockStatus status = clock.status();
        return !reader.hasExpired()
                ? status
                : new ClockStatus(
                        "the control thread has not reported since a stall or a suspension",
                        status.discipline(),
                        null,
                        Double.NaN,
                        status.frequency(),
                        status.steps(),
                        status.refusedSteps(),
                        status.leapFileExpiry(),
                        status.taiOffsetSeconds());
    }

    @Override
    public List<SourceStatus> sources() {
        return sources.all();
    }

    @Override
    public SourceDetail detail(String sourceName) {
        return sources.detail(sourceName, localNanos());
    }

    @Override
    public synchronized TrafficTotals traffic() {
        return service.totals(listeners.kernelDrops(), clocks.localNanos());
    }

    @Override
    public synchronized List<ClientStatus> clients() {
        return service.clients(clocks.localNanos());
    }

    @Override
    public List<ClientStatus> networks() {
        return service.networks(localNanos());
    }

    @Override
    public ClientDetail client(IpAddress address) {
        ClientPolicy policy = settings.get().clients();
        return new ClientDetail(
                address.toString(),
                ClientRules.access(address, policy.access(), blocks.inForce()),
                ClientRules.rateLimit(address, policy.rateLimit()),
                service.clientAt(address, localNanos()).orElse(null),
                service.networkAt(address, localNanos()).orElse(null));
    }

    /** @param text null after a reload that succeeded */
    void setReloadFailure(@Nullable String text) {
        reloadFailure = text;
    }

    @Override
    public NtsStatus nts() {
        return credentials.status();
    }

    void setWaiting(boolean isWaiting) {
        this.isWaiting = isWaiting;
    }

    @Override
    public boolean isWaitingToTakeOver() {
        return isWaiting;
    }

    @Override
    public synchronized Readiness readiness() {
        Settings inForce = settings.get();
        double maxBoundSeconds = inForce.readyMaxBoundSeconds();
        return new Readiness(
                isWaiting,
                drain.isDrained(),
                maxBoundSeconds,
                reader.holdoverSeconds(inForce.clock().policy(), maxBoundSeconds));
    }

    @Override
    public @Nullable Integer ptpClockClass() {
        return ptpClockClass.get();
    }

    @Override
    public boolean steersSystemClock() {
        return settings.get().clock().steersSystemClock();
    }

    @Override
    public List<String> smearingSources() {
        return sources.smearing().at(now().timeNanos());
    }

    @Override
    public List<ListenerStatus> listeners() {
        return listeners.status();
    }

    @Override
    public List<CardStatus> cards() {
        return listeners.hardwareTimestamps().status();
    }

    @Override
    public XdpStatus xdp() {
        return listeners.xdp().status();
    }

    @Override
    public boolean isLive() {
        return clock.isTicking() && !listeners.hasLostWorker();
    }

    @Override
    public List<Warning> warnings() {
        return Stream.of(
                        clock.warnings().stream(),
                        parts.warnings().stream(),
                        sources.referenceClocks().warnings().stream(),
                        listeners.xdp().warning().stream(),
                        Stream.ofNullable(reloadFailure).map(text -> new Warning("settings", text)))
                .flatMap(warnings -> warnings)
                .toList();
    }

    private synchronized long localNanos() {
        return clocks.localNanos();
    }
}
