package io.gnomon.bench.history;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.testkit.LeapSecondsList;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.text.ParseException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Everything that exists in one history. A {@link Deployment} fills it by chance, and a scenario by hand. */
final class World {
    final TrueTime time;
    final Journal journal;
    final Topology network;
    final LeapTable leapTable;
    final Tally tally = new Tally();

    private final Dice dice;
    private final List<NtpServer> servers = new ArrayList<>();
    private final List<Node> nodes = new ArrayList<>();
    private double stirredSeconds;

    /** @param trace takes a line for everything that happens; null for none */
    World(TrueTime time, Dice dice, @Nullable Consumer<String> trace) {
        this.time = time;
        this.dice = dice;
        journal = new Journal(time, trace);
        network = new Topology(time, dice.split(), this::disturb);
        leapTable = tableOf(time.leap());
        journal.note("world", time);
    }

    /** It runs beyond the end of any history. */
    private static LeapTable tableOf(LeapSecond leap) {
        Instant midnight = leap.seconds() == 0
                ? Instant.parse("2040-01-01T00:00:00Z")
                : Instant.EPOCH.plusNanos(leap.midnightNanos());
        try {
            return LeapTable.parse(LeapSecondsList.with(midnight, leap.seconds()));
        } catch (ParseException e) {
            throw new IllegalStateException(e);
        }
    }

    NtpServer addServer(NtpServer.Traits traits) {
        InetAddress address = Inet4Address.ofLiteral("192.0.2." + (servers.size() + 1));
        NtpServer server = new NtpServer(address, "ntp" + (servers.size() + 1) + ".test", traits, this);
        servers.add(server);
        network.attach(address, server);
        network.publish(server.name(), List.of(address));
        journal.detail(server, traits);
        return server;
    }

    /**
     * @param frequencyError how fast its counter runs, in seconds per second
     * @param stability how far that varies
     */
    Node addNode(double frequencyError, double stability) {
        Node node =
                new Node(nodes.size(), this, new Machine(time, frequencyError, stability, dice.split()), dice.split());
        nodes.add(node);
        network.attach(node.address(), node);
        network.attach(node.alias(), node);
        journal.detail(node, "has a counter that is off by " + frequencyError + " and varies by " + stability);
        return node;
    }

    /** @throws Violation at the first check that fails */
    void runUntil(long lastSecond) {
        for (long second = time.elapsedNanos() / NANOS_PER_SECOND + 1; second <= lastSecond; second++) {
            time.advanceTo(second * NANOS_PER_SECOND);
            for (int i = 0; i < nodes.size(); i++) {
                nodes.get(i).tick();
            }
        }
    }

    /** Something has changed that any gnomon may need time to recover from. */
    void disturb() {
        nodes.forEach(Node::disturbFromOutside);
    }

    /** A real source has given time, or a machine has had an incident. Either ends a plain holdover. */
    void stir() {
        stirredSeconds = time.seconds();
    }

    double stirredSeconds() {
        return stirredSeconds;
    }

    boolean hasDecrees() {
        return nodes.stream().anyMatch(Node::hasDecree);
    }

    List<NtpServer> servers() {
        return servers;
    }

    List<Node> nodes() {
        return nodes;
    }
}
