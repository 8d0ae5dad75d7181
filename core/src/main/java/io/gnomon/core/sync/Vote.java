package io.gnomon.core.sync;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Majority;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What more than half of some sources have in common: the intersection algorithm of RFC 5905, section 11.2.1, with
 * erratum 6207. Of the intervals 0 to 10, 4 to 6 and 5 to 20, all share 5 to 6, which is likely. Any one may be lying,
 * and 4 to 10 lies in two of them, so that is certain.
 *
 * @param likely where true time is if as few as possible are lying
 * @param certain where it is whichever minority is lying
 */
record Vote(Interval likely, Interval certain) {
    /** Half of RFC 5905's MINDISP. Real servers understate their error a little, and that must not stop the service. */
    private static final double LENIENCE_SECONDS = 0.0025;

    /** Null if there is no majority. */
    static @Nullable Vote among(List<SourceState> voters) {
        List<Interval> intervals = new ArrayList<>(voters.size());
        voters.forEach(voter -> intervals.add(voter.interval()));
        Interval certain = Majority.sharedBy(intervals, voters.size() / 2 + 1);
        return certain == null ? null : new Vote(requireNonNull(sharedByMost(intervals, false)), certain);
    }

    /** Breaks a tie of intervals up to 5 ms apart, for the source nearest to the clock. None is outvoted by that. */
    static @Nullable Vote leniently(List<SourceState> voters, long servedNanos) {
        Interval near = Majority.sharedBy(
                voters.stream()
                        .map(voter -> voter.interval().widened(LENIENCE_SECONDS))
                        .toList(),
                voters.size() / 2 + 1);
        if (near == null) {
            return null;
        }
        Interval certain = near.widened(LENIENCE_SECONDS);
        SourceState nearest = voters.stream()
                .filter(voter -> voter.interval().overlaps(certain))
                .min(Comparator.comparingLong(voter -> Math.abs(voter.offsetNanos() - servedNanos)))
                .orElseThrow();
        return new Vote(nearest.interval(), certain);
    }

    /**
     * The span of the points that the most intervals share; null unless those are more than half.
     *
     * @param countsMidpoints an interval whose middle lies outside that span counts as false
     */
    static @Nullable Interval sharedByMost(List<Interval> intervals, boolean countsMidpoints) {
        for (int agreeing = intervals.size(); 2 * agreeing > intervals.size(); agreeing--) {
            Interval span = Majority.sharedBy(intervals, agreeing);
            if (span != null
                    && (!countsMidpoints
                            || intervals.stream()
                                            .filter(each -> span.nearestSeconds(each.middleNanos()) == 0)
                                            .count()
                                    >= agreeing)) {
                return span;
            }
        }
        return null;
    }

    /** Whether the source may be honest. */
    boolean allows(SourceState source) {
        return source.interval().overlaps(certain);
    }
}
