package io.gnomon.bench.history;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.bench.history.NtpServer.Service;
import io.gnomon.core.source.SourceOptions;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * What goes wrong in a history. Each history draws from a few kinds alone, and incidents tend to come in runs, since
 * the faults worth finding need two or three of them in the right order.
 */
final class Incidents {
    private final World world;
    private final TrueTime time;
    private final Dice dice;
    private final Deployment deployment;
    private final Span span;
    private boolean isPollingFast;
    private final List<Runnable> kinds = new ArrayList<>(List.of(
            this::oneServerLies,
            this::oneServerLies,
            this::oneServerLies,
            this::allServersLie,
            this::halfOfTheServersLie,
            this::someServersFail,
            this::honestServersFail,
            this::allServersFail,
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

    Incidents(World world, Deployment deployment, Dice dice, Span span) {
        this.world = world;
        this.deployment = deployment;
        this.dice = dice;
        this.span = span;
        time = world.time;
    }

    void schedule() {
        for (NtpServer server : world.servers()) {
            if (dice.chance(0.03)) {
                tell(server, Lie.draw(dice, 0), dice.chance(0.4) ? Double.POSITIVE_INFINITY : duration());
            } else if (dice.chance(0.03)) {
                fail(server, Service.SILENT, Double.POSITIVE_INFINITY);
            }
        }
        Collections.shuffle(kinds, dice.random);
        List<Runnable> chosen = kinds.subList(0, dice.between(2, 8));
        double troubledSeconds = span.lastSeconds() - span.firstSeconds();
        for (int runs = span.runs(); runs > 0; runs--) {
            double seconds = span.firstSeconds()
                    + (dice.chance(0.15) ? dice.scale(1, 400) : dice.between(0.0, 0.8 * troubledSeconds));
            for (int count = dice.between(1, 4); count > 0 && seconds < span.lastSeconds(); count--) {
                time.after(seconds, dice.oneOf(chosen));
                seconds += dice.scale(1, 5000);
            }
        }
    }

    /** From a moment to the rest of the troubled time. */
    private double duration() {
        return Math.min(
                dice.scale(dice.chance(0.3) ? 1 : 300, 50_000), Math.max(1, span.lastSeconds() - time.seconds()));
    }

    private Node anyNode() {
        Node node = dice.oneOf(world.nodes());
        node.devices().stream().filter(_ -> dice.chance(0.3)).forEach(AttachedClock::stir);
        return node;
    }

    /** The servers that one gnomon is asking now. */
    private List<NtpServer> serversInUse() {
        SimulatedDaemon daemon = anyNode().active();
        List<NtpServer> servers = world.servers().stream()
                .filter(server -> daemon != null
                        && daemon.oracle.ledger.testimonies().stream()
                                .anyMatch(testimony ->
                                        testimony.clock.equals(server) && daemon.oracle.ledger.isCurrent(testimony)))
                .toList();
        return servers.isEmpty() ? world.servers() : servers;
    }

    private void oneServerLies() {
        tell(
                dice.oneOf(serversInUse()),
                Lie.draw(dice, time.seconds()),
                dice.chance(0.2) ? Double.POSITIVE_INFINITY : duration());
    }

    private void allServersLie() {
        Lie lie = Lie.draw(dice, time.seconds());
        double seconds = duration();
        serversInUse().forEach(server -> tell(server, lie, seconds));
    }

    /** A tie, where their number is even. */
    private void halfOfTheServersLie() {
        Lie lie = Lie.draw(dice, time.seconds());
        double seconds = dice.chance(0.2) ? Double.POSITIVE_INFINITY : duration();
        List<NtpServer> servers = serversInUse();
        servers.subList(0, servers.size() / 2).forEach(server -> tell(server, lie, seconds));
    }

    private void tell(NtpServer server, Lie lie, double seconds) {
        server.tell(lie);
        if (Double.isFinite(seconds)) {
            time.after(seconds, () -> server.tell(Lie.NONE));
        }
    }

    private void someServersFail() {
        Service service =
                dice.chance(0.1) ? Service.KISSES : dice.chance(0.3) ? Service.UNSYNCHRONISED : Service.SILENT;
        serversInUse().stream().filter(_ -> dice.chance(0.5)).forEach(server -> fail(server, service, duration()));
    }

    private void honestServersFail() {
        double seconds = duration();
        world.servers().stream()
                .filter(server -> !server.isLying())
                .forEach(server -> fail(server, Service.SILENT, seconds));
    }

    private void allServersFail() {
        double seconds = dice.chance(0.15) ? Double.POSITIVE_INFINITY : duration();
        world.servers().forEach(server -> fail(server, Service.SILENT, seconds));
    }

    private void fail(NtpServer server, Service service, double seconds) {
        server.set(service);
        if (Double.isFinite(seconds)) {
            time.after(seconds, () -> server.set(Service.ANSWERS));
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
            boolean isOutbound = dice.chance(0.5);
            world.network.reroute(isOutbound ? node : server, isOutbound ? server : node);
        }
    }

    private void changeNames() {
        if (dice.chance(0.3)) {
            world.journal.note("DNS", "fails");
            world.network.breakResolver(duration());
        } else if (dice.chance(0.5)) {
            world.journal.note("DNS", "has other servers in the pools");
            Deployment.POOLS.forEach(deployment::renewPool);
        } else {
            String name = dice.oneOf(world.servers()).name();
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
        }
    }

    private void pause() {
        double seconds = dice.chance(0.3) ? dice.scale(0.005, 1) : duration();
        double agentSeconds = dice.chance(0.5) ? Double.POSITIVE_INFINITY : dice.scale(0.001, 100);
        anyNode().pause(seconds, agentSeconds);
    }

    private void stall() {
        anyNode().stall(dice.scale(1, 600));
    }

    private void stepHost() {
        anyNode().stepHost(secondsToNanos(dice.signedScale(0.001, 1e6)));
    }

    private void restart() {
        Node node = anyNode();
        node.restart(dice.scale(0.1, 3000), dice.chance(0.4), dice.chance(0.4));
        if (dice.chance(0.15)) {
            node.copyStateFolder(dice.signedScale(10e-6, 400e-6));
        }
    }

    private void reload() {
        Node node = anyNode();
        if (node.active() != null) {
            node.reload(deployment.edited(node));
        }
    }

    private void pollFast() {
        Node node = anyNode();
        if (node.active() != null && !isPollingFast) {
            isPollingFast = true;
            NodeSettings usual = node.configuration();
            int poll = dice.between(SourceOptions.LOWEST_POLL, 4);
            double seconds = Math.scalb(dice.between(10.0, 60), poll);
            node.reload(usual.pollingFast(poll));
            time.after(seconds, () -> reloadWhenRunning(node, usual));
        }
    }

    private void reloadWhenRunning(Node node, NodeSettings configuration) {
        if (node.active() == null) {
            time.after(1, () -> reloadWhenRunning(node, configuration));
        } else {
            isPollingFast = false;
            node.reload(configuration);
        }
    }

    private void failDevice() {
        Node node = anyNode();
        if (!node.devices().isEmpty()) {
            dice.oneOf(node.devices()).fail(duration());
        }
    }
}
