package io.gnomon.core.proof;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Evidence of which a known number is honest, though nothing says which. The true offset is in every honest interval,
 * so it is among the points that at least that many share.
 */
@Internal
public record Majority(List<Evidence> evidence, int honest) {
    public Majority {
        evidence = List.copyOf(evidence);
        if (honest < 1 || honest > evidence.size()) {
            throw new IllegalArgumentException(honest + " of " + evidence.size() + " cannot be honest");
        }
    }

    /**
     * Null if all the honest voters may be among the unheard. Of five voters three are honest, so with one unheard,
     * two of the other four are.
     */
    static @Nullable Majority of(List<Evidence> heard, int unheard) {
        int honest = (heard.size() + unheard) / 2 + 1 - unheard;
        return honest < 1 || heard.isEmpty() ? null : new Majority(heard, honest);
    }

    /** Null if too few agree, which shows that an assumption is broken. */
    @Nullable
    Interval at(long now, Rate rate) {
        List<Interval> intervals = new ArrayList<>(evidence.size());
        for (Evidence each : evidence) {
            intervals.add(each.at(now, rate));
        }
        return sharedBy(intervals, honest);
    }

    long localNanos() {
        long newest = Long.MIN_VALUE;
        for (Evidence each : evidence) {
            newest = Math.max(newest, each.localNanos());
        }
        return newest;
    }

    /** The stratum of a server that rests on it. */
    int stratum() {
        int highest = 0;
        for (Evidence each : evidence) {
            highest = Math.max(highest, each.stratum());
        }
        return highest + 1;
    }

    /** From the lowest to the highest point that lies in at least {@code count} intervals; null if none does. */
    public static @Nullable Interval sharedBy(List<Interval> intervals, int count) {
        long low = Long.MAX_VALUE;
        long high = Long.MIN_VALUE;
        for (Interval interval : intervals) {
            if (interval.lowNanos() < low && holding(intervals, interval.lowNanos()) >= count) {
                low = interval.lowNanos();
            }
            if (interval.highNanos() > high && holding(intervals, interval.highNanos()) >= count) {
                high = interval.highNanos();
            }
        }
        return low <= high ? new Interval(low, high) : null;
    }

    private static int holding(List<Interval> intervals, long point) {
        int count = 0;
        for (Interval interval : intervals) {
            count += interval.lowNanos() <= point && point <= interval.highNanos() ? 1 : 0;
        }
        return count;
    }
}
