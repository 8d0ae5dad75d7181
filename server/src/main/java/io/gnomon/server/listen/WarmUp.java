package io.gnomon.server.listen;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.Gathering;
import io.gnomon.core.serve.GroupSize;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.RateLimit;
import io.gnomon.core.serve.Responder;
import io.gnomon.core.serve.Service;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Packet;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.net.DatagramBatch;
import io.gnomon.linux.net.SourceAddress;
import io.gnomon.linux.net.SpareSocket;
import io.gnomon.linux.net.UdpSocket;
import io.gnomon.server.stamps.StampConverter;
import io.gnomon.server.xdp.ClockRenewal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the serving path on made-up requests until the JVM has compiled it. Otherwise a busy server would lose requests
 * in its first seconds, and a quiet one would stamp its replies less exactly for hours.
 *
 * <p>The requests pass between two private sockets on loopback, and are of all the common kinds, since the JVM throws
 * compiled code away when it meets a branch that it has not seen taken.
 */
final class WarmUp {
    /** Set in jvm.options, so that a program which embeds gnomon does not pay for it unasked. */
    static final boolean IS_WANTED = Boolean.getBoolean("gnomon.warm-up");

    private static final Logger LOG = LoggerFactory.getLogger(WarmUp.class);
    private static final int ROUNDS = 3;
    private static final int VISITS = 120;
    private static final int TURNS_PER_VISIT = 24;
    private static final int CLIENTS = 4096;
    private static final int LONGEST_BURST = 2 * WorkerLoop.BATCH;
    private static final long LIMIT_NANOS = 3 * NANOS_PER_SECOND;

    /** A firewall may drop the requests. */
    private static final int PATIENCE_MILLIS = 1;

    private static final Duration COMPILER_CHECK = Duration.ofMillis(30);

    private final Service service;
    private final Supplier<RequestAuthenticator> authenticators;
    private final StampConverter stamps;
    private final HostClocks clocks = HostClocks.open();
    private final long deadlineLocalNanos = clocks.localNanos() + LIMIT_NANOS;
    private final PublishedClock clock = new PublishedClock(snapshot(0), clocks.suspendedNanos());
    private final List<UdpSocket> sockets = new ArrayList<>();
    private final List<Target> targets = new ArrayList<>();
    private final SplittableRandom random = new SplittableRandom(1);

    private record Target(WorkerLoop loop, InetAddress host, UdpSocket client, DatagramBatch requests) {}

    private WarmUp(Service real, Supplier<RequestAuthenticator> authenticators, StampConverter stamps) {
        NetworkSet none = new NetworkSet(List.of());
        NetworkSet everyone = new NetworkSet(List.of(Network.parse("0.0.0.0/0"), Network.parse("::/0")));
        NetworkSet exempt = new NetworkSet(List.of(Network.parse("127.0.0.0/24")));
        service = real.forWarmUp(new ClientPolicy(
                new AccessRules(everyone, none, 0),
                new RateLimit(
                        true,
                        NANOS_PER_SECOND / 4,
                        4,
                        exempt,
                        true,
                        real.policy().rateLimit().network())));
        this.authenticators = authenticators;
        this.stamps = stamps;
    }

    static void run(Service real, Supplier<RequestAuthenticator> authenticators, StampConverter stamps) {
        WarmUp warmUp = new WarmUp(real, authenticators, stamps);
        try {
            warmUp.run();
        } catch (IOException e) {
            LOG.debug("Warming up: {}", e.getMessage());
        }
    }

    /** This thread is both the clients and the workers, whose own threads are never started. */
    private void run() throws IOException {
        WorkerLoop relaxed = new WorkerLoop(new Gathering(WorkerLoop.BATCH), new GroupSize(1), authenticators);
        WorkerLoop saturated = new WorkerLoop(new Gathering(0), new GroupSize(GroupSize.MAX), authenticators);
        try {
            for (WorkerLoop loop : List.of(relaxed, saturated)) {
                Worker worker = new Worker(
                        loop,
                        service.newCounters(),
                        authenticators,
                        clock,
                        new Forwarder(_ -> {}),
                        new ClockRenewal(clock, clocks));
                listen(worker, "127.0.0.1", false);
                listen(worker, "127.0.0.1", true);
                try {
                    listen(worker, "::1", true);
                } catch (IOException e) {
                    LOG.debug("Warming up without IPv6: {}", e.getMessage());
                }
            }
            for (int round = 0; round < ROUNDS; round++) {
                for (int visit = 0; visit < VISITS && hasTime(); visit++) {
                    visit(targets.get(visit % targets.size()));
                }
                awaitCompiler();
            }
        } finally {
            relaxed.cleanup();
            saturated.cleanup();
            for (UdpSocket socket : sockets) {
                socket.close();
            }
        }
    }

