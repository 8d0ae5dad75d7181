package io.gnomon.server;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.Service;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.sync.StepResult;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.metrics.http.HttpService;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.audit.AuditLog;
import io.gnomon.server.auth.Credentials;
import io.gnomon.server.block.Blocks;
import io.gnomon.server.chronyc.ChronycService;
import io.gnomon.server.chronyc.HistoryKeeper;
import io.gnomon.server.clock.ClockFiles;
import io.gnomon.server.clock.ClockService;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.control.Transport;
import io.gnomon.server.listen.ListenSettings;
import io.gnomon.server.listen.Listeners;
import io.gnomon.server.monitor.HistoryRecorder;
import io.gnomon.server.monitor.Monitor;
import io.gnomon.server.ntpq.NtpqService;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.ptp.Announcer;
import io.gnomon.server.refclock.ReferenceClocks;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.supervise.Drain;
import io.gnomon.server.upstream.SourceDirsWatch;
import io.gnomon.server.upstream.Upstreams;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Wires the parts together. The main thread calls every method. */
public final class Daemon implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);
    private static final Duration LAST_WRITES_PATIENCE = Duration.ofMillis(1200);

    final ControlLoop control;
    private final Parts parts;
    private final Settings initial;
    private final ClockService clock;
    private final Credentials credentials;
    private final Service service;
    private final Listeners listeners;
    private final Upstreams upstreams;
    private final ReferenceClocks referenceClocks;
    private final AuditLog audit;
    private final Blocks blocks;
    private final Drain drain;
    private final Announcer announcer;
    private final HistoryRecorder history;
    private final LiveStatus status;
    private final NtpqService ntpq;
    private final ChronycService chronyc;
    private final SourceDirsWatch sourceDirs;
    private volatile Settings settings;
    private boolean isServing;
    private @Nullable Monitor monitor;

    /** Starts keeping time. No port is bound yet. */
    public Daemon(Settings settings) {
        this(settings, new Parts());
    }

    /** @param parts gets this server's optional parts, and may have others, such as the log */
    @Internal
    public Daemon(Settings settings, Parts parts) {
        this.parts = parts;
        initial = settings;
        this.settings = settings;
        LogFormat.setLevel(settings.logLevel());
        ControlLoop loop = ControlLoop.start(chooseTransport(settings.listen()));
        ClockFiles clockFiles = new ClockFiles(settings.clock(), settings.stateDir(), parts);
        ClockService keeper = loop.call(() -> new ClockService(settings.clock(), loop, clockFiles));
        Credentials keys = new Credentials(settings.auth(), settings.stateDir(), keeper.served(), parts);
        service = new Service(settings.clients(), new SecureRandom());
        Listeners ports = new Listeners(settings.listen(), loop, service, keeper.served());
        control = loop;
        clock = keeper;
        credentials = keys;
        listeners = ports;
        AuditLog log = newAuditLog(loop, keeper, parts);
        log.countRequestsBy(
                () -> service.totals(ports.kernelDrops(), loop.clocks().localNanos()));
        keys.admitBy(client -> service.policy().access().admits(client.high(), client.low()));
        ClockReader reader = new ClockReader(keeper.served(), HostClocks.open());
        blocks = new Blocks(
                settings.stateDir(),
                () -> Instant.EPOCH.plusNanos(reader.now().timeNanos()),
                parts,
                this::blocksChanged);
        HistoryKeeper histories = new HistoryKeeper(
                keeper.registry(),
                keeper.served(),
                name -> settings().referenceClocks().referenceId(name));
        SampleRecorder registry = new SampleRecorder(histories, log::sample);
        audit = log;
        upstreams = loop.call(() -> new Upstreams(loop, registry, keys, ports));
        referenceClocks = loop.call(() -> new ReferenceClocks(
                loop, registry, settings.stateDir(), () -> keeper.status().taiOffsetSeconds()));
        log.watchReceiversBy(referenceClocks::status);
        SmearingSources smearing = new SmearingSources();
        history = new HistoryRecorder(
                service::datagrams,
                () -> service.totals(ports.kernelDrops(), loop.clocks().localNanos()));

        drain = new Drain(settings.stateDir(), parts);
        loop.run(() -> List.of(log, smearing, history, histories).forEach(keeper::observe));
        status = new LiveStatus(
                keeper,
                new SourceReports(referenceClocks, upstreams, registry, smearing),
                service,
                ports,
                keys,
                parts,
                blocks,
                drain,
                this::ptpClockClass,
                this::settings);
        announcer =
                new Announcer(status, new ClockReader(keeper.served(), HostClocks.open())::boundSecondsAfter, parts);

        ntpq = new NtpqService(ports, status, histories, Version.current(), parts);
        chronyc = new ChronycService(status, histories, parts);
        sourceDirs = new SourceDirsWatch(parts);
        sourceDirs.configure(settings.upstreams());
    }

    /** Starts the sources. */
    public void follow() {
        upstreams.readSourceDirs(settings.upstreams());
        control.run(() -> {
            configureSources(settings);
            clock.refresh();
        });
    }

    /** Binds the ports. In a take-over they are shared with, or waited for from, the gnomon that has them. */
    public void serve(boolean isTakeOver) {
        listen(isTakeOver);
        startAudit();
        status.setWaiting(false);
        announcer.configure(settings.ptp4lSocket());
        if (monitor == null) {
            startMonitor(isTakeOver);
        }
        chronyc.configure(settings.chronyc(), isTakeOver);
    }

    /** Before a take-over: {@link #follow}, and the monitoring as soon as its address is free. */
    @Internal
    public void standBy() {
        status.setWaiting(true);
        follow();
        startMonitor(true);
    }

    /** {@link #serve} and {@link #follow}, with the monitoring last, so that it never shows a server without its sources. */
    @Internal
    public void start() {
        listen(false);
        follow();
        startAudit();
        announcer.configure(settings.ptp4lSocket());
        startMonitor(false);
        chronyc.configure(settings.chronyc(), false);
    }

    private void listen(boolean isTakeOver) {
        blocks.restore();
        drain.restore();
        ntpq.configure(settings.ntpq());
        listeners.open(credentials::newWorker, isTakeOver);
        credentials.listen(listeners.addresses(), isTakeOver);
        isServing = true;
    }

    private void startAudit() {
        control.run(() -> audit.configure(settings.audit()));
    }

    private void blocksChanged(List<Blocks.Change> changes) {
        applyClientPolicy();
        control.run(() -> changes.forEach(audit::blockChanged));
    }

    private void applyClientPolicy() {
        ClientPolicy policy = settings.clients();
        listeners.setPolicy(
                new ClientPolicy(policy.access().blocking(blocks.inForce().keySet()), policy.rateLimit()));
    }

    @Internal
    public Blocks blocks() {
        return blocks;
    }

    @Internal
    public Drain drain() {
        return drain;
    }

    private @Nullable Integer ptpClockClass() {
        return announcer.clockClass();
    }

    /** @param failure stands as a warning until the next reload; null for none */
    @Internal
    public void noteReload(@Nullable String failure) {
        status.setReloadFailure(failure);
    }

    private void startMonitor(boolean isTakeOver) {
        monitor = new Monitor(
                settings.monitor(),
                () -> new HttpService(status, Version.current(), history.history(), history::uptimeMillis),
                isTakeOver,
                parts);
    }

    /** The action runs within a second of a change of state or stratum, and of a thread's death. It must not block. */
    @Internal
    public void onChange(Runnable action) {
        control.run(() -> clock.observe(new ChangeWatch(listeners::hasLostWorker, action)));
        control.loop().terminationFuture().addListener(_ -> action.run());
    }

    /** Steps now to where the sources put the clock, whatever the limits. */
    @Internal
    public StepResult step() {
        return control.call(clock::step);
    }

    /** As {@link ClockService#setTime}. */
    @Internal
    public double setTime(Instant time) {
        return control.call(() -> clock.setTime(time));
    }

    /** As {@link Upstreams#retry}. */
    @Internal
    public List<String> retrySources() {
        return control.call(upstreams::retry);
    }

    /** How many datagrams the listeners have read; far cheaper than their totals. */
    @Internal
    public long datagrams() {
        return service.datagrams();
    }

    /** The document at {@code /status}. */
    @Internal
    public StatusReport report() {
        long uptimeSeconds = TimeUnit.MILLISECONDS.toSeconds(history.uptimeMillis());
        return StatusReport.of(status, history.history(), new StatusReport.Server(Version.current(), uptimeSeconds));
    }

    @Internal
    public Parts parts() {
        return parts;
    }

    /** Those of the start, or of the latest reload. */
    public Settings settings() {
        return settings;
    }

    public StatusProvider status() {
        return status;
    }

    /** An {@link Error} ends one of Netty's loops for good, and leaves its sockets bound with nobody reading them. */
    public boolean hasLostThread() {
        return control.loop().isShuttingDown() || listeners.hasLostWorker();
    }

    /** Throws a {@link UserError}, with nothing changed, if a new listener or a newly named file cannot be opened. */
    public void reload(Settings settings) {
        settings.auth().loadChangedFiles(this.settings.auth());
        listeners.reconfigure(settings.listen());
        if (listeners.needsRestart(settings.listen()) || !Objects.equals(settings.stateDir(), initial.stateDir())) {
            LOG.warn(
                    "A change of workers, transport, receive-buffer, gather, dscp or state-dir takes a restart, or serve --take-over");
        }
        this.settings = settings;
        LogFormat.setLevel(settings.logLevel());
        credentials.reconfigure(settings.auth());
        if (isServing) {
            credentials.listen(listeners.addresses(), true);
            chronyc.configure(settings.chronyc(), false);
        }
        ntpq.configure(settings.ntpq());
        sourceDirs.configure(settings.upstreams());
        applyClientPolicy();
        control.run(() -> {
            if (isServing) {
                audit.configure(settings.audit());
            }
            clock.reconfigure(settings.clock());
            configureSources(settings);
        });
        if (isServing) {
            announcer.configure(settings.ptp4lSocket());
        }
        if (monitor != null) {
            monitor.reconfigure(settings.monitor());
        }
    }

    @Override
    public void close() {
        listeners.close();
        announcer.close();
        if (!control.loop().isShuttingDown()) {
            control.loop()
                    .submit(() -> {
                        audit.stop();
                        clock.close();
                        upstreams.close();
                        referenceClocks.close();
                    })
                    .awaitUninterruptibly(700);
        }
        ntpq.close();
        chronyc.close();
        sourceDirs.close();
        blocks.close();
        drain.close();
        parts.awaitClosed(LAST_WRITES_PATIENCE);
        credentials.close();
        if (monitor != null) {
            monitor.close();
        }
    }

    private void configureSources(Settings settings) {
        referenceClocks.configure(settings.referenceClocks());
        upstreams.configure(settings.upstreams());
    }

    private static AuditLog newAuditLog(ControlLoop loop, ClockService clock, Parts parts) {
        HostClocks clocks = loop.clocks();
        return new AuditLog(
                new ClockReader(clock.served(), clocks)::now,
                clock::status,
                () -> clocks.localNanos() + clocks.suspendedNanos(),
                loop.loop(),
                parts);
    }

    private static Transport chooseTransport(ListenSettings settings) {
        String reason = settings.forcesPortable() ? "transport is set to nio" : Transport.whyNotTuned();
        if (reason == null) {
            return Transport.TUNED;
        }
        LOG.warn(
                "Serving through plain NIO, because {}. Lost: kernel timestamps, batching, all workers but one, the kernel's drop count, multicast, and replies from the address asked on a wildcard listener",
                reason);
        return Transport.PORTABLE;
    }
}
