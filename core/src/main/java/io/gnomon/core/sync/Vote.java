package io.gnomon.core.sync;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Interval;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What more than half of some sources have in common.
 *
 * @param likely where the truth is if as few as possible are lying
 * @param certain where it is whichever minority is lying
 * @param cover that, and wherever the samples that are held back would put it
 * @param lenienceSeconds by how much the intervals had to be widened for a majority to meet
 */
record Vote(Interval likely, Interval certain, Interval cover, double lenienceSeconds) {
    /** Sources that understate their error by less than this, half of RFC 5905's MINDISP, do not deadlock the vote. */
    private static final double LENIENCE_SECONDS = 0.0025;

    /**
     * Null if there is no majority.
     *
     * @param awaited further sources that have yet to answer, and may turn out to be on any side
     */
    static @Nullable Vote among(List<SourceState> voters, int awaited) {
        Vote strict = among(voters, awaited, 0);
        return strict != null ? strict : among(voters, awaited, LENIENCE_SECONDS);
    }

    private static @Nullable Vote among(List<SourceState> voters, int awaited, double lenienceSeconds) {
        int needed = (voters.size() + awaited) / 2 + 1;
        List<Interval> intervals = new ArrayList<>(voters.size());
        List<Interval> covers = new ArrayList<>(voters.size());
        for (SourceState voter : voters) {
            intervals.add(voter.interval().widened(lenienceSeconds));
            // The same wild reply from most of several sources is no accident.
            covers.add((voters.size() > 1
                            ? voter.widestCover()
                            : voter.correctness().cover())
                    .widened(lenienceSeconds));
        }
        Interval likely = Intersection.ofMost(intervals, needed, false);
        if (likely == null) {
            return null;
        }
        int honest = Math.max(1, needed - awaited);
        return new Vote(
                likely.widened(lenienceSeconds),
                requireNonNull(Intersection.sharedBy(intervals, honest)).widened(lenienceSeconds),
                requireNonNull(Intersection.sharedBy(covers, honest)).widened(lenienceSeconds),
                lenienceSeconds);
    }

    /**
     * Also covers where a majority with the falsetickers in it would put the truth, since they may have mended unseen.
     * They cannot stretch it beyond every source that is allowed.
     */
    Vote allowingFor(List<SourceState> answering, List<SourceState> allowed) {
        Vote ofAll = among(answering, 0);
        Interval widest = cover;
        for (SourceState source : allowed) {
            Interval own = source.correctness().cover();
            if (ofAll != null && own.overlaps(ofAll.cover)) {
                widest = widest.hull(own.intersection(ofAll.cover));
            }
        }
        return new Vote(likely, certain, widest, lenienceSeconds);
    }

    /** Whether the source may be honest. */
    boolean allows(SourceState source) {
        return source.interval().overlaps(certain);
    }

    /** Whether it is on the largest side. A reference clock need only be possible, since it is far the better guide. */
    boolean includes(SourceState source) {
        return source.interval().overlaps(source.isNetwork() ? likely : certain);
    }
}
