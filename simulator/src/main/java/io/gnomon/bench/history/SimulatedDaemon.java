package io.gnomon.bench.history;

import io.gnomon.bench.upstream.SimulatedSources;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Timekeeper;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.clock.SimulatedHost;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** One gnomon process: the shipped parts, wired as the server wires them. It shows the oracle what can be seen. */
final class SimulatedDaemon {
    private static final int STATUS_SECONDS = 120;

    final Oracle oracle;

    private final Node node;
    private final Machine machine;
    private final Timekeeper timekeeper;
    private final SimulatedSources sources;
    private final Memory stored;
    private int seconds;
    private boolean hasEnded;

    SimulatedDaemon(Node node, Memory stored) {
        this.node = node;
        this.stored = stored;
        machine = node.machine;
        oracle = new Oracle(node, this::read);
        timekeeper = new Timekeeper(
                node.configuration().policy(),
                stored,
                Node.PRECISION,
                node.dice.random.nextInt(),
                machine.localNanos(),
                machine.host().hostOffsetNanos(),
                oracle::logged);
        timekeeper.publishTo(oracle.continuity::published);
        sources = new SimulatedSources(timekeeper, new Host(), socketOf(node.address()), node.dice.random.split());
        node.devices().forEach(device -> device.open(timekeeper, oracle));
        reload();
    }

    void reload() {
        NodeSettings next = node.configuration();
        oracle.configured(next);
        timekeeper.useLeapTable(next.hasLeapFile() ? node.world.leapTable : null);
        timekeeper.reconfigure(next.policy(), machine.localNanos());
        sources.configure(next.sources());
        if (!next.steersHost()) {
            machine.host().stop();
        }
    }

    Reading read() {
        ClockSnapshot snapshot = timekeeper.snapshot();
        long now = machine.localNanos();
        ClockState state = snapshot.stateAt(now);
        return new Reading(
                state,
                state.isFitToUse() ? snapshot.lineage().stratum() : 0,
                node.world.time.errorSeconds(servedNanos(snapshot, now)),
                snapshot.rootDistanceSeconds(now));
    }

    /** The oracle looks first, when what clients are told is at its oldest. */
    void tick(boolean isStalled) {
        Reading reading = read();
        oracle.eachSecond(reading);
        if (isStalled) {
            return;
        }
        for (AttachedClock device : node.devices()) {
            device.tick();
        }
        long now = machine.localNanos();
        SimulatedHost host = machine.host();
        timekeeper.tick(now, host.hostOffsetNanos());
        if (node.configuration().steersHost()) {
            host.askForSamplesWith(timekeeper::askForSamples);
            host.steer(
                    timekeeper.snapshot(),
                    timekeeper.status(now),
                    timekeeper::isConfirmedSince,
                    node.configuration().policy().steps().thresholdSeconds());
            oracle.safety.checkHost(host, read());
        }
        if (++seconds % STATUS_SECONDS == 0) {
            oracle.continuity.checkCount(timekeeper.status(now).steps());
            if (oracle.operator.isNeeded(reading, oracle.use)) {
                node.world.journal.note(node, "is told to step: " + timekeeper.step(now));
                node.world.tally.operatorSteps++;
                node.disturb();
            }
        }
    }

    void resumed() {
        oracle.resumed();
        timekeeper.resumed(machine.localNanos(), machine.host().hostOffsetNanos());
    }

    /** Returns what is in the state folder afterwards. */
    Memory stop(boolean isKilled) {
        hasEnded = true;
        sources.close();
        if (isKilled) {
            machine.host().kill();
        } else {
            machine.host().stop();
        }
        return isKilled ? stored : timekeeper.memory();
    }

    /** @param isStalled clients are still answered, but the control thread gets nothing */
    void receive(Datagram datagram, boolean isStalled) {
        Packet packet = datagram.packet();
        if (isStalled && packet.mode() != Mode.CLIENT) {
            return;
        }
        Transcript source = oracle.arriving(datagram, packet);
        InetSocketAddress sender = socketOf(datagram.from());
        if (datagram.toSocket() != SimulatedSources.LISTENER) {
            sources.received(datagram.toSocket(), sender, datagram.bytes());
        } else if (!sources.heard(sender, datagram.bytes()) && packet.mode() != Mode.SYMMETRIC_PASSIVE) {
            node.world.network.answer(datagram, replyTo(packet));
        }
        if (source != null) {
            oracle.sampled(source);
        }
    }

    private long servedNanos(ClockSnapshot snapshot, long now) {
        return snapshot.followsHost() ? now + machine.host().hostOffsetNanos() : snapshot.timeNanos(now);
    }

    private Packet replyTo(Packet request) {
        ClockSnapshot snapshot = timekeeper.snapshot();
        long now = machine.localNanos();
        Leap leap = snapshot.leapAt(now);
        Lineage lineage = leap == Leap.UNSYNCHRONISED ? Lineage.unknown(Node.PRECISION) : snapshot.lineage();
        long timeNanos = servedNanos(snapshot, now);
        long stamp = Timestamps.fromUnixNanos(timeNanos);
        return new Packet(
                leap,
                request.version(),
                request.mode() == Mode.CLIENT ? Mode.SERVER : Mode.SYMMETRIC_PASSIVE,
                lineage.stratum() % Header.UNSYNCHRONISED_STRATUM,
                request.poll(),
                Node.PRECISION,
                lineage.rootDelaySeconds(),
                lineage.rootDispersionSecondsAt(now),
                lineage.referenceId(),
                Timestamps.fromUnixNanos(Math.min(timeNanos, lineage.referenceTimeNanos())),
                request.transmitTime(),
                stamp,
                stamp);
    }

    private static InetSocketAddress socketOf(InetAddress address) {
        return new InetSocketAddress(address, Header.NTP_PORT);
    }

    private final class Host implements SimulatedSources.Host {
        @Override
        public long localNanos() {
            return machine.localNanos();
        }

        @Override
        public void schedule(long atLocalNanos, Runnable task) {
            long waitNanos = atLocalNanos <= machine.localNanos() ? 0 : machine.trueNanosUntil(atLocalNanos) + 1;
            node.world.time.afterNanos(
                    waitNanos,
                    () -> node.execute(() -> {
                        if (!hasEnded) {
                            task.run();
                        }
                    }));
        }

        @Override
        public List<InetAddress> resolve(String name) {
            List<InetAddress> addresses = node.world.network.resolve(name);
            oracle.resolved(name, addresses);
            return addresses;
        }

        @Override
        public void send(int socket, InetSocketAddress to, byte[] packet) {
            oracle.requested(to.getAddress(), Packet.read(Unpooled.wrappedBuffer(packet)));
            node.world.network.send(node.address(), socket, to.getAddress(), packet);
        }
    }
}
