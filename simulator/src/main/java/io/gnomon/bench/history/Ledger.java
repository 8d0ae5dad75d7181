package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the testimony of each source of one gnomon process, from the lookups and packets that cross the wire. */
final class Ledger {
    /** A source that is not asked for this many of its longest polls has been replaced. */
    private static final double POLLS_UNTIL_REPLACED = 1.25;

    private record Key(Object clock, boolean isPeer) {}

    private final Node node;
    private final Map<Key, Transcript> testimonies = new LinkedHashMap<>();
    private final Map<InetAddress, Set<String>> names = new HashMap<>();
    private final List<Transcript> former = new ArrayList<>();
    private List<SourceSpec> sources = List.of();
    private int losses;
    private boolean wasKissed;
    private boolean hasNews;

    Ledger(Node node) {
        this.node = node;
    }

    Collection<Transcript> testimonies() {
        return testimonies.values();
    }

    /** With those of the sources that a reload has removed, whose word on a leap second still stands. */
    Stream<Transcript> everHeard() {
        return Stream.concat(testimonies.values().stream(), former.stream());
    }

    /** How many requests to sources that were giving time have had no answer. */
    int losses() {
        return losses;
    }

    /** Whether a server has told it to slow down, which outlasts the incident by many hours. */
    boolean wasKissed() {
        return wasKissed;
    }

    /** Whether a wrong sample has come since the last call. */
    boolean takeNews() {
        boolean had = hasNews;
        hasNews = false;
        return had;
    }

    void configure(List<SourceSpec> next) {
        sources = next;
        testimonies.values().forEach(this::findEntries);
        List<Transcript> gone = testimonies.values().stream()
                .filter(testimony -> testimony.clock instanceof Endpoint && testimony.entries.isEmpty())
                .toList();
        testimonies.values().removeAll(gone);
        former.addAll(gone);
    }

    void resolved(String name, List<InetAddress> addresses) {
        for (Transcript testimony : testimonies.values()) {
            testimony.mayBeReplaced |= testimony.unanswered > 1
                    && testimony.entries.stream()
                            .anyMatch(entry -> entry.target().host().equals(name));
        }
        for (InetAddress address : addresses) {
            if (names.computeIfAbsent(address, _ -> new HashSet<>()).add(name)) {
                testimonies.values().forEach(this::findEntries);
            }
        }
    }

    /** The entries of the settings whose names have led to this address. */
    List<SourceSpec> entriesFor(InetAddress address) {
        Set<String> known = names.getOrDefault(address, Set.of(address.getHostAddress()));
        return sources.stream()
                .filter(source -> known.contains(source.target().host()))
                .toList();
    }

    private void findEntries(Transcript testimony) {
        if (testimony.clock instanceof Endpoint endpoint) {
            List<SourceSpec> entries = entriesFor(endpoint.address()).stream()
                    .filter(source -> (source.kind() == SourceSpec.Kind.PEER) == testimony.isPeer)
                    .toList();
            testimony.samplesInARow = entries.equals(testimony.entries) ? testimony.samplesInARow : 0;
            testimony.entries = entries;
        }
    }

    Transcript of(Object clock, boolean isPeer) {
        return testimonies.computeIfAbsent(new Key(clock, isPeer), _ -> {
            Transcript testimony = new Transcript(clock, isPeer);
            findEntries(testimony);
            return testimony;
        });
    }

    void requested(Endpoint endpoint, Packet request) {
        if (endpoint.equals(node)) {
            return;
        }
        Transcript testimony = of(endpoint, request.mode() != Mode.CLIENT);
        losses += testimony.openRequest != 0 && testimony.unanswered <= Transcript.EIGHT ? 1 : 0;
        testimony.unanswered++;
        testimony.mayBeReplaced = false;
        testimony.openRequest = request.transmitTime();
        int poll = request.poll();
        for (SourceSpec entry : testimony.entries) {
            poll = Math.max(poll, entry.options().maxPoll());
        }
        testimony.dueLocalNanos =
                node.machine.localNanos() + secondsToNanos(1 + Math.scalb(POLLS_UNTIL_REPLACED, poll));
    }

