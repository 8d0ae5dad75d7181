package io.gnomon.server.upstream;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.core.Units;
import io.gnomon.core.serve.PeerGate;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.Alarm;
import io.gnomon.core.upstream.ListenerPacket;
import io.gnomon.core.upstream.NetworkSources;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.core.upstream.Scheduler;
import io.gnomon.core.upstream.SourceEvent;
import io.gnomon.core.upstream.SourceKeys;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.server.auth.Credentials;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.control.Transport;
import io.gnomon.server.files.FileWatch;
import io.gnomon.server.listen.Listeners;
import io.gnomon.server.listen.PeerDatagram;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.stamps.HardwareTimestamps;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs {@link NetworkSources} on real sockets, timers and DNS. Created, configured and closed on the control thread. */
public final class Upstreams implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Upstreams.class);
    private static final long JOIN_RETRY_NANOS = Units.NANOS_PER_SECOND;

    private final ControlLoop control;
    private final Listeners listeners;
    private final Scheduler scheduler;
    private final SystemResolver resolver;
    private final SourceKeys keys;
    private final NetworkSources sources;
    private final SourceDirectories directories = new SourceDirectories();
    private final ControlThreadView<List<SourceStatus>> status;
    private final ControlThreadView<Map<String, AssociationStatus>> associations;
    private final Map<UpstreamSettings.Broadcast, Broadcaster> broadcasters = new HashMap<>();
    private final Alarm joining;

    private @Nullable UpstreamSettings settings;
    private List<SourceSpec> fromDirectories = List.of();
    private @Nullable FileWatch directoryWatch;

    public Upstreams(ControlLoop control, SourceRegistry registry, Credentials credentials, Listeners listeners) {
        this.control = control;
        this.listeners = listeners;
        scheduler = new LoopScheduler(control);
        resolver = new SystemResolver(control.loop());
        keys = new CredentialKeys(credentials, control.loop());
        sources = new NetworkSources(
                registry,
                scheduler,
                resolver,
                new RequestTurns(
                        requestSockets(control, listeners.hardwareTimestamps(), this::requestHeaders),
                        this::requestHeaders,
                        scheduler::nowLocalNanos),
                new ListenerAccess(listeners, control.clocks()),
                keys,
                new SecureRandom(),
                Upstreams::log);
        status = new ControlThreadView<>(control, sources::status, List.of());
        associations = new ControlThreadView<>(control, sources::associations, Map.of());
        joining = new Alarm(scheduler, this::joinGroups);
    }

    static RequestSockets requestSockets(ControlLoop control, HardwareTimestamps hardware) {
        return requestSockets(control, hardware, () -> RequestHeaders.PLAIN);
    }

    private static RequestSockets requestSockets(
            ControlLoop control, HardwareTimestamps hardware, Supplier<RequestHeaders> headers) {
        return control.transport() == Transport.TUNED
                ? new KernelRequestSockets(control, hardware.newConverter(), headers)
                : new PortableRequestSockets(control, headers);
    }

    private RequestHeaders requestHeaders() {
        int port = settings == null ? 0 : settings.acquisitionPort;
        // Sources start before listeners, and a listener that finds its port taken ends the start.
        boolean isReserved = listeners.addresses().stream().anyMatch(address -> address.getPort() == port)
                && listeners.status().isEmpty();
        return new RequestHeaders(isReserved ? 0 : port, listeners.dscp());
    }

    /** Before the first {@link #configure}, so that the first selection knows of every source. Not for the control thread. */
    @Internal
    public void readSourceDirs(UpstreamSettings first) {
        List<SourceSpec> found = Parts.tryToRead(() -> directories.read(first)).orElse(List.of());
        control.run(() -> fromDirectories = found);
    }

    /** At the start, and on each reload. A source whose settings are unchanged keeps running, with all that it knows. */
    public void configure(UpstreamSettings newSettings) {
        if (newSettings.sourceDirs.isEmpty()) {
            fromDirectories = List.of();
        }
        settings = newSettings;
        listeners.hardwareTimestamps().configure(newSettings.hardwareTimestamps);
        configureSources(newSettings);
        configureBroadcasts(newSettings.broadcasts);
        joinGroups();
        stopWatching();
        if (!newSettings.sourceDirs.isEmpty()) {
            directoryWatch = FileWatch.start(newSettings.sourceDirs, () -> readDirectories(newSettings));
        }
    }

    /** As {@link NetworkSources#retry}. */
    @Internal
    public List<String> retry() {
        return sources.retry();
    }

    /** Any thread. It waits a moment for the control thread. */
    public List<SourceStatus> status() {
        return status.get();
    }

    /** Any thread. Null for an unknown name, or a source that has no server yet. */
    @Internal
    public @Nullable AssociationStatus association(String name) {
        return associations.get().get(name);
    }

    @Override
    public void close() {
        settings = null;
        listeners.claim(PeerGate.CLOSED, _ -> {});
        stopWatching();
        joining.cancel();
        configureBroadcasts(List.of());
        sources.close();
        resolver.close();
        listeners.hardwareTimestamps().close();
    }

    /** On the thread that watches files. */
    private void readDirectories(UpstreamSettings readWith) {
        List<SourceSpec> found = directories.read(readWith);
        control.loop().execute(() -> {
            if (readWith.equals(settings) && !found.equals(fromDirectories)) {
                fromDirectories = found;
                configureSources(readWith);
            }
        });
    }

    private void stopWatching() {
        if (directoryWatch != null) {
            directoryWatch.close();
            directoryWatch = null;
        }
    }

    private void configureSources(UpstreamSettings current) {
        Stream<SourceSpec> added =
                fromDirectories.stream().filter(spec -> current.sources.stream().noneMatch(spec::duplicates));
        sources.configure(Stream.concat(current.sources.stream(), added).toList(), current.peers, current.broadcasters);
        listeners.claim(sources.expectsListenerPackets() ? sources : PeerGate.CLOSED, this::deliver);
    }

    private void deliver(PeerDatagram datagram) {
        sources.deliver(new ListenerPacket(
                datagram.packet(),
                datagram.sender(),
                datagram.arrivalLocalNanos(),
                packet -> listeners.reply(packet, datagram)));
    }

    private void configureBroadcasts(List<UpstreamSettings.Broadcast> wanted) {
        for (UpstreamSettings.Broadcast broadcast : List.copyOf(broadcasters.keySet())) {
            if (!wanted.contains(broadcast)) {
                requireNonNull(broadcasters.remove(broadcast)).close();
            }
        }
        wanted.forEach(broadcast -> broadcasters.computeIfAbsent(broadcast, this::startBroadcaster));
    }

    private Broadcaster startBroadcaster(UpstreamSettings.Broadcast broadcast) {
        return new Broadcaster(
                broadcast,
                sources.nodeSeenBy(broadcast.group().address().getAddress()),
                broadcast.keyId() == 0 ? null : keys.symmetric(broadcast.keyId()),
                listeners,
                scheduler);
    }

    /** A group's listener or interface may appear at any time. */
    private void joinGroups() {
        if (settings != null && !settings.groups.isEmpty()) {
            settings.groups.forEach(listeners::join);
            joining.set(scheduler.nowLocalNanos() + JOIN_RETRY_NANOS);
        }
    }

    private static void log(SourceEvent event) {
        switch (event.level()) {
            case DEBUG -> LOG.debug(event.message());
            case INFO -> LOG.info(event.message());
            case WARNING -> LOG.warn(event.message());
        }
    }
}
