package io.gnomon.bench.history;

import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Header;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Whether the world, as it now is, offers one gnomon enough honest sources, and how good they are. It looks at the
 * settings and the world, and not at what gnomon makes of them. Of a name with many addresses it assumes the worst.
 */
final class Soundness {
    /**
     * An honest source that gnomon may be using.
     *
     * @param isCertain it is the only address of its name, and votes
     */
    private record Offer(int stratum, double farSeconds, double offSeconds, boolean isCertain, boolean isTrusted) {}

    private final Node node;
    private final Topology network;
    private final Ledger ledger;
    private final NodeSettings configuration;
    private final Policy policy;
    private final Set<Endpoint> listed = new HashSet<>();
    private final Set<Endpoint> counted = new HashSet<>();
    private final List<Offer> offers = new ArrayList<>();
    private final List<Node> siblings = new ArrayList<>();
    /** Votes, at the worst. */
    private int honest;

    private int neverOutvoted;
    private int liars;
    private double smallestLieSeconds = Double.POSITIVE_INFINITY;
    private double shortestPollSeconds;
    private double longestPollSeconds;
    private boolean canBreakATie;
    private boolean isAnyRequired;
    private boolean isRequiredHonest;
    private boolean isAnyPreferred;
    private boolean isPlain = true;

    private Soundness(Node node, Ledger ledger) {
        this.node = node;
        this.ledger = ledger;
        network = node.world.network;
        configuration = node.configuration();
        policy = configuration.policy();
    }

    /** Null if the world is not sound for this gnomon. */
    static @Nullable Yardstick judge(Node node, Ledger ledger) {
        boolean canBeSound = node.world.network.resolves()
                && !ledger.wasKissed()
                && node.machine.stability() <= node.configuration().policy().stability();
        return canBeSound ? new Soundness(node, ledger).judge() : null;
    }

    private @Nullable Yardstick judge() {
        configuration.sources().forEach(source -> listed.addAll(endpointsOf(source)));
        configuration.sources().stream()
                .sorted(Comparator.comparingInt(Soundness::turn))
                .forEach(this::count);
        node.devices().forEach(this::count);
        int hops = honest == 0 ? countSiblings() : 0;
        double widestSeconds =
                offers.stream().mapToDouble(Offer::farSeconds).max().orElse(0);
        // A lie that honest intervals can overlap may break the second assumption.
        double plainLieSeconds = 4 * (widestSeconds + 8 * policy.stability() * longestPollSeconds);
        if ((honest <= liars && !(honest == liars && canBreakATie))
                || neverOutvoted == 0
                || smallestLieSeconds < plainLieSeconds
                || honest < policy.minSources()
                || (isAnyRequired && !isRequiredHonest)) {
            return null;
        }
        double offSeconds = siblings.isEmpty()
                ? offers.stream().mapToDouble(Offer::offSeconds).max().orElseThrow()
                : Double.POSITIVE_INFINITY;
        double farSeconds = isAnyPreferred ? widestSeconds : farSeconds(widestSeconds);
        return new Yardstick(
                farSeconds,
                offSeconds,
                hops,
                isPlain && liars == 0 && hops == 0,
                policy,
                shortestPollSeconds,
                longestPollSeconds);
    }

    /** Who gets an address that two entries share: a name before a pool, and then a pool with require. */
    private static int turn(SourceSpec source) {
        boolean isWatched = source.options().noSelect();
        return source.kind() != SourceSpec.Kind.POOL
                ? isWatched ? 0 : 1
                : isWatched ? 3 : source.options().require() ? 2 : 4;
    }

    /** A source stays with an address that its name no longer has, for as long as that answers. */
    private Set<Endpoint> endpointsOf(SourceSpec source) {
        Set<Endpoint> endpoints = new LinkedHashSet<>();
        network.addressesOf(source.target().host()).forEach(address -> endpoints.add(network.at(address)));
        for (Transcript testimony : ledger.testimonies()) {
            if (testimony.entries.contains(source) && ledger.isCurrent(testimony)) {
                endpoints.add((Endpoint) testimony.clock);
            }
        }
        endpoints.remove(node);
        return endpoints;
    }

