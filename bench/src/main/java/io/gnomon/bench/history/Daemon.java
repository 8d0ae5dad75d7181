package io.gnomon.bench.history;

import io.gnomon.bench.upstream.SimulatedSources;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.sync.ClockEvent;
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
import java.util.stream.Stream;

/** One gnomon process: the shipped parts, wired as the server wires them, with the checks that watch it. */
final class Daemon {
    private static final int REPORT_SECONDS = 3607;

    private final Node node;
    private final Machine machine;
    private final Timekeeper timekeeper;
    private final Assumptions assumptions;
    private final SimulatedSources sources;
    private final SafetyCheck safety;
    private final ContinuityCheck continuity;
    private final LivenessCheck liveness;
    private final MannersCheck manners;
    private final Memory stored;
    private Configuration configuration;
    private boolean hasEnded;

    Daemon(Node node, Configuration configuration, Memory stored) {
        this.node = node;
        this.configuration = configuration;
        this.stored = stored;
        machine = node.machine;
        assumptions = new Assumptions(node, this::configuration);
        continuity = new ContinuityCheck(node);
        safety = new SafetyCheck(node, assumptions);
        timekeeper = new Timekeeper(
                configuration.policy(),
                stored,
                Node.PRECISION,
                node.dice.random.nextInt(),
                machine.localNanos(),
                machine.host().hostOffsetNanos(),
                this::log);
        liveness = new LivenessCheck(node, assumptions, timekeeper);
        manners = new MannersCheck(node);
        AuditedRegistry registry = new AuditedRegistry(timekeeper, assumptions);
        sources = new SimulatedSources(registry, new Host(), socketOf(node.address()), node.dice.random.split());
        node.devices().forEach(device -> device.open(registry));
        reload(configuration);
    }

    private void log(ClockEvent event) {
        node.world.journal.note(node, event);
        if (event instanceof ClockEvent.FalsetickerFound found) {
            assumptions.outvoted(found.name());
        } else if (event instanceof ClockEvent.SourceSelected) {
            assumptions.selected();
            safety.selected();
        } else if (event instanceof ClockEvent.Stepped stepped) {
            continuity.stepped(stepped);
        } else if (event instanceof ClockEvent.StateChanged change) {
            safety.stateChanged(change, configuration.policy().fallback());
        }
    }

    Configuration configuration() {
        return configuration;
    }

    void reload(Configuration next) {
        configuration = next;
        manners.configure(next);
        timekeeper.useLeapTable(next.hasLeapFile() ? node.world.leapTable : null);
        timekeeper.reconfigure(next.policy(), machine.localNanos());
        // New settings can change which sources count, with no event to show it.
        assumptions.review(null);
        sources.configure(next.sources());
        if (!next.steersHost()) {
            machine.host().stop();
        }
    }

    /** Looks at what a client would be told when the snapshot is at its oldest. Returns whether that was sure to hold. */
    boolean check() {
        ClockSnapshot snapshot = timekeeper.snapshot();
        long now = machine.localNanos();
        if (++node.world.tally.running % REPORT_SECONDS == 0) {
            ReportCheck.check(node, sources.status(), configuration.policy());
        }
        assumptions.eachSecond();
        liveness.check(snapshot, now, configuration);
        return safety.check(snapshot, now);
    }

    void tick() {
        for (Device device : node.devices()) {
            device.tick();
        }
        long now = machine.localNanos();
        SimulatedHost host = machine.host();
        timekeeper.tick(now, host.hostOffsetNanos());
        assumptions.ticked();
        continuity.check(timekeeper, now, configuration.policy());
        if (configuration.steersHost()) {
            host.askForSamplesWith(timekeeper::askForSamples);
            host.steer(
                    timekeeper.snapshot(),
                    timekeeper.status(now),
                    timekeeper::isConfirmedSince,
                    configuration.policy().steps().thresholdSeconds());
            safety.checkHost(host, timekeeper.snapshot());
        }
    }

    /** The servers that it has an association with. */
    List<NtpServer> servers() {
        return assumptions.records().stream()
                .flatMap(record -> record.endpoint instanceof NtpServer server ? Stream.of(server) : Stream.empty())
                .toList();
    }

    /** Whether its claim binds it at this instant. */
    boolean isBound() {
        return assumptions.hold() && timekeeper.snapshot().state().isChecked();
    }

    void resumed() {
        assumptions.resumed();
        continuity.excuse();
        manners.excuse();
        timekeeper.resumed(machine.localNanos(), machine.host().hostOffsetNanos());
    }

    void paused(double seconds) {
        assumptions.paused(seconds);
    }

    void hostStepped(long nanos) {
        assumptions.hostStepped(nanos);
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

    void receive(InetAddress from, int fromSocket, InetAddress to, int socket, byte[] bytes, boolean isStalled) {
        Packet packet = Packet.read(Unpooled.wrappedBuffer(bytes));
        if (packet.mode() != Mode.CLIENT) {
            manners.heardFrom(from);
        }
        if (socket != SimulatedSources.LISTENER) {
            if (!isStalled) {
                sources.received(socket, socketOf(from), bytes);
            }
        } else if (isStalled && packet.mode() != Mode.CLIENT) {
            node.world.journal.detail(node, "drops a peer's packet");
        } else if (!sources.heard(socketOf(from), bytes) && packet.mode() != Mode.SYMMETRIC_PASSIVE) {
            node.world.network.send(to, SimulatedSources.LISTENER, from, fromSocket, replyTo(packet));
        }
    }

    private Packet replyTo(Packet request) {
        ClockSnapshot snapshot = timekeeper.snapshot();
        long now = machine.localNanos();
        Leap leap = snapshot.leapAt(now);
        Lineage lineage = leap == Leap.UNSYNCHRONISED ? Lineage.unknown(Node.PRECISION) : snapshot.lineage();
        long timeNanos = snapshot.followsHost() ? now + machine.host().hostOffsetNanos() : snapshot.timeNanos(now);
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
            node.world.journal.detail(name, addresses);
            manners.resolved(name, addresses);
            return addresses;
        }

        @Override
        public void send(int socket, InetSocketAddress to, byte[] packet) {
            node.world.journal.detail(node, to);
            manners.requested(to.getAddress());
            node.world.network.send(node.address(), socket, to.getAddress(), SimulatedSources.LISTENER, packet);
        }
    }
}