    /** Returns whose sample the packet is; null if it is none. */
    @Nullable
    Transcript received(Datagram datagram, Packet packet) {
        Endpoint sender = node.world.network.at(datagram.from());
        Transcript testimony = testimonies.get(new Key(sender, packet.mode() != Mode.SERVER));
        if (testimony == null || testimony.openRequest == 0 || packet.originTime() != testimony.openRequest) {
            return null;
        }
        testimony.openRequest = 0;
        if (packet.stratum() == 0 && packet.referenceId() == ReferenceId.RATE) {
            wasKissed = true;
            testimony.samplesInARow = 0;
            return null;
        }
        if (packet.leap() == Leap.UNSYNCHRONISED || packet.referenceId() == ReferenceId.ofAddress(node.address())) {
            testimony.withdraw();
            return null;
        }
        testimony.stratum = packet.stratum();
        testimony.referenceId = packet.referenceId();
        testimony.leap = packet.leap();
        testimony.add(judge(testimony, sender, datagram, packet));
        hasNews |= !testimony.latest().isRight();
        return testimony;
    }

    /** A server that is 3 ms ahead and states 1 ms is still right if its reply takes 2 ms: the round trip covers it. */
    private Statement judge(Transcript testimony, Endpoint sender, Datagram datagram, Packet packet) {
        NodeSettings configuration = node.configuration();
        double errorSeconds =
                Timestamps.differenceSeconds(packet.transmitTime(), Timestamps.fromUnixNanos(datagram.sentUtcNanos()));
        if (sender instanceof NtpServer server && configuration.hasLeapFile()) {
            // The claim says that a leap file covers a smear.
            errorSeconds -= server.smearSeconds();
        }
        double statedSeconds = packet.rootDistanceSeconds();
        boolean isRight = true;
        double offsetSeconds = 0;
        for (SourceSpec entry : testimony.entries) {
            double added = nanosToSeconds(entry.options().offsetNanos());
            isRight &= errorSeconds + added <= statedSeconds + datagram.flightSeconds() + 1e-9
                    && -errorSeconds - added <= statedSeconds + datagram.outwardSeconds() + 1e-9;
            offsetSeconds = Math.max(offsetSeconds, Math.abs(added));
        }
        // Another gnomon holds a peer's packet for up to a poll, and the world cannot say what that adds to the bound.
        double pathSeconds = testimony.isPeer && sender instanceof Node
                ? configuration.policy().maxDistanceSeconds()
                : Math.max(datagram.flightSeconds(), datagram.outwardSeconds()) + offsetSeconds;
        return new Statement(node.world.time.seconds(), isRight, errorSeconds, statedSeconds, pathSeconds);
    }

    /** Whether it may still be a source. One whose name has no other address is one whether it is asked or not. */
    boolean isCurrent(Transcript testimony) {
        if (!(testimony.clock instanceof Endpoint endpoint) || node.machine.localNanos() <= testimony.dueLocalNanos) {
            return true;
        }
        return testimony.entries.stream()
                .anyMatch(entry -> entry.kind() != SourceSpec.Kind.POOL
                        && node.world.network.addressesOf(entry.target().host()).equals(List.of(endpoint.address())));
    }

    /** Whether it gives time, or has done so within eight polls. */
    boolean answers(Transcript testimony) {
        return !testimony.isWithdrawn && testimony.unanswered <= Transcript.EIGHT && isCurrent(testimony);
    }

    /** The longest run of requests to a source that answers which the network has lost, or not yet answered. */
    int missedPolls() {
        return testimonies.values().stream()
                .filter(this::answers)
                .mapToInt(testimony -> testimony.unanswered)
                .max()
                .orElse(0);
    }

    /** When the source that has been quiet for longest, of those that answer, gave its last sample. */
    double stalestSeconds() {
        return testimonies.values().stream()
                .filter(this::answers)
                .mapToDouble(testimony -> testimony.latest().seconds())
                .min()
                .orElse(0);
    }

    /** The counter has lost count, so that no sample from before fits it any more. */
    void spoil() {
        for (Transcript testimony : testimonies.values()) {
            testimony.statements.replaceAll(Statement::spoiled);
        }
    }

    /** After a suspend no earlier sample or request counts. */
    void forget() {
        for (Transcript testimony : testimonies.values()) {
            testimony.statements.clear();
            testimony.openRequest = 0;
            testimony.withdraw();
        }
    }
}