    private void count(SourceSpec source) {
        Set<Endpoint> endpoints = endpointsOf(source);
        if (source.options().noSelect()) {
            counted.addAll(endpoints);
            return;
        }
        shortestPollSeconds =
                Math.max(shortestPollSeconds, Math.scalb(1.0, source.options().minPoll()));
        longestPollSeconds =
                Math.max(longestPollSeconds, Math.scalb(1.0, source.options().maxPoll()));
        int good = 0;
        int bad = 0;
        int taken = 0;
        int outvoted = 0;
        for (Endpoint endpoint : endpoints) {
            boolean isNew = counted.add(endpoint);
            if (endpoint instanceof Node sibling) {
                countSibling(sibling, source);
            } else if (endpoint instanceof NtpServer server && gives(server)) {
                if (server.isLying() || !server.isSteady() || source.options().offsetNanos() != 0) {
                    bad++;
                    double lieSeconds = server.isSteady() ? server.lieSeconds() : 0;
                    smallestLieSeconds = Math.min(smallestLieSeconds, lieSeconds - farSeconds(server));
                    continue;
                }
                boolean isRelay =
                        server.upstream() != null && listed.contains(server.upstream()) && gives(server.upstream());
                boolean votes = !isRelay && 2 * farSeconds(server) < policy.maxDistanceSeconds();
                boolean isCertain = votes && isNew && endpoints.size() == 1;
                offers.add(new Offer(
                        server.stratum(),
                        farSeconds(server),
                        Math.abs(server.biasSeconds()) + network.asymmetrySeconds(node, server),
                        isCertain,
                        isCertain && source.options().trust()));
                good += votes && isNew ? 1 : 0;
                taken += votes ? 0 : 1;
                outvoted += votes && isNew && wasOutvoted(server) ? 1 : 0;
            } else {
                isPlain &= endpoints.size() == 1;
            }
        }
        bad = Math.min(bad, source.count());
        int members = Math.clamp(source.count() - bad - taken, 0, good);
        canBreakATie |= bad > 0 && good > members && taken == 0;
        liars += bad;
        honest += members;
        neverOutvoted += Math.max(0, members - outvoted);
        isAnyRequired |= source.options().require();
        isRequiredHonest |= source.options().require() && members > 0;
        isAnyPreferred |= source.options().prefer();
        isPlain &= source.has(SourceSpec.Option.BURST);
    }

    private void count(AttachedClock device) {
        isPlain = false;
        shortestPollSeconds = Math.max(shortestPollSeconds, device.spacingSeconds());
        longestPollSeconds = Math.max(longestPollSeconds, device.spacingSeconds());
        smallestLieSeconds = device.isHonest() ? smallestLieSeconds : 0;
        boolean votes = device.isSound() && device.votes() && 2 * device.farSeconds() < policy.maxDistanceSeconds();
        offers.add(new Offer(0, device.farSeconds(), device.farSeconds(), votes, votes));
        honest += votes ? 1 : 0;
        neverOutvoted += votes && !wasOutvoted(device) ? 1 : 0;
    }

    /** Another gnomon is a liar while its replies are wrong, unless they say that it only relays one of these sources. */
    private void countSibling(Node sibling, SourceSpec source) {
        siblings.add(sibling);
        if (source.options().prefer()) {
            // The operator has asked for its time, and so for the bound that the world behind it allows.
            UseCheck theirs = sibling.use();
            offer(sibling, theirs == null ? policy.maxDistanceSeconds() : theirs.boundSeconds());
        }
        Transcript testimony = ledger.of(sibling, source.kind() == SourceSpec.Kind.PEER);
        if (ledger.answers(testimony)
                && !testimony.latest().isRight()
                && votesAt(testimony.stratum)
                && ledger.testimonies().stream()
                        .noneMatch(other -> Franchise.relays(testimony, other)
                                && other.clock instanceof NtpServer server
                                && other.entries.stream()
                                        .noneMatch(entry -> entry.options().noSelect())
                                && ledger.isCurrent(other)
                                && gives(server))) {
            liars++;
            smallestLieSeconds = Math.min(smallestLieSeconds, testimony.latest().nearSeconds());
        }
    }

