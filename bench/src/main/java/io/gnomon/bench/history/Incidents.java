package io.gnomon.bench.history;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.bench.history.NtpServer.Service;
import io.gnomon.core.source.SourceOptions;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;

/**
 * What goes wrong in a history. Each history draws from a few kinds alone, and incidents tend to come in runs, since
 * the faults worth finding need two or three of them in the right order.
 */
final class Incidents {
    private static final int MOST_RUNS = 6;

    private final World world;
    private final TrueTime time;
    private final Dice dice;
    private final double lastSeconds;
    private final int leastRuns;
    private boolean isPollingFast;
    private final List<Runnable> kinds = new ArrayList<>(List.of(
            this::oneServerLies,
            this::oneServerLies,
            this::oneServerLies,
            this::allServersLie,
            this::someServersFail,
            this::honestServersFail,
            this::allServersFail,
            this::partition,
            this::reroute,
            this::changeNames,
            this::suspend,
            this::suspend,
            this::pause,
            this::stall,
            this::stepHost,
            this::restart,
            this::reload,
            this::pollFast,
            this::failDevice));

    Incidents(World world, Dice dice, Span span) {
        this.world = world;
        this.dice = dice;
        lastSeconds = span.troubledSeconds();
        leastRuns = span.leastRuns();
        time = world.time;
    }

    void schedule() {
        for (NtpServer server : world.servers()) {
            if (dice.chance(0.08)) {
                tell(server, Lie.draw(dice, 0), dice.chance(0.5) ? Double.POSITIVE_INFINITY : duration());
            } else if (dice.chance(0.05)) {
                fail(server, Service.SILENT, Double.POSITIVE_INFINITY);
            }
        }
        Collections.shuffle(kinds, dice.random);
        List<Runnable> chosen = kinds.subList(0, dice.between(2, 8));
        for (int runs = dice.between(leastRuns, MOST_RUNS); runs > 0; runs--) {
            double seconds = dice.chance(0.15) ? dice.scale(1, 600) : dice.between(0.0, 0.8 * lastSeconds);
            for (int count = dice.between(1, 4); count > 0 && seconds < lastSeconds; count--) {
                time.after(seconds, dice.oneOf(chosen));
                seconds += dice.scale(1, 5000);
            }
        }
    }

    /** From a moment to the rest of the troubled time. */
    private double duration() {
        double seconds =
                Math.min(dice.scale(dice.chance(0.3) ? 1 : 300, 50_000), Math.max(1, lastSeconds - time.seconds()));
        world.disturb(seconds);
        return seconds;
    }

    private Node anyNode() {
        world.disturb(0);
        Node node = dice.oneOf(world.nodes());
        node.devices().stream().filter(_ -> dice.chance(0.3)).forEach(Device::stir);
        return node;
    }

    /** The servers that one gnomon is asking now. */
    private List<NtpServer> serversInUse() {
        Daemon daemon = anyNode().active();
        List<NtpServer> servers = daemon == null ? List.of() : daemon.servers();
        return servers.isEmpty() ? world.servers() : servers;
    }

    private void oneServerLies() {
        tell(
                dice.oneOf(serversInUse()),
                Lie.draw(dice, time.seconds()),
                dice.chance(0.3) ? Double.POSITIVE_INFINITY : duration());
    }

    private void allServersLie() {
        Lie lie = Lie.draw(dice, time.seconds());
        double seconds = duration();
        serversInUse().forEach(server -> tell(server, lie, seconds));
    }

    private void tell(NtpServer server, Lie lie, double seconds) {
        world.journal.note(server, lie);
        server.tell(lie);
        if (Double.isFinite(seconds)) {
            time.after(seconds, () -> {
                world.journal.note(server, Lie.NONE);
                server.tell(Lie.NONE);
            });
        }
    }

    private void someServersFail() {
        Service service = dice.oneOf(List.of(Service.SILENT, Service.SILENT, Service.UNSYNCHRONISED, Service.KISSES));
        serversInUse().stream().filter(_ -> dice.chance(0.5)).forEach(server -> fail(server, service, duration()));
    }

    private void honestServersFail() {
        double seconds = duration();
        world.servers().stream()
                .filter(server -> !server.isLying())
                .forEach(server -> fail(server, Service.SILENT, seconds));
    }

    private void allServersFail() {
        double seconds = dice.chance(0.2) ? Double.POSITIVE_INFINITY : duration();
        world.disturb(0);
        world.servers().forEach(server -> fail(server, Service.SILENT, seconds));
    }

