package io.gnomon.core.upstream;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.core.association.LocalNode;
import io.gnomon.core.association.ManycastSearch;
import io.gnomon.core.serve.PeerGate;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.SourceSpec.Kind;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.Mode;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All the sources on the network. Control thread only, but for {@link #claims}. */
@Internal
public final class NetworkSources implements PeerGate, AutoCloseable {
    private final SourceRegistry registry;
    private final Scheduler scheduler;
    private final NameResolver resolver;
    private final RequestSockets sockets;
    private final SourceKeys keys;
    private final Consumer<SourceEvent> events;
    private final AssociationDispatcher dispatcher;
    private final SourceTable table;
    private final EphemeralAssociations passivePeers;
    private final EphemeralAssociations broadcastServers;
    private final SequencedMap<SourceSpec, SlotOwner> configured = new LinkedHashMap<>();
    private boolean isReload;

    /** @param random must be unpredictable outside a simulation, since it is all that stops an off-path forger */
    public NetworkSources(
            SourceRegistry registry,
            Scheduler scheduler,
            NameResolver resolver,
            RequestSockets sockets,
            OwnListeners listeners,
            SourceKeys keys,
            RandomGenerator random,
            Consumer<SourceEvent> events) {
        this.registry = registry;
        this.scheduler = scheduler;
        this.resolver = resolver;
        this.sockets = sockets;
        this.keys = keys;
        this.events = events;
        dispatcher = new AssociationDispatcher(registry, scheduler, sockets, listeners, random);
        table = new SourceTable(this::newSlot, listeners);
        passivePeers = new EphemeralAssociations(Kind.PASSIVE_PEER, table, keys, listeners, scheduler, events);
        broadcastServers = new EphemeralAssociations(Kind.BROADCAST, table, keys, listeners, scheduler, events);
    }

    /** At the start, and on each reload. A source whose settings are unchanged keeps running, with all that it knows. */
    public void configure(List<SourceSpec> sources, Admission peers, Admission broadcasts) {
        List<SourceSlot> removed = new ArrayList<>();
        for (SourceSpec spec : List.copyOf(configured.keySet())) {
            if (!sources.contains(spec)) {
                events.accept(SourceEvent.info("Source " + spec.title() + " is removed"));
                SlotOwner owner = requireNonNull(configured.remove(spec));
                owner.stop();
                removed.addAll(owner.slots());
            }
        }
        removed.forEach(table::remove);
        for (SourceSpec spec : sources) {
            SlotOwner kept = configured.get(spec);
            configured.putLast(spec, kept == null ? start(spec) : kept);
        }
        // Only now, so that the timekeeper does not find itself without a source in between.
        removed.forEach(SourceSlot::close);
        passivePeers.configure(peers);
        broadcastServers.configure(broadcasts);
        isReload = true;
        owners().forEach(SlotOwner::review);
    }

    /**
     * Looks every name up again, and ends the waits that failures have caused. Kisses and the limit on requests to one
     * server still hold. Returns a line for each source, for the operator.
     */
    public List<String> retry() {
        List<String> outcomes = configured.values().stream()
                .flatMap(NetworkSources::shownSlots)
                .map(slot -> slot.name() + ": " + slot.retryOutcome())
                .toList();
        configured.values().forEach(SlotOwner::retry);
        return outcomes;
    }

    /** Whether any packet could be claimed. If not, the workers are spared from verifying them. */
    public boolean expectsListenerPackets() {
        return passivePeers.isOpen()
                || broadcastServers.isOpen()
                || configured.keySet().stream()
                        .anyMatch(spec -> spec.kind() == Kind.PEER || spec.kind() == Kind.BROADCAST);
    }

    /** Any thread. */
    @Override
    public boolean claims(int mode, long addressHigh, long addressLow, int port, int keyId) {
        EphemeralAssociations ephemeral = ephemeralOf(mode);
        return dispatcher.expects(mode, new IpAddress(addressHigh, addressLow), port, keyId)
                || (ephemeral != null && ephemeral.accepts(keyId));
    }

    public void deliver(ListenerPacket arrival) {
        EphemeralAssociations ephemeral = ephemeralOf(arrival.mode());
        if (!dispatcher.deliver(arrival)
                && ephemeral != null
                && ephemeral.mobilise(arrival.packet(), arrival.sender())) {
            dispatcher.deliver(arrival);
        }
    }

    /** This server, as an association with that address sees it. */
    public LocalNode nodeSeenBy(InetAddress remote) {
        return dispatcher.nodeSeenBy(remote);
    }

    public List<SourceStatus> status() {
        return owners().flatMap(NetworkSources::shownSlots)
                .map(SourceSlot::status)
                .toList();
    }

    /** By the source's name. A source that has no server yet is left out. */
    public Map<String, AssociationStatus> associations() {
        Map<String, AssociationStatus> associations = new HashMap<>();
        owners().flatMap(owner -> owner.slots().stream()).forEach(slot -> {
            RunningAssociation running = slot.running();
            if (running != null) {
                associations.put(slot.name(), running.status());
            }
        });
        return associations;
    }

    /** Ends all traffic, and leaves the timekeeper its samples. */
    @Override
    public void close() {
        owners().forEach(owner -> {
            owner.stop();
            owner.slots().forEach(table::remove);
        });
    }

    private SlotOwner start(SourceSpec spec) {
        if (isReload) {
            events.accept(SourceEvent.info("Source " + spec.title() + " is added"));
        }
        SourceSpec.Search search = spec.search();
        if (search == null) {
            return new NamedSource(spec, table, resolver, scheduler);
        }
        ManycastSearch manycast = new ManycastSearch(
                spec.options().minPoll(),
                search.maxTtl(),
                keys.symmetric(spec.keyId()),
                dispatcher.nodeSeenBy(search.group().getAddress()),
                scheduler.nowLocalNanos());
        return new ManycastSource(spec, manycast, table, sockets, scheduler, events);
    }

    private SourceSlot newSlot(String name, SourceSpec spec, SlotOwner owner) {
        SlotAuthentication authentication = spec.has(SourceSpec.Option.NTS)
                ? new NtsKeying(spec, keys, resolver, scheduler)
                : SlotAuthentication.fixed(spec.keyId() == 0 ? null : keys.symmetric(spec.keyId()));
        return new SourceSlot(name, spec, owner, registry, scheduler, dispatcher, authentication, events);
    }

    private @Nullable EphemeralAssociations ephemeralOf(int mode) {
        return switch (mode) {
            case Mode.SYMMETRIC_ACTIVE -> passivePeers;
            case Mode.BROADCAST -> broadcastServers;
            default -> null;
        };
    }

    /** Vacant slots are left out, but for one that stands for a source with no server at all. */
    private static Stream<SourceSlot> shownSlots(SlotOwner owner) {
        List<SourceSlot> taken = owner.slots().stream()
                .filter(slot -> slot.address() != null && !slot.isSpare())
                .toList();
        return taken.isEmpty() ? owner.slots().stream().limit(1) : taken.stream();
    }

    private Stream<SlotOwner> owners() {
        return Stream.concat(configured.values().stream(), Stream.of(passivePeers, broadcastServers));
    }
}
