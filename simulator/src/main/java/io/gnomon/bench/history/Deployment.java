package io.gnomon.bench.history;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Draws the servers, the gnomons and their settings. Most are as people set them up, and any may be anywhere legal. */
final class Deployment {
    static final List<String> POOLS = List.of("0.pool.test", "1.pool.test");

    private static final double YEAR_SECONDS = 365 * TrueTime.DAY_SECONDS;

    /** Which of the other gnomons each one lists. */
    private enum Layout {
        MESH,
        RING,
        BY_CHANCE
    }

    private final World world;
    private final Dice dice;
    private final Map<Node, Double> declaredStability = new HashMap<>();
    private final Layout layout;
    private final int orphanStratum;
    private final int usualMaxPoll;
    private final boolean usesPeers;

    /** Empty if each gnomon has upstreams of its own. */
    private final List<SourceSpec> sharedUpstreams;

    Deployment(World world, Dice dice) {
        this.world = world;
        this.dice = dice;
        addServers();
        int count = dice.chance(0.85) ? 1 : dice.oneOf(List.of(2, 2, 2, 3, 3, 3, 4, 5));
        layout = dice.oneOf(List.of(Layout.MESH, Layout.MESH, Layout.RING, Layout.BY_CHANCE));
        orphanStratum = dice.chance(count > 1 ? 0.2 : 0.02) ? dice.between(5, 14) : 0;
        usualMaxPoll = dice.chance(0.9) ? SourceSpec.DEFAULT_MAX_POLL : dice.between(6, 8);
        usesPeers = dice.chance(0.2);
        for (int number = 0; number < count; number++) {
            addNode();
        }
        sharedUpstreams = count > 1 && dice.chance(0.5) ? upstreams(false) : List.of();
        for (Node node : world.nodes()) {
            NodeSettings configuration =
                    new NodeSettings(policy(node), sources(node), dice.chance(0.5), isUsual(node) && dice.chance(0.08));
            if (dice.chance(0.15)) {
                node.copyStateFolder(dice.signedScale(10e-6, 400e-6));
            }
            world.time.after(dice.scale(0.001, 1000), () -> node.start(configuration));
        }
    }

    private void addServers() {
        List<LeapHabit> habits = List.of(LeapHabit.values());
        LeapHabit common = dice.chance(0.7) ? LeapHabit.ANNOUNCES : dice.oneOf(habits);
        // Where half of the servers differ, there are ties about a leap second.
        LeapHabit odd = dice.chance(0.5) ? LeapHabit.ALWAYS_ANNOUNCES : dice.oneOf(habits);
        double oddShare = dice.oneOf(List.of(0.0, 0.1, 0.5));
        for (int number = dice.between(5, 14); number > 0; number--) {
            world.addServer(NtpServer.Traits.draw(dice, dice.chance(oddShare) ? odd : common, world.servers()));
        }
        POOLS.forEach(this::renewPool);
    }

    void renewPool(String pool) {
        List<InetAddress> addresses =
                shuffledServers().stream().map(NtpServer::address).toList();
        world.network.publish(pool, addresses.subList(0, dice.between(2, Math.min(8, addresses.size()))));
        world.journal.detail(pool, world.network.addressesOf(pool));
    }

    private List<NtpServer> shuffledServers() {
        List<NtpServer> servers = new ArrayList<>(world.servers());
        Collections.shuffle(servers, dice.random);
        return servers;
    }

    /** The counter's wander fits what the operator declares, but for one machine in seventy. */
    private void addNode() {
        double declared = dice.chance(0.8) ? Policy.DEFAULT.stability() : dice.scale(1e-8, 5e-5);
        double share = dice.chance(0.015) ? dice.scale(1.5, 100) : dice.chance(0.2) ? 0.99 : dice.scale(0.001, 0.3);
        double frequencyError = dice.chance(0.08)
                ? dice.signedScale(6e-4, 0.099)
                : dice.chance(0.8) ? dice.between(-60e-6, 60e-6) : dice.between(-440e-6, 440e-6);
        Node node = world.addNode(frequencyError, Math.min(declared * share, 5e-5));
        declaredStability.put(node, declared);
        if (isUsual(node)) {
            Dice own = dice.split();
            node.devices().addAll(AttachedClock.draw(node, own));
            // An appliance's operator often knows the oscillator, and says so.
            if (!node.devices().isEmpty() && share < 1 && own.chance(0.4)) {
                declaredStability.put(node, Math.min(declared, node.machine.stability() * own.scale(1.1, 30)));
            }
        }
    }

    /** Drivers, peers and the steering of the host need only follow a counter that is within 500 ppm. */
    private static boolean isUsual(Node node) {
        return Math.abs(node.machine.frequencyError()) < 500e-6;
    }

    private List<SourceSpec> sources(Node node) {
        List<Node> nodes = world.nodes();
        List<SourceSpec> sources = new ArrayList<>();
        if (!dice.chance(nodes.size() > 1 || !node.devices().isEmpty() ? 0.08 : 0.005)) {
            sources.addAll(sharedUpstreams.isEmpty() ? upstreams(isUsual(node)) : sharedUpstreams);
        }
        for (Node other : nodes) {
            boolean isListed = switch (layout) {
                case MESH -> true;
                case RING -> nodes.indexOf(other) == (nodes.indexOf(node) + 1) % nodes.size();
                case BY_CHANCE -> dice.chance(0.5);
            };
            String host = other.address().getHostAddress();
            if (isListed && !other.equals(node)) {
                boolean isPeer = usesPeers && isUsual(node) && isUsual(other);
                add(sources, isPeer ? SourceSpec.peer(host, options()) : SourceSpec.server(host, options()));
            }
        }
        if (dice.chance(0.02)) {
            add(sources, SourceSpec.server(node.alias().getHostAddress(), options()));
        }
        return sources;
    }

