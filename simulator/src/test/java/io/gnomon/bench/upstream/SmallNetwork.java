package io.gnomon.bench.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.source.ForwardingFeed;
import io.gnomon.core.source.ForwardingRegistry;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.sync.Timekeeper;
import io.gnomon.core.upstream.SourceEvent;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One gnomon, with its real timekeeper, and scripted servers a millisecond away, in virtual time. */
final class SmallNetwork implements SimulatedSources.Host {
    static final InetSocketAddress OWN = new InetSocketAddress(address(200), Header.NTP_PORT);

    private static final long EPOCH_NANOS = Timestamps.EARLIEST_NANOS + 30 * 86_400 * Units.NANOS_PER_SECOND;
    private static final long ONE_WAY_NANOS = Units.NANOS_PER_MILLI;

    final Timekeeper timekeeper;
    final SimulatedSources sources;
    final Map<String, List<InetAddress>> dns = new HashMap<>();
    final Map<InetAddress, Server> servers = new HashMap<>();
    final List<Request> requests = new ArrayList<>();
    final List<SourceEvent> events = new ArrayList<>();
    int lookups;
    int timers;
    int leastRegistered = Integer.MAX_VALUE;

    private final Map<SourceFeed, String> identities = new LinkedHashMap<>();
    private final Map<SourceFeed, Runnable> pollActions = new LinkedHashMap<>();
    private final PriorityQueue<Task> tasks =
            new PriorityQueue<>(Comparator.comparingLong(Task::localNanos).thenComparingLong(Task::order));
    private long now;
    private long order;

    record Request(double seconds, InetAddress to) {}

    private record Task(long localNanos, long order, Runnable action) {}

    /** @param kiss 0 for none */
    record Server(double offsetSeconds, double rootDispersionSeconds, int stratum, int kiss) {
        static final Server HONEST = new Server(0, 0, 1, 0);

        /** Hands each request to gnomon's own listener, as NAT may, and brings the answer back. */
        static final Server MIRROR = new Server(0, 0, 10, 0);
    }

    SmallNetwork(long seed) {
        timekeeper = new Timekeeper(Policy.DEFAULT, Memory.NONE, -20, 1, 0, EPOCH_NANOS, _ -> {});
        sources = new SimulatedSources(new Registry(timekeeper), this, OWN, new SplittableRandom(seed));
        tick();
    }

    static InetAddress address(int number) {
        return InetAddress.ofLiteral("10.0." + number / 256 + "." + number % 256);
    }

    void name(String host, int... numbers) {
        dns.put(host, IntStream.of(numbers).mapToObj(SmallNetwork::address).toList());
    }

    void serve(Server server, int... numbers) {
        IntStream.of(numbers).forEach(number -> servers.put(address(number), server));
    }

    void run(double seconds) {
        long end = now + Units.secondsToNanos(seconds);
        while (!tasks.isEmpty() && tasks.peek().localNanos() <= end) {
            Task task = tasks.remove();
            now = task.localNanos();
            task.action().run();
        }
        now = end;
    }

    double seconds() {
        return Units.nanosToSeconds(now);
    }

    List<Double> requestSeconds(int number) {
        return requests.stream()
                .filter(request -> request.to().equals(address(number)))
                .map(Request::seconds)
                .toList();
    }

    List<String> identities() {
        return List.copyOf(identities.values());
    }

    List<String> warnings() {
        return events.stream()
                .filter(event -> event.level() == SourceEvent.Level.WARNING)
                .map(SourceEvent::message)
                .toList();
    }

    void requestPolls() {
        List.copyOf(pollActions.values()).forEach(Runnable::run);
    }

    private void tick() {
        timekeeper.tick(now, EPOCH_NANOS);
        add(now + 4 * Units.NANOS_PER_SECOND, this::tick);
    }

    private void add(long localNanos, Runnable action) {
        tasks.add(new Task(localNanos, order++, action));
    }

    @Override
    public long localNanos() {
        return now;
    }

    @Override
    public void schedule(long atLocalNanos, Runnable task) {
        timers++;
        add(atLocalNanos, task);
    }

    @Override
    public List<InetAddress> resolve(String host) {
        lookups++;
        return dns.getOrDefault(host, List.of());
    }

    @Override
    public void log(SourceEvent event) {
        events.add(event);
    }

    @Override
    public void send(int socket, InetSocketAddress to, byte[] packet) {
        requests.add(new Request(seconds(), to.getAddress()));
        Server server = servers.get(to.getAddress());
        if (server == null) {
            return;
        }
        if (server.equals(Server.MIRROR)) {
            add(now + ONE_WAY_NANOS, () -> sources.heard(new InetSocketAddress(address(201), 40_000), packet));
        }
        long origin = Packet.read(Unpooled.wrappedBuffer(packet)).transmitTime();
        long time = Timestamps.fromUnixNanos(
                EPOCH_NANOS + now + ONE_WAY_NANOS + Units.secondsToNanos(server.offsetSeconds()));
        int stratum = server.kiss() == 0 ? server.stratum() : 0;
        double dispersion = server.rootDispersionSeconds();
        Packet reply = new Packet(
                Leap.NONE, 4, Mode.SERVER, stratum, 6, -20, 0, dispersion, server.kiss(), time, origin, time, time);
        byte[] bytes = ByteBufUtil.getBytes(reply.write(Unpooled.buffer()));
        add(now + 2 * ONE_WAY_NANOS, () -> sources.received(socket, to, bytes));
    }

    /** The timekeeper, but that the test sees who is registered, and makes the poll requests. */
    private final class Registry extends ForwardingRegistry {
        Registry(SourceRegistry timekeeper) {
            super(timekeeper);
        }

        @Override
        public SourceFeed register(String name, SourceRole role, SourceOptions options) {
            return register(name, name, role, options);
        }

        @Override
        public SourceFeed register(String name, String identity, SourceRole role, SourceOptions options) {
            SourceFeed feed = new Feed(timekeeper.register(name, identity, role, options));
            identities.put(feed, identity);
            return feed;
        }
    }

    private final class Feed extends ForwardingFeed {
        Feed(SourceFeed real) {
            super(real);
        }

        @Override
        public void onPollRequest(Runnable action) {
            pollActions.put(this, action);
        }

        @Override
        protected void beforeClose() {
            identities.remove(this);
            pollActions.remove(this);
            leastRegistered = Math.min(leastRegistered, identities.size());
        }
    }
}
