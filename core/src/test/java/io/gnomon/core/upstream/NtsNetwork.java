package io.gnomon.core.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.Units;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.crypto.Keystream;
import io.gnomon.core.nts.CookieCipher;
import io.gnomon.core.nts.CookieKeyRing;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.nts.NtsWorker;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.serve.OwnRequests;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.sync.Timekeeper;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.core.wire.Trailer;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** One gnomon, key servers and NTS servers a millisecond away, in virtual time. The cryptography of NTP is real. */
final class NtsNetwork implements Scheduler, RequestSockets, OwnListeners, SourceKeys {
    private static final long EPOCH_NANOS = Timestamps.EARLIEST_NANOS + 30 * 86_400 * Units.NANOS_PER_SECOND;
    private static final long ONE_WAY_NANOS = Units.NANOS_PER_MILLI;

    final RandomGenerator random;
    final Timekeeper timekeeper = new Timekeeper(Policy.DEFAULT, Memory.NONE, -20, 1, 0, EPOCH_NANOS, _ -> {});
    final NetworkSources sources;

    /** What every name resolves to. */
    List<String> keyServers = List.of();

    /** The NTP server that a key server names; null if it is down. */
    Function<String, String> naming = _ -> null;

    /** Any other address is honest. */
    final Map<String, Server> servers = new HashMap<>();

    final List<Long> exchangeSeconds = new ArrayList<>();
    final List<String> asked = new ArrayList<>();
    final List<String> warnings = new ArrayList<>();

    private final TreeMap<Long, Deque<Runnable>> tasks = new TreeMap<>();
    private final OwnRequests ownRequests = new OwnRequests();
    private final CookieCipher cookies;
    private final RequestAuthenticator authenticator;
    private long now;

    /** @param kiss 0 for none */
    record Server(boolean isSilent, double offsetSeconds, int kiss) {}

    NtsNetwork(long seed) {
        random = new SplittableRandom(seed);
        CookieKeys keys = CookieKeyRing.create(Instant.EPOCH, random).keys();
        cookies = new CookieCipher(() -> keys, new Keystream(random));
        authenticator = new NtsWorker(() -> keys, new Keystream(random)).newSlot();
        sources = new NetworkSources(timekeeper, this, this::resolve, this, this, this, random, event -> {
            if (event.level() == SourceEvent.Level.WARNING) {
                warnings.add(event.message());
            }
        });
        tick();
    }

    void run(long seconds) {
        long end = now + seconds * Units.NANOS_PER_SECOND;
        while (!tasks.isEmpty() && tasks.firstKey() <= end) {
            now = tasks.firstKey();
            Runnable task = tasks.get(now).poll();
            if (task == null) {
                tasks.remove(now);
            } else {
                task.run();
            }
        }
        now = end;
    }

    private void tick() {
        timekeeper.tick(now, EPOCH_NANOS);
        schedule(now + 4 * Units.NANOS_PER_SECOND, this::tick);
    }

    private void resolve(ServerName name, Consumer<List<InetSocketAddress>> onAddresses, Consumer<String> onFailure) {
        List<String> hosts = Character.isDigit(name.host().charAt(0)) ? List.of(name.host()) : keyServers;
        List<InetSocketAddress> addresses = hosts.stream()
                .map(host -> new InetSocketAddress(InetAddress.ofLiteral(host), name.port()))
                .toList();
        schedule(now, hosts.isEmpty() ? () -> onFailure.accept("no such name") : () -> onAddresses.accept(addresses));
    }

    @Override
    public long nowLocalNanos() {
        return now;
    }

    @Override
    public Runnable schedule(long atLocalNanos, Runnable task) {
        Deque<Runnable> due = tasks.computeIfAbsent(Math.max(now, atLocalNanos), _ -> new ArrayDeque<>());
        due.add(task);
        return () -> due.remove(task);
    }

    @Override
    public void runNtsKe(
            SourceSpec source, InetSocketAddress address, Consumer<Grant> onGrant, Consumer<Failure> onFailure) {
        exchangeSeconds.add(now / Units.NANOS_PER_SECOND);
        String named = naming.apply(address.getAddress().getHostAddress());
        SessionKeys keys = SessionKeys.export((_, _, length) -> {
            byte[] key = new byte[length];
            random.nextBytes(key);
            return key;
        });
        NtsSession session = new NtsSession(keys, cookies.issue(keys), random, null);
        schedule(
                now + 6 * ONE_WAY_NANOS,
                named == null
                        ? () -> onFailure.accept(new Failure("refused", false))
                        : () -> onGrant.accept(new Grant(session, named, 123)));
    }

    @Override
    public RequestSocket ask(
            ByteBuf request, InetSocketAddress to, LocalBinding binding, RequestSocket.Receiver receiver) {
        asked.add(to.getAddress().getHostAddress());
        receiver.departed(now);
        Server server = servers.getOrDefault(asked.getLast(), new Server(false, 0, 0));
        if (server.isSilent()) {
            return () -> {};
        }
        ByteBuf packet = request.copy();
        Trailer trailer = new Trailer();
        assertThat(trailer.parse(packet, packet.writerIndex())).isTrue();
        assertThat(authenticator.verify(packet, packet.writerIndex(), trailer))
                .isEqualTo(RequestAuthenticator.Result.AUTHENTIC);
        long origin = Packet.read(packet).transmitTime();
        long time = Timestamps.fromUnixNanos(
                EPOCH_NANOS + now + ONE_WAY_NANOS + Units.secondsToNanos(server.offsetSeconds()));
        int stratum = server.kiss() == 0 ? 1 : 0;
        new Packet(Leap.NONE, 4, Mode.SERVER, stratum, 6, -20, 0, 0, server.kiss(), time, origin, time, time)
                .write(packet);
        packet.writerIndex(authenticator.seal(packet));
        return schedule(now + 2 * ONE_WAY_NANOS, () -> receiver.received(packet, to, now))::run;
    }

    @Override
    public RequestSocket askGroup(
            ByteBuf request, SourceSpec.Search search, int ttl, LocalBinding binding, RequestSocket.Receiver receiver) {
        throw new AssertionError("no manycast is configured");
    }

    @Override
    public void sendToPeer(ByteBuf packet, InetSocketAddress peer, LocalBinding binding) {
        throw new AssertionError("no peer is configured");
    }

    @Override
    public AssociationAuthenticator symmetric(int keyId) {
        throw new AssertionError("no key is configured");
    }

    @Override
    public boolean includes(InetSocketAddress address) {
        return false;
    }

    @Override
    public boolean isNamedBy(InetAddress server, int referenceId) {
        return false;
    }

    @Override
    public OwnRequests ownRequests() {
        return ownRequests;
    }
}
