package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;

/**
 * A proved difference between a source and a reference. Intervals widen with age until any two overlap, so it takes
 * more than an overlap to show that the difference is gone.
 *
 * @param range the source minus the reference, which does not include zero
 * @param localNanos when it was last seen
 */
record Discrepancy(Interval range, long localNanos) {

    static Discrepancy between(Interval source, Interval reference, long now) {
        return new Discrepancy(difference(source, reference), now);
    }

    /** Whether the two now agree, and so closely that they cannot still differ as they did. */
    boolean isRuledOutBy(Interval source, Interval reference) {
        return source.overlaps(reference) && !difference(source, reference).overlaps(range);
    }

    /** Whether the two now agree, and differ by far less than they did. This is likely, where the other is proof. */
    boolean isUnlikelyGiven(Interval source, Interval reference) {
        Interval difference = difference(source, reference);
        return source.overlaps(reference)
                && difference.nearestSeconds(range.middleNanos()) > 0
                && 3 * Math.abs(difference.middleNanos()) < Math.abs(range.middleNanos());
    }

    /** Where the truth is, whether the source that gives this interval has mended or its error has as much as doubled. */
    Interval allowFor(Interval source) {
        return source.hull(difference(difference(source, range), range));
    }

    private static Interval difference(Interval one, Interval other) {
        return new Interval(one.lowNanos() - other.highNanos(), one.highNanos() - other.lowNanos());
    }
}
