package io.gnomon.bench.history;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;

/** A world that is made by hand, on an ordinary day and with even routes. The oracle judges it like any history. */
final class Script {
    static final int HOUR = 3600;
    static final double LAN = 100e-6;
    static final double INTERNET = 0.015;
    static final SourceOptions USUAL = SourceOptions.polling(SourceSpec.DEFAULT_MIN_POLL, SourceSpec.DEFAULT_MAX_POLL);

    /** What clients were told in each second of one run. */
    record Figures(List<Reading> readings) {

        long checkedSeconds() {
            return readings.stream()
                    .filter(reading -> reading.state().isChecked())
                    .count();
        }

        /** From then on it was checked and within its bound. */
        int secondsUntilRight() {
            int second = readings.size();
            while (second > 0 && readings.get(second - 1).isRight()) {
                second--;
            }
            return second;
        }

        double medianBound() {
            return bounds().sorted().toArray()[readings.size() / 2];
        }

        double widestBound() {
            return bounds().max().orElseThrow();
        }

        double worstError() {
            return readings.stream()
                    .mapToDouble(reading -> Math.abs(reading.errorSeconds()))
                    .max()
                    .orElseThrow();
        }

        private DoubleStream bounds() {
            return readings.stream().mapToDouble(Reading::boundSeconds);
        }
    }

    final World world;
    final Dice dice;

    private final Map<Node, List<Reading>> readings = new HashMap<>();
    private long second;

    Script(long seed) {
        dice = new Dice(new SplittableRandom(seed), 1);
        world = new World(new TrueTime("2027-03-10T00:00:00Z", 0, 0), dice.split(), null);
    }

    /** An honest server at stratum 1, this far from every gnomon. Add it before them. */
    NtpServer server(double distanceSeconds) {
        return world.addServer(new NtpServer.Traits(1, 0, 30e-6, 0, distanceSeconds, LeapHabit.ANNOUNCES, null));
    }

    /** A machine on the LAN with a common crystal. */
    Node machine() {
        return machine(0.5e-6, LAN);
    }

    /** @param distanceSeconds to the machines before it */
    Node machine(double stability, double distanceSeconds) {
        List<Node> others = List.copyOf(world.nodes());
        Node node = world.addNode(dice.between(-30e-6, 30e-6), stability);
        others.forEach(other -> world.network.wire(node, other, distanceSeconds));
        world.servers().forEach(server -> world.network.wire(node, server, server.distanceSeconds()));
        return node;
    }

    void name(String name, NtpServer... servers) {
        world.network.publish(
                name, Arrays.stream(servers).map(NtpServer::address).toList());
    }

    static SourceSpec listed(Endpoint endpoint) {
        return SourceSpec.server(endpoint.address().getHostAddress(), USUAL);
    }

    /** Starts gnomon with the default settings, and these as its servers. */
    void start(Node node, List<? extends Endpoint> servers) {
        start(node, Policy.DEFAULT, servers.stream().map(Script::listed).toArray(SourceSpec[]::new));
    }

    void start(Node node, Policy policy, SourceSpec... sources) {
        node.start(new NodeSettings(policy, List.of(sources), false, false));
    }

    /** Fails the test if the oracle finds fault. */
    void run(int seconds) {
        world.nodes().forEach(node -> readings.put(node, new ArrayList<>()));
        try {
            for (long last = second + seconds; second < last; ) {
                world.runUntil(++second);
                readings.forEach(
                        (node, list) -> list.add(requireNonNull(node.active()).read()));
            }
        } catch (Violation e) {
            throw new AssertionError(e.getMessage() + "\n" + String.join("\n", world.journal.latest()), e);
        }
    }

    /** Those of the latest run. */
    Figures figures(Node node) {
        return new Figures(requireNonNull(readings.get(node)));
    }
}
