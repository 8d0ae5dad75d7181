package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a reference clock's own interval stands in for the majority's. Servers can vouch for no more than
 * milliseconds, so without this no pulse could have a narrow bound beside them.
 */
final class ReferenceClockCheck {
    /** A contradiction that is neither seen again nor ruled out lapses after this long. */
    private static final double LAPSE_SECONDS = 3 * 3600;

    private final Vote vote;
    private final Interval truth;
    private final @Nullable SourceState uncontradicted;

    /** @param others the voters that may be honest */
    ReferenceClockCheck(List<SourceState> members, List<SourceState> others, Vote vote, long now) {
        this.vote = vote;
        SourceState best = SourceState.narrowest(members);
        Interval cover = best.correctness().cover();
        boolean isContradicted = best.isNetwork();
        if (!best.isNetwork()) {
            for (SourceState other : others) {
                isContradicted |= contradicts(other, best, now);
            }
            for (SourceState other : members) {
                if (!other.votes() && contradicts(other, best, now)) {
                    isContradicted = true;
                    cover = cover.hull(other.correctness().cover());
                }
            }
        }
        // The best source is covered too, in case it is the others that lie.
        truth = isContradicted ? vote.cover().hull(cover) : cover;
        uncontradicted = isContradicted ? null : best;
    }

    /** Where the clock should be. */
    Interval likely(List<SourceState> believed) {
        SourceState best = SourceState.narrowest(believed);
        boolean isSharper = best.interval().radiusSeconds() < vote.likely().radiusSeconds()
                || !best.interval().overlaps(vote.likely());
        return !best.isNetwork() && isSharper ? best.interval() : vote.likely();
    }

    Interval truth() {
        return truth;
    }

    /** The reference clock whose interval is the truth; null if the majority's is. */
    @Nullable
    SourceState uncontradicted() {
        return uncontradicted;
    }

    private static boolean contradicts(SourceState source, SourceState clock, long now) {
        Discrepancy known = source.fromReferenceClock();
        if (!source.interval().overlaps(clock.interval())) {
            known = Discrepancy.between(source.interval(), clock.interval(), now);
        } else if (known != null
                && (known.isRuledOutBy(source.interval(), clock.interval())
                        || known.isUnlikelyGiven(source.interval(), clock.interval())
                        || nanosToSeconds(now - known.localNanos()) > LAPSE_SECONDS)) {
            known = null;
        }
        source.setFromReferenceClock(known);
        return known != null;
    }
}
