package io.gnomon.bench.history;

import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Header;
import java.net.InetAddress;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;

/**
 * Whether the world, as it now is, offers one gnomon enough honest sources. It looks at the settings and the world,
 * and not at what gnomon makes of them. Of a pool it assumes the worst members.
 */
final class Soundness {
    /** Long enough before a leap second to have heard it from every source. */
    private static final double ANNOUNCEMENT_SECONDS = 4 * 3600;

    private final Node node;
    private final Configuration configuration;
    private final Set<Endpoint> counted = new HashSet<>();
    private final Set<Endpoint> heldByName = new HashSet<>();
    private int honest;
    private int liars;
    private int silentAddresses;
    private double widestSeconds;
    private boolean isAnyRequired;
    private boolean isRequiredHonest;
    private boolean isSound;

    private Soundness(Node node, Configuration configuration) {
        this.node = node;
        this.configuration = configuration;
    }

    static Soundness of(Node node, Configuration configuration, Assumptions assumptions) {
        Soundness soundness = new Soundness(node, configuration);
        soundness.judge(assumptions);
        return soundness;
    }

    private void judge(Assumptions assumptions) {
        // A pool passes over an address that is a source already, even one that is only watched or has lost its name.
        for (SourceRecord record : assumptions.records()) {
            if (record.endpoint != null && !record.isPoolMember()) {
                heldByName.add(record.endpoint);
            }
        }
        configuration.sources().stream()
                .sorted(Comparator.comparing(source -> source.kind() == SourceSpec.Kind.POOL))
                .forEach(this::count);
        // A source stays with an address that its name no longer has, for as long as that answers.
        for (SourceRecord record : assumptions.records()) {
            if (record.endpoint != null && !counted.contains(record.endpoint) && mayLie(record.endpoint)) {
                liars++;
            } else if (record.endpoint != null && !counted.contains(record.endpoint) && isOrphan(record.endpoint)) {
                honest--;
            } else if (record.endpoint != null && isHonest(record.endpoint)) {
                widestSeconds = Math.max(widestSeconds, boundSeconds(record.endpoint));
            } else if (record.endpoint instanceof Node) {
                widestSeconds = Math.max(widestSeconds, record.boundSeconds);
            }
        }
        for (Device device : node.devices()) {
            honest += device.isSound() && device.votes() ? 1 : 0;
            liars += device.isHonest() ? 0 : 1;
            widestSeconds = Math.max(widestSeconds, device.boundSeconds());
        }
        // After most sources have lied, gnomon cannot know which side was right until the liars are gone.
        int tolerated = assumptions.wereEverBroken() ? 0 : honest - 1;
        TrueTime time = node.world.time;
        isSound = liars <= tolerated
                && honest >= configuration.policy().minSources()
                && (!isAnyRequired || isRequiredHonest)
                && node.world.network.resolves()
                && (time.secondsSinceLeap() < -TrueTime.DAY_SECONDS || isLeapOrderly());
    }

    /** A server that keeps quiet about a leap second has a bound of a second, and after it so has any new one. */
    private boolean isLeapOrderly() {
        return node.world.servers().stream().allMatch(server -> server.habit() == NtpServer.LeapHabit.ANNOUNCES)
                && configuration.hasLeapFile()
                && node.world.time.secondsSinceLeap() < node.world.calmSeconds() - ANNOUNCEMENT_SECONDS;
    }

    private void count(SourceSpec source) {
        if (source.options().noSelect()) {
            node.world
                    .network
                    .addressesOf(source.target().host())
                    .forEach(address -> counted.add(node.world.network.at(address)));
            return;
        }
        int good = 0;
        int bad = 0;
        for (InetAddress address :
                node.world.network.addressesOf(source.target().host())) {
            Endpoint endpoint = node.world.network.at(address);
            boolean isNew =
                    counted.add(endpoint) && !(source.kind() == SourceSpec.Kind.POOL && heldByName.contains(endpoint));
            if (mayLie(endpoint) || source.options().offsetNanos() != 0) {
                bad++;
            } else if (isHonest(endpoint)) {
                good += isNew ? 1 : 0;
                widestSeconds = Math.max(widestSeconds, boundSeconds(endpoint));
            } else {
                silentAddresses++;
            }
        }
        bad = Math.min(bad, source.count());
        good = Math.min(good, source.count() - bad);
        liars += bad;
        honest += good;
        isAnyRequired |= source.options().require();
        isRequiredHonest |= source.options().require() && good > 0;
    }

    private boolean mayLie(Endpoint endpoint) {
        return switch (endpoint) {
            case NtpServer server -> server.isLying() && server.service() == NtpServer.Service.ANSWERS;
            case Node other -> !other.equals(node) && !other.hasBeenHonestFor(node.world.calmSeconds() / 2);
        };
    }

    /** Another gnomon may take its time from this one, so only a server is counted on. */
    private boolean isHonest(Endpoint endpoint) {
        Policy policy = configuration.policy();
        return endpoint instanceof NtpServer server
                && server.service() == NtpServer.Service.ANSWERS
                && node.world.network.connects(node, server)
                && server.stratum() < Header.UNSYNCHRONISED_STRATUM - 1
                && !isOrphan(server)
                && server.rootDistanceSeconds() < policy.maxDistanceSeconds();
    }

    private boolean isOrphan(Endpoint endpoint) {
        int orphanStratum = configuration.policy().fallback().orphanStratum();
        return endpoint instanceof NtpServer server && orphanStratum > 0 && server.stratum() >= orphanStratum;
    }

    private double boundSeconds(Endpoint endpoint) {
        Network network = node.world.network;
        double roundTripSeconds = network.route(node, endpoint).longestDelaySeconds()
                + network.route(endpoint, node).longestDelaySeconds();
        return roundTripSeconds / 2 + (endpoint instanceof NtpServer server ? server.rootDistanceSeconds() : 0);
    }

    boolean isSound() {
        return isSound;
    }

    int liars() {
        return liars;
    }

    /** Each may cost a pool's member one more poll to get past. */
    int silentAddresses() {
        return silentAddresses;
    }

    /** The widest bound that an honest source gives. */
    double widestSeconds() {
        return widestSeconds;
    }
}
