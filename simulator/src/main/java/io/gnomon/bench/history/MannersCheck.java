package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.upstream.SourceSpec;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Requests to any one address stay within a budget, and sources that nobody answers slow down to max-poll. */
final class MannersCheck {
    /** In T seconds an address gets at most BURST + PER_POLL * T / 2^min-poll requests from each kind of source. */
    private static final double BURST = 16;

    private static final double PER_POLL = 1.25;

    /** While nothing answers, each source sends at most PATIENCE + T / 2^max-poll, and a burst for each poll request. */
    private static final double PATIENCE = 64;

    /** In T seconds a name is looked up at most LOOKUP_BURST + T / LOOKUP_SECONDS times. */
    private static final double LOOKUP_BURST = 100;

    private static final double LOOKUP_SECONDS = 16;

    private static final class Bucket {
        double tokens = Double.POSITIVE_INFINITY;
        long localNanos;

        @Nullable
        Terms terms;
    }

    /** What the budget of one address depends on. */
    private record Terms(int minPoll, boolean isPeer, boolean isServer) {
        static Terms of(List<SourceSpec> asking) {
            int minPoll = SourceOptions.HIGHEST_POLL;
            boolean isPeer = false;
            boolean isServer = false;
            for (SourceSpec source : asking) {
                minPoll = Math.min(minPoll, source.options().minPoll());
                isPeer |= source.kind() == SourceSpec.Kind.PEER;
                isServer |= source.kind() != SourceSpec.Kind.PEER;
            }
            return new Terms(minPoll, isPeer, isServer);
        }
    }

    private final Node node;
    private final Ledger ledger;
    private final Map<InetAddress, Bucket> buckets = new HashMap<>();
    private final Map<String, Bucket> lookups = new HashMap<>();
    private long answeredLocalNanos;
    private int unanswered;

    MannersCheck(Node node, Ledger ledger) {
        this.node = node;
        this.ledger = ledger;
    }

    void resolved(String name) {
        Bucket bucket = lookups.computeIfAbsent(name, _ -> new Bucket());
        long now = node.machine.localNanos();
        bucket.tokens =
                Math.min(LOOKUP_BURST, bucket.tokens + nanosToSeconds(now - bucket.localNanos) / LOOKUP_SECONDS);
        bucket.localNanos = now;
        if (--bucket.tokens < 0) {
            throw new Violation("manners", node, "has spent its budget of lookups of %s", name);
        }
    }

    void heardFrom(InetAddress address) {
        if (!node.equals(node.world.network.at(address))) {
            excuse();
        }
    }

    /** Something has happened that gives gnomon reason to ask again soon. */
    void excuse() {
        answeredLocalNanos = node.machine.localNanos();
        unanswered = 0;
    }

    void requested(InetAddress address) {
        Bucket bucket = buckets.computeIfAbsent(address, _ -> new Bucket());
        refill(bucket, ledger.entriesFor(address));
        if (--bucket.tokens < -1e-6) {
            throw new Violation("manners", node, "has spent its budget of requests to %s", address.getHostAddress());
        }
        if (++unanswered > PATIENCE && node.devices().isEmpty()) {
            double seconds = nanosToSeconds(node.machine.localNanos() - answeredLocalNanos);
            double allowed = 0;
            for (SourceSpec source : node.configuration().sources()) {
                allowed += source.count()
                        * (PATIENCE + seconds / Math.scalb(1.0, source.options().maxPoll()));
            }
            if (unanswered > allowed) {
                throw new Violation(
                        "manners", node, "has sent %d requests in %.0f s without an answer", unanswered, seconds);
            }
        }
    }

    private void refill(Bucket bucket, List<SourceSpec> asking) {
        long now = node.machine.localNanos();
        Terms terms = Terms.of(asking);
        if (!terms.equals(bucket.terms)) {
            // The budget is stated for a min-poll and a kind of source, so others start it afresh.
            bucket.terms = terms;
            bucket.tokens = Double.POSITIVE_INFINITY;
        }
        int kinds = terms.isPeer() && terms.isServer() ? 2 : 1;
        double earned = kinds * PER_POLL * nanosToSeconds(now - bucket.localNanos) / Math.scalb(1.0, terms.minPoll());
        bucket.tokens = Math.min(kinds * BURST, bucket.tokens + earned);
        bucket.localNanos = now;
    }
}
