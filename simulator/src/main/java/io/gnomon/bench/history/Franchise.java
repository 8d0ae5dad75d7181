package io.gnomon.bench.history;

import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.ReferenceId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Who votes at one instant, by the claim's definition and the world's account. Where the world cannot be sure, a source
 * counts if that harms the assumptions and does not if it helps them.
 */
final class Franchise {
    /** An open request and one that was lost leave no doubt that a source answers. */
    private static final int SURELY_ANSWERING = 2;

    /** The claim lets the counter be 10% off either way, which also stretches a measured round trip. */
    private static final double WIDEST_DRIFT = 0.2;

    /** Those that may vote, and bare pulses. */
    final List<Transcript> possible = new ArrayList<>();

    /** Those that surely vote. */
    final List<Transcript> certain = new ArrayList<>();

    private final Ledger ledger;
    private final Policy policy;
    private final TrueTime time;

    /** Near a leap second any source's bound may be a second wider, to cover a smear. */
    private final double leapSeconds;

    Franchise(Ledger ledger, Policy policy, TrueTime time) {
        this.ledger = ledger;
        this.policy = policy;
        this.time = time;
        leapSeconds = time.isNearMidnight() ? 1 : 0;
        for (Transcript testimony : ledger.testimonies()) {
            if (mayCount(testimony)) {
                possible.add(testimony);
            }
        }
        List<Transcript> answering = possible.stream().filter(this::isSurelyFit).toList();
        possible.removeIf(testimony -> answering.stream()
                .anyMatch(other -> relays(testimony, other) && testimony.stratum == other.stratum + 1));
        for (Transcript testimony : answering) {
            if (ledger.testimonies().stream().noneMatch(other -> relays(testimony, other))) {
                certain.add(testimony);
            }
        }
    }

    private boolean mayCount(Transcript testimony) {
        int orphanStratum = policy.fallback().orphanStratum();
        return ledger.answers(testimony)
                && (orphanStratum == 0 || testimony.stratum < orphanStratum)
                && (testimony.clock instanceof AttachedClock
                        || !testimony.entries.stream().allMatch(Franchise::isWatched))
                && testimony.statements.stream()
                        .anyMatch(statement -> statement.statedSeconds() <= policy.maxDistanceSeconds());
    }

    private boolean isSurelyFit(Transcript testimony) {
        double agedSeconds =
                policy.stability() * (time.seconds() - testimony.latest().seconds());
        return !isPulse(testimony)
                && testimony.samplesInARow >= (testimony.clock instanceof AttachedClock ? Transcript.EIGHT : 1)
                && testimony.unanswered <= SURELY_ANSWERING
                && !testimony.mayBeReplaced
                && testimony.stratum + 1 < Header.UNSYNCHRONISED_STRATUM
                && testimony.entries.stream().noneMatch(Franchise::isWatched)
                && testimony.statements.stream()
                        .allMatch(statement -> statement.boundSeconds() * (1 + WIDEST_DRIFT) + agedSeconds + leapSeconds
                                < policy.maxDistanceSeconds());
    }

    private static boolean isWatched(SourceSpec entry) {
        return entry.options().noSelect();
    }

    static boolean isPulse(Transcript testimony) {
        return testimony.clock instanceof AttachedClock device && !device.votes();
    }

    static boolean relays(Transcript testimony, Transcript upstream) {
        return testimony.stratum > 1
                && upstream.clock instanceof Endpoint endpoint
                && testimony.referenceId == ReferenceId.ofAddress(endpoint.address());
    }

    /** The most votes that sources of this kind can have. One clock has one vote, however often it is listed. */
    int most(Predicate<Transcript> kind) {
        return (int) possible.stream()
                .filter(testimony -> !isPulse(testimony) && kind.test(testimony))
                .map(testimony -> testimony.clock)
                .distinct()
                .count();
    }

    /** The fewest votes that sources of this kind can have. */
    int fewest(Predicate<Transcript> kind) {
        return (int) certain.stream()
                .map(testimony -> testimony.clock)
                .distinct()
                .filter(clock -> possible.stream().allMatch(other -> !other.clock.equals(clock) || kind.test(other)))
                .count();
    }

    /**
     * Whether an honest majority surely contradicts each wrong sample of this source. Every point of the majority lies in
     * some honest interval, so it does if the sample misses them all, however wide age has made it and them.
     */
    boolean contradicts(Transcript liar) {
        double now = time.seconds();
        double farSeconds = 0;
        double oldestSeconds = now;
        double spanSeconds = Double.POSITIVE_INFINITY;
        for (Transcript other : possible) {
            if (other.isHonest()) {
                farSeconds = Math.max(farSeconds, other.latest().farSeconds());
                oldestSeconds = Math.min(oldestSeconds, other.latest().seconds());
                spanSeconds = Math.min(spanSeconds, other.latest().seconds() - other.firstSeconds);
            }
        }
        // Two intervals that reach 10 ms from UTC and lie 1000 s apart leave the rate open by 40 ppm; twice that is
        // allowed.
        double drift = Math.min(WIDEST_DRIFT, 2 * policy.stability() + 8 * farSeconds / (spanSeconds + 1e-3));
        for (Statement statement : liar.statements) {
            double ageSeconds = (now - oldestSeconds) + (now - statement.seconds());
            if (!statement.isRight()
                    && statement.nearSeconds() <= 2 * (farSeconds + leapSeconds) + drift * ageSeconds) {
                return false;
            }
        }
        return fewest(Transcript::isHonest) > 0;
    }
}
