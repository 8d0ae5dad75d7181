package io.gnomon.core.upstream;

import io.gnomon.core.association.Association;
import io.gnomon.core.association.AssociationOptions;
import io.gnomon.core.association.Backoff;
import io.gnomon.core.association.Backoff.FirstBurst;
import io.gnomon.core.association.BroadcastAssociation;
import io.gnomon.core.association.ClientAssociation;
import io.gnomon.core.association.LocalNode;
import io.gnomon.core.association.PeerAssociation;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.upstream.ReplacementBackoff.Start;
import io.gnomon.core.upstream.SourceSpec.Kind;
import io.gnomon.core.upstream.SourceSpec.Option;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.Mode;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Starts associations, and hands each the packets that reach a listener for it. */
final class AssociationDispatcher {
    /** Twice the servers that the settings can name at once. */
    private static final int MAX_BUDGETS = 2048;

    private final SourceRegistry registry;
    private final Scheduler scheduler;
    private final RequestSockets sockets;
    private final OwnListeners listeners;
    private final RandomGenerator random;
    private final Map<Sender, Subscriber> subscribers = new ConcurrentHashMap<>();
    private final Set<RunningAssociation> withNts = new HashSet<>();
    private final SequencedMap<BudgetKey, RequestBudget> budgets = new LinkedHashMap<>();

    private record Sender(boolean isBroadcast, IpAddress address, int port) {
        static Sender of(boolean isBroadcast, InetSocketAddress remote) {
            return new Sender(isBroadcast, IpAddress.of(remote.getAddress()), remote.getPort());
        }
    }

    private record Subscriber(RunningAssociation association, int keyId) {}

    /** A server may be named twice, to be asked in two ways, and one entry must not starve the other. */
    private record BudgetKey(InetSocketAddress server, Kind kind, Authentication authentication, int keyId) {}

    AssociationDispatcher(
            SourceRegistry registry,
            Scheduler scheduler,
            RequestSockets sockets,
            OwnListeners listeners,
            RandomGenerator random) {
        this.registry = registry;
        this.scheduler = scheduler;
        this.sockets = sockets;
        this.listeners = listeners;
        this.random = random;
    }

    LocalNode nodeSeenBy(InetAddress remote) {
        return new LocalNode(registry, referenceId -> listeners.isNamedBy(remote, referenceId), random);
    }

    RunningAssociation start(
            SourceSpec spec,
            InetSocketAddress remote,
            SourceFeed feed,
            @Nullable AssociationAuthenticator authenticator,
            Start start,
            Runnable onEvent) {
        RequestBudget budget = budgetOf(spec, remote);
        FirstBurst firstBurst = budget.isSilent() && !start.isRetry() ? FirstBurst.AFTER_A_REPLY : start.firstBurst();
        AssociationOptions options = new AssociationOptions(
                RunningAssociation.minPoll(spec),
                spec.options().maxPoll(),
                spec.has(Option.BURST),
                spec.has(Option.INTERLEAVED),
                authenticator,
                new Backoff(firstBurst, start.unansweredPolls(), budget.kissPoll()));
        InetAddress address = remote.getAddress();
        LocalNode node = nodeSeenBy(address);
        long now = scheduler.nowLocalNanos();
        Association association = switch (spec.kind()) {
            case SERVER, POOL, MANYCAST -> new ClientAssociation(options, address, feed, node, now);
            case PEER -> PeerAssociation.active(options, address, feed, node, now);
            case PASSIVE_PEER -> PeerAssociation.passive(options, address, feed, node, now);
            case BROADCAST -> new BroadcastAssociation(options, address, feed, node, now);
        };
        PacketPath path = new PacketPath(spec, remote, sockets, listeners);
        RunningAssociation running = new RunningAssociation(spec, association, path, budget, start, scheduler, onEvent);
        if (!(association instanceof ClientAssociation)) {
            subscribers.put(Sender.of(spec.kind() == Kind.BROADCAST, remote), new Subscriber(running, spec.keyId()));
        }
        if (spec.has(Option.NTS)) {
            withNts.add(running);
        }
        return running;
    }

    /** Different NTS-KE servers may name the same NTP server, which must not vote twice. */
    boolean isFollowedWithNts(InetSocketAddress server) {
        return withNts.stream().anyMatch(running -> running.remote().equals(server));
    }

    /** A server has one budget whether it is named or found through a pool, since only one slot has it at a time. */
    private RequestBudget budgetOf(SourceSpec spec, InetSocketAddress server) {
        BudgetKey key =
                new BudgetKey(server, spec.isGroup() ? Kind.SERVER : spec.kind(), spec.authentication(), spec.keyId());
        RequestBudget budget = Objects.requireNonNullElseGet(budgets.get(key), RequestBudget::new);
        budgets.putLast(key, budget);
        if (budgets.size() > MAX_BUDGETS) {
            budgets.pollFirstEntry();
        }
        return budget;
    }

    void stop(RunningAssociation running) {
        subscribers.values().removeIf(subscriber -> subscriber.association().equals(running));
        withNts.remove(running);
        running.close();
    }

    /** Whether an association waits for this packet. Any thread. */
    boolean expects(int mode, IpAddress address, int port, int keyId) {
        Subscriber subscriber = subscribers.get(new Sender(mode == Mode.BROADCAST, address, port));
        return subscriber != null && (subscriber.keyId() == 0 || subscriber.keyId() == keyId);
    }

    /** Returns false if no association is with the sender. */
    boolean deliver(ListenerPacket arrival) {
        Subscriber subscriber = subscribers.get(Sender.of(arrival.mode() == Mode.BROADCAST, arrival.sender()));
        if (subscriber != null) {
            subscriber.association().heard(arrival.packet(), arrival.arrivedLocalNanos(), arrival.returnPath());
        }
        return subscriber != null;
    }
}