    private List<SourceSpec> upstreams(boolean mayPeer) {
        List<SourceSpec> sources = new ArrayList<>();
        int named = dice.oneOf(world.nodes().size() > 1 ? List.of(1, 1, 1, 2, 2, 3) : List.of(1, 2, 3, 3, 3, 4, 4, 5));
        for (double chance = 0.2; dice.chance(chance); chance = 0.1) {
            add(sources, SourceSpec.pool(dice.oneOf(POOLS), dice.chance(0.7) ? 4 : dice.between(1, 3), options()));
            named /= 3;
        }
        for (NtpServer server : shuffledServers().subList(0, named)) {
            SourceOptions options = server.distanceSeconds() < 1e-3 && dice.chance(0.3)
                    ? options().trusted()
                    : options();
            SourceSpec source = SourceSpec.server(server.name(), options);
            source = dice.chance(0.05) ? source.without(SourceSpec.Option.BURST) : source;
            add(sources, dice.chance(0.05) ? source.with(SourceSpec.Option.INTERLEAVED) : source);
            if (dice.chance(0.04)) {
                String host = server.address().getHostAddress();
                add(
                        sources,
                        mayPeer && dice.chance(0.7)
                                ? SourceSpec.peer(host, options)
                                : SourceSpec.server(host, options));
            }
        }
        return sources;
    }

    private static void add(List<SourceSpec> sources, SourceSpec source) {
        if (sources.stream().noneMatch(other -> other.target().equals(source.target()))) {
            sources.add(source);
        }
    }

    /** Polls below 5 cost too much to keep up for hours, so {@link NodeSettings#pollingFast} has them for a while. */
    private SourceOptions options() {
        int minPoll = dice.chance(0.96) ? SourceSpec.DEFAULT_MIN_POLL : dice.between(5, 10);
        int maxPoll =
                dice.chance(0.96) ? usualMaxPoll : dice.between(8, dice.chance(0.8) ? 10 : SourceOptions.HIGHEST_POLL);
        long offsetNanos = dice.chance(0.005) ? dice.between(-1_000_000, 1_000_000) : 0;
        SourceOptions options = new SourceOptions(
                minPoll,
                Math.max(minPoll, maxPoll),
                dice.chance(0.04),
                dice.chance(0.015),
                dice.chance(0.02),
                offsetNanos);
        return dice.chance(0.01) ? options.trusted() : options;
    }

    private Policy policy(Node node) {
        Policy usual = Policy.DEFAULT;
        Policy.Steps steps = new Policy.Steps(
                dice.chance(0.92)
                        ? usual.steps().thresholdSeconds()
                        : dice.scale(0.001, dice.chance(0.8) ? 1 : YEAR_SECONDS),
                dice.chance(0.92) ? usual.steps().persistSeconds() : dice.oneOf(List.of(0.0, 10.0, 900.0, 86_400.0)),
                dice.chance(0.9)
                        ? usual.steps().limitSeconds()
                        : dice.oneOf(List.of(0.0, 1.0, Double.POSITIVE_INFINITY)));
        boolean isOrphan = orphanStratum > 0 && dice.chance(0.9);
        Policy.Fallback fallback = new Policy.Fallback(
                !isOrphan && dice.chance(0.08) ? dice.between(1, 15) : 0,
                isOrphan ? orphanStratum : 0,
                dice.chance(0.7) ? usual.fallback().orphanWaitSeconds() : dice.oneOf(List.of(0.0, 30.0, 7200.0)));
        return new Policy(
                dice.chance(0.88) ? DisciplineKind.ADAPTIVE : DisciplineKind.RFC_5905,
                dice.chance(0.95) ? 1 : dice.between(2, 3),
                dice.chance(0.92) ? usual.maxDistanceSeconds() : dice.scale(0.01, 15),
                dice.chance(0.92) ? usual.maxHoldoverSeconds() : dice.oneOf(List.of(0.0, 60.0, 3600.0, YEAR_SECONDS)),
                dice.chance(0.92) ? usual.maxSlewRate() : dice.scale(100e-6, 0.1),
                steps,
                fallback,
                declaredStability.getOrDefault(node, usual.stability()));
    }

    /** One edit of the kind that is followed by a reload. */
    NodeSettings edited(Node node) {
        NodeSettings old = node.configuration();
        if (dice.chance(0.15)) {
            return old.with(sources(node));
        } else if (dice.chance(0.25)) {
            return old.with(policy(node));
        } else if (dice.chance(0.25)) {
            boolean isAdaptive = old.policy().discipline() == DisciplineKind.ADAPTIVE;
            return old.with(old.policy().with(isAdaptive ? DisciplineKind.RFC_5905 : DisciplineKind.ADAPTIVE));
        }
        List<SourceSpec> next = new ArrayList<>(old.sources());
        if (!next.isEmpty() && dice.chance(0.6)) {
            SourceSpec removed = next.remove(dice.between(0, next.size() - 1));
            if (dice.chance(0.5)) {
                next.add(NodeSettings.withOptions(removed, options()));
            }
        }
        if (dice.chance(0.6)) {
            add(next, SourceSpec.server(dice.oneOf(world.servers()).name(), options()));
        }
        return old.with(next);
    }
}
