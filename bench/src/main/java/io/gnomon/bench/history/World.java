package io.gnomon.bench.history;

import io.gnomon.bench.history.NtpServer.LeapHabit;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.testkit.LeapSecondsList;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.text.ParseException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Everything that exists in one history. */
final class World {
    private static final List<Integer> GROUP_SIZES = List.of(2, 2, 2, 2, 3, 3, 3, 4, 5);
    private static final List<String> POOLS = List.of("0.pool.test", "1.pool.test");

    final TrueTime time;
    final Journal journal;
    final Network network;
    final LeapTable leapTable;
    final Tally tally = new Tally();

    private final List<NtpServer> servers = new ArrayList<>();
    private final List<String> serverNames = new ArrayList<>();
    private final List<Node> nodes = new ArrayList<>();
    private final int orphanStratum;
    private final int usualMinPoll;
    private final int peerings;
    private double disturbedUntilSeconds;

    /** @param horizonSeconds about how long after the start a leap second or the end of an era may come */
    World(Dice dice, int horizonSeconds, @Nullable Consumer<String> trace) {
        time = new TrueTime(dice, horizonSeconds);
        journal = new Journal(time, trace);
        network = new Network(time, dice.split());
        leapTable = tableOf(time.leap());
        journal.note("world", time);
        addServers(dice);
        int count = dice.chance(0.8) ? 1 : dice.oneOf(GROUP_SIZES);
        orphanStratum = dice.chance(count > 1 ? 0.5 : 0.03) ? dice.between(3, 14) : 0;
        usualMinPoll = dice.oneOf(List.of(SourceSpec.DEFAULT_MIN_POLL, 8, 9));
        peerings = dice.chance(0.3) ? dice.random.nextInt() : 0;
        for (int number = 0; number < count; number++) {
            Node node = new Node(number, this, dice.split());
            nodes.add(node);
            network.attach(node.address(), node);
            network.attach(node.alias(), node);
        }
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

    private void addServers(Dice dice) {
        List<LeapHabit> habits = List.of(LeapHabit.values());
        LeapHabit common = dice.chance(0.6) ? LeapHabit.ANNOUNCES : dice.oneOf(habits);
        for (int number = dice.between(4, 14); number > 0; number--) {
            LeapHabit habit = dice.chance(0.9) ? common : dice.oneOf(habits);
            NtpServer server = new NtpServer(Inet4Address.ofLiteral("192.0.2." + number), habit, time, network, dice);
            servers.add(server);
            network.attach(server.address(), server);
            serverNames.add("ntp" + number + ".test");
            network.publish(serverNames.getLast(), List.of(server.address()));
            journal.detail(server, server.describe());
        }
        POOLS.forEach(pool -> renewPool(pool, dice));
    }

    void renewPool(String pool, Dice dice) {
        List<InetAddress> addresses =
                new ArrayList<>(servers.stream().map(NtpServer::address).toList());
        Collections.shuffle(addresses, dice.random);
        network.publish(pool, List.copyOf(addresses.subList(0, dice.between(2, Math.min(8, addresses.size())))));
        journal.detail(pool, network.addressesOf(pool));
    }

    /** Something has changed that gnomon may need time to recover from. */
    void disturb(double forSeconds) {
        disturbedUntilSeconds = Math.max(disturbedUntilSeconds, time.seconds() + forSeconds);
    }

    /** How long it has been left alone; negative during an incident. */
    double calmSeconds() {
        return time.seconds() - disturbedUntilSeconds;
    }

    List<NtpServer> servers() {
        return servers;
    }

    List<String> serverNames() {
        return serverNames;
    }

    List<String> pools() {
        return POOLS;
    }

    List<Node> nodes() {
        return nodes;
    }

    /** The min-poll of most sources here. */
    int usualMinPoll() {
        return usualMinPoll;
    }

    /** 0 if the gnomons are no orphan group. */
    int orphanStratum() {
        return orphanStratum;
    }

    /** Whether these two would use symmetric mode with each other. */
    boolean arePeers(Node one, Node other) {
        return ((peerings >>> ((one.number() + 1) * (other.number() + 1))) & 1) != 0;
    }
}