    private void listen(Worker worker, String loopback, boolean actsAsWildcard) throws IOException {
        InetAddress host = InetAddress.ofLiteral(loopback);
        UdpSocket socket = open(host);
        if (actsAsWildcard) {
            socket.reportDestination();
        }
        socket.bind(new InetSocketAddress(host, 0));
        InetSocketAddress address = socket.localAddress();
        Responder responder = service.newResponder(ListenerRules.PLAIN, worker.counters);
        new TunedListener(address, socket, new SpareSocket(address, ""), worker, responder, stamps);

        DatagramBatch requests = new DatagramBatch(LONGEST_BURST, Header.LENGTH);
        for (int slot = 0; slot < LONGEST_BURST; slot++) {
            Packet.request(6, random.nextLong()).write(requests.payload(slot).clear());
            // An odd origin asks for interleaved mode.
            requests.payload(slot).setLong(Header.ORIGIN_TIME, slot == WorkerLoop.BATCH ? 1 : 0);
            requests.address(slot, address);
        }
        targets.add(new Target((WorkerLoop) worker.loop, host, open(host), requests));
    }

    private UdpSocket open(InetAddress family) throws IOException {
        UdpSocket socket = UdpSocket.open(family);
        sockets.add(socket);
        return socket;
    }

    /** One burst, and then requests by ones and twos. Nobody reads the replies. */
    private void visit(Target target) throws IOException {
        for (int turn = 0; turn < TURNS_PER_VISIT; turn++) {
            clock.publish(snapshot(turn), clocks.suspendedNanos());
            int count = turn == 0 ? 1 + random.nextInt(LONGEST_BURST) : 1 + turn % 2;
            for (int slot = 0; slot < count; slot++) {
                target.requests.queue(slot, Header.LENGTH, new SourceAddress(someClient(target.host), 0));
            }
            target.requests.send(target.client);
            target.loop.turn(PATIENCE_MILLIS);
        }
    }

    private InetAddress someClient(InetAddress loopback) throws IOException {
        byte[] address = loopback.getAddress();
        if (address.length == Integer.BYTES) {
            int number = 1 + random.nextInt(CLIENTS);
            address[2] = (byte) (number >> Byte.SIZE);
            address[3] = (byte) number;
        }
        return InetAddress.getByAddress(address);
    }

    private ClockSnapshot snapshot(int turn) {
        long now = clocks.localNanos();
        long time = clocks.hostTimeNanos();
        boolean isSynchronised = turn % 8 != 0;
        return new ClockSnapshot(
                isSynchronised ? ClockState.SYNCHRONISED : ClockState.UNSYNCHRONISED,
                Timeline.through(now, time),
                LeapSecond.NONE,
                isSynchronised
                        ? new Lineage(2, 0, -24, time - NANOS_PER_SECOND, 0.001, 0.001, now, 0)
                        : Lineage.unknown(-24),
                turn % 3 == 0,
                Long.MAX_VALUE);
    }

    /** The compiler is done when the process spends next to no CPU time while this thread sleeps. */
    private void awaitCompiler() {
        Duration spent = COMPILER_CHECK;
        while (hasTime() && spent.compareTo(COMPILER_CHECK.dividedBy(3)) > 0) {
            Duration before = cpuTime();
            LockSupport.parkNanos(COMPILER_CHECK.toNanos());
            spent = cpuTime().minus(before);
        }
    }

    private boolean hasTime() {
        return clocks.localNanos() < deadlineLocalNanos;
    }

    private static Duration cpuTime() {
        return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
    }
}