    /** With no real source of its own, it has what the world behind another gnomon allows. Returns the hops. */
    private int countSiblings() {
        int highestStratum =
                node.world.servers().stream().mapToInt(NtpServer::stratum).max().orElse(0);
        int hops = 0;
        for (Node sibling : siblings) {
            UseCheck theirs = sibling.use();
            if (theirs != null
                    && theirs.hops() < node.world.nodes().size() - 1
                    && network.connects(node, sibling)
                    && votesAt(highestStratum + node.world.nodes().size())) {
                offer(sibling, theirs.boundSeconds());
                hops = Math.max(hops, theirs.hops() + 1);
                honest = 1;
                neverOutvoted += wasOutvoted(sibling) ? 0 : 1;
            }
        }
        return hops;
    }

    private void offer(Node sibling, double boundSeconds) {
        double farSeconds = 2 * boundSeconds + network.longestDelaySeconds(node, sibling);
        offers.add(new Offer(0, farSeconds, farSeconds, false, false));
    }

    private boolean wasOutvoted(Object clock) {
        return ledger.testimonies().stream().anyMatch(other -> other.wasOutvoted && other.clock.equals(clock));
    }

    private boolean gives(NtpServer server) {
        return server.service() == NtpServer.Service.ANSWERS
                && network.connects(node, server)
                && votesAt(server.stratum())
                && server.rootDistanceSeconds() <= policy.maxDistanceSeconds();
    }

    private boolean votesAt(int stratum) {
        int orphanStratum = policy.fallback().orphanStratum();
        return stratum + 1 < Header.UNSYNCHRONISED_STRATUM && (orphanStratum == 0 || stratum < orphanStratum);
    }

    private double farSeconds(NtpServer server) {
        return Math.abs(server.biasSeconds())
                + server.rootDistanceSeconds()
                + network.longestDelaySeconds(node, server)
                + (mayBeTakenToSmear(server) ? 1 : 0);
    }

    /** For a day after a leap second, nothing shows that a server does not smear it unless it was heard before it. */
    private boolean mayBeTakenToSmear(NtpServer server) {
        TrueTime time = node.world.time;
        double midnightSeconds = time.seconds() - time.secondsSinceMidnight();
        return time.leap().seconds() != 0
                && time.secondsSinceMidnight() > 0
                && time.isNearMidnight()
                && (node.disturbedSeconds() > midnightSeconds + 60
                        || ledger.testimonies().stream()
                                .noneMatch(
                                        other -> other.clock.equals(server) && other.firstSeconds < midnightSeconds));
    }

    /**
     * A trusted source's interval counts alone. Otherwise those below gnomon's stratum do, whichever that is. A point that
     * three of five share lies in one of the narrowest three, so the two widest do not matter.
     */
    private double farSeconds(double widestSeconds) {
        double farSeconds = 0;
        for (Offer highest : offers) {
            List<Offer> below = offers.stream()
                    .filter(offer -> offer.stratum() <= highest.stratum())
                    .toList();
            double[] certain = below.stream()
                    .filter(Offer::isCertain)
                    .mapToDouble(Offer::farSeconds)
                    .sorted()
                    .toArray();
            int voters = below.size() + liars;
            int rank = (voters - 1) / 2;
            farSeconds = Math.max(farSeconds, rank < certain.length ? certain[rank] : widestSeconds);
        }
        return offers.stream()
                .filter(Offer::isTrusted)
                .mapToDouble(Offer::farSeconds)
                .reduce(farSeconds, Math::min);
    }
}