    private void fail(NtpServer server, Service service, double seconds) {
        world.journal.note(server, service);
        server.set(service);
        if (service == Service.KISSES) {
            // A kiss slows the polling for a long time after it.
            world.disturb(Double.POSITIVE_INFINITY);
        }
        if (Double.isFinite(seconds)) {
            time.after(seconds, () -> {
                world.journal.note(server, Service.ANSWERS);
                server.set(Service.ANSWERS);
            });
        }
    }

    private void partition() {
        Node node = anyNode();
        double seconds = duration();
        double share = dice.oneOf(List.of(0.5, 1.0));
        List<Endpoint> others = new ArrayList<>(world.servers());
        others.addAll(world.nodes());
        others.removeIf(_ -> !dice.chance(share));
        world.journal.note(node, "is cut off from " + others + " for " + seconds + " s");
        for (Endpoint other : others) {
            boolean isOutbound = dice.chance(0.5);
            world.network.cut(isOutbound ? node : other, isOutbound ? other : node, seconds);
        }
    }

    private void reroute() {
        Node node = anyNode();
        world.journal.note(node, "has new routes");
        for (NtpServer server : world.servers()) {
            (dice.chance(0.5) ? world.network.route(node, server) : world.network.route(server, node)).change();
        }
    }

    private void changeNames() {
        world.disturb(0);
        if (dice.chance(0.3)) {
            world.journal.note("DNS", "fails");
            world.network.breakResolver(duration());
        } else if (dice.chance(0.5)) {
            world.journal.note("DNS", "has other servers in the pools");
            world.pools().forEach(pool -> world.renewPool(pool, dice));
        } else {
            String name = dice.oneOf(world.serverNames());
            InetAddress address = dice.oneOf(world.servers()).address();
            world.journal.note("DNS", "gives " + name + " the address " + address.getHostAddress());
            world.network.publish(name, List.of(address));
        }
    }

    /** After a sleep, some routes often take a while to come back. */
    private void suspend() {
        Node node = anyNode();
        double seconds = duration();
        node.suspend(seconds);
        if (dice.chance(0.7)) {
            for (NtpServer server : world.servers()) {
                if (!server.isLying() || dice.chance(0.2)) {
                    world.network.cut(node, server, seconds + dice.scale(3, 1000));
                }
            }
            world.disturb(seconds + 1000);
        }
    }

    private void pause() {
        double seconds = dice.chance(0.3) ? dice.scale(0.005, 1) : duration();
        double agentSeconds = dice.chance(0.5) ? Double.POSITIVE_INFINITY : dice.scale(0.001, 100);
        world.disturb(seconds + 100);
        anyNode().pause(seconds, agentSeconds);
    }

    private void stall() {
        world.disturb(600);
        anyNode().stall(dice.scale(1, 600));
    }

    private void stepHost() {
        anyNode().stepHost(secondsToNanos(dice.signedScale(0.001, 1e6)));
    }

    private void restart() {
        double seconds = dice.scale(0.1, 3000);
        world.disturb(seconds);
        anyNode().restart(seconds, dice.chance(0.5), dice.chance(0.5));
    }

    private void reload() {
        Node node = anyNode();
        Daemon daemon = node.active();
        if (daemon != null) {
            reload(node, daemon.configuration().edited(world, node, dice));
        }
    }

    private void pollFast() {
        Node node = anyNode();
        Daemon daemon = node.active();
        if (daemon != null && !isPollingFast) {
            isPollingFast = true;
            Configuration usual = daemon.configuration();
            int poll = dice.between(SourceOptions.LOWEST_POLL, 4);
            double seconds = Math.scalb(dice.between(10.0, 60), poll);
            world.disturb(seconds);
            reload(node, usual.pollingFast(poll));
            time.after(seconds, () -> reloadWhenRunning(node, usual));
        }
    }

    private void reloadWhenRunning(Node node, Configuration configuration) {
        if (node.active() == null) {
            time.after(1, () -> reloadWhenRunning(node, configuration));
        } else {
            world.disturb(0);
            isPollingFast = false;
            reload(node, configuration);
        }
    }

    private void reload(Node node, Configuration configuration) {
        world.journal.note(node, "reloads: " + configuration);
        Objects.requireNonNull(node.active()).reload(configuration);
    }

    private void failDevice() {
        Node node = anyNode();
        if (!node.devices().isEmpty()) {
            dice.oneOf(node.devices()).fail(duration());
        }
    }
}
