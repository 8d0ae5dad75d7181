package io.gnomon.core.serve;

import static java.util.function.Predicate.not;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.status.XdpStatus;
import io.gnomon.core.wire.IpAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;

/** What the responders of one server share: the rules, the client tables, and the sum of their counters. */
public final class Service {
    final ClientHash clientHash;
    final RateLimitTable rateLimits;
    final RateLimitTable networkLimits;
    final DepartureTable departures;
    final OwnRequests ownRequests = new OwnRequests();
    volatile ClientPolicy policy;
    volatile PeerGate peerGate = PeerGate.CLOSED;
    volatile ControlGate controlGate = ControlGate.CLOSED;

    private final RandomGenerator random;
    private final List<Counters> workers = new CopyOnWriteArrayList<>();
    private volatile XdpCounters xdp = XdpCounters.NONE;

    /** The generator keys the client hash, so outside tests it must be a secure one. */
    public Service(ClientPolicy policy, RandomGenerator random) {
        this(
                policy,
                random,
                new RateLimitTable(RateLimitTable.CLIENT_ENTRIES),
                new RateLimitTable(RateLimitTable.NETWORK_ENTRIES),
                new DepartureTable());
    }

    private Service(
            ClientPolicy policy,
            RandomGenerator random,
            RateLimitTable rateLimits,
            RateLimitTable networkLimits,
            DepartureTable departures) {
        this.networkLimits = networkLimits;
        this.rateLimits = rateLimits;
        this.departures = departures;
        this.policy = policy;
        this.random = random;
        clientHash = new ClientHash(random.nextLong(), random.nextLong());
    }

    /**
     * A service for made-up clients, whose requests are counted nowhere in this one. It borrows the large tables, in
     * which its own hash key keeps its clients apart from real ones of the same address.
     */
    @Internal
    public Service forWarmUp(ClientPolicy policy) {
        return new Service(policy, new SplittableRandom(random.nextLong()), rateLimits, networkLimits, departures);
    }

    /** Counters for one more worker, which all of its responders may share. */
    public Counters newCounters() {
        Counters counters = new Counters();
        workers.add(counters);
        return counters;
    }

    public Responder newResponder(ListenerRules rules, Counters counters) {
        return new Responder(
                this,
                rules,
                counters,
                new RateLimiter(rateLimits, networkLimits, new SplittableRandom(random.nextLong())));
    }

    /** Makes an XDP program on this memory part of the service, with the same rate limit and in the same totals. Once. */
    @Internal
    public void share(XdpMemory memory) {
        clientHash.writeKey(memory.hashKey);
        rateLimits.moveTo(memory.buckets);
        networkLimits.moveTo(memory.networkBuckets);
        ownRequests.showTakenIn(memory.ownRequests);
        xdp = new XdpCounters(memory.processors.asLongBuffer(), memory.sketches.asLongBuffer());
    }

    @Internal
    public XdpStatus xdpStatus(List<XdpStatus.Attachment> interfaces) {
        return new XdpStatus(interfaces, xdp.outcomes(Outcome::isAnswered), xdp.outcomes(not(Outcome::isAnswered)));
    }

    @Internal
    public ClientPolicy policy() {
        return policy;
    }

    /** Takes effect with each worker's next batch. */
    public void setPolicy(ClientPolicy policy) {
        this.policy = policy;
    }

    public void setPeerGate(PeerGate peerGate) {
        this.peerGate = peerGate;
    }

    @Internal
    public void setControlGate(ControlGate controlGate) {
        this.controlGate = controlGate;
    }

    @Internal
    public OwnRequests ownRequests() {
        return ownRequests;
    }

    /** How many have been read so far. It costs far less than {@link #totals}, which changes only when this does. */
    @Internal
    public long datagrams() {
        long sum = xdp.ipv4() + xdp.ipv6();
        for (Counters worker : workers) {
            sum += worker.datagrams();
        }
        return sum;
    }

    public TrafficTotals totals(long kernelDrops, long nowLocalNanos) {
        return Counters.sum(List.copyOf(workers), xdp, kernelDrops, nowLocalNanos);
    }

    public List<ClientStatus> clients(long nowLocalNanos) {
        return clients(_ -> true, nowLocalNanos);
    }

    @Internal
    public List<ClientStatus> networks(long nowLocalNanos) {
        return networks(_ -> true, nowLocalNanos);
    }

    /** Empty if the tables have no room for so light a client. */
    @Internal
    public Optional<ClientStatus> clientAt(IpAddress address, long nowLocalNanos) {
        long client = ClientHash.client(address.high(), address.low());
        return clients(each -> each == client, nowLocalNanos).stream().findAny();
    }

    @Internal
    public Optional<ClientStatus> networkAt(IpAddress address, long nowLocalNanos) {
        long network = ClientHash.network(ClientHash.client(address.high(), address.low()));
        return networks(each -> each == network, nowLocalNanos).stream().findAny();
    }

    private List<ClientStatus> clients(LongPredicate wanted, long nowLocalNanos) {
        List<long[]> tables = new ArrayList<>(xdp.heaviest(XdpCounters.CLIENTS, nowLocalNanos));
        workers.forEach(worker -> tables.addAll(worker.census.heavyClients.recent(nowLocalNanos)));
        return HeavyClients.heaviest(tables, wanted, ClientHash::describe, nowLocalNanos);
    }

    private List<ClientStatus> networks(LongPredicate wanted, long nowLocalNanos) {
        List<long[]> tables = new ArrayList<>(xdp.heaviest(XdpCounters.NETWORKS, nowLocalNanos));
        workers.forEach(worker -> tables.addAll(worker.census.heavyNetworks.recent(nowLocalNanos)));
        return HeavyClients.heaviest(tables, wanted, ClientHash::describeNetwork, nowLocalNanos);
    }
}
