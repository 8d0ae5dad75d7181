package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import org.jspecify.annotations.Nullable;

/** What one source's intervals, some time apart, prove about the local clock's rate if the source is honest. */
final class FrequencyBound {
    /** A measurement this good is not worth a longer span, over which the oscillator would have more time to wander. */
    private static final double GOOD_ENOUGH = 1e-6;

    /** No span starts afresh less often than this, and a measurement counts as worse by GOOD_ENOUGH for each. */
    private static final double LONGEST_SPAN_SECONDS = 12 * 3600;

    /** @param rootDistanceSeconds the part of the interval's radius that the source itself stated */
    private record Offset(Interval interval, double rootDistanceSeconds, long localNanos) {

        /** A source that has since widened its own bound casts doubt on what it said before. */
        Offset doubtedBy(Offset later) {
            double growthSeconds = later.rootDistanceSeconds - rootDistanceSeconds;
            return growthSeconds > 0
                    ? new Offset(interval.widened(growthSeconds), later.rootDistanceSeconds, localNanos)
                    : this;
        }
    }

    private record Span(Offset first, Offset last) {}

    /** The span that proves the most. */
    private @Nullable Span best;

    /** The mean rate over that span: its middle, and how far from that it can be. */
    private Oscillator mean = Oscillator.UNKNOWN;

    private @Nullable Offset start;

    /** Takes the place of the start when it is as good. */
    private @Nullable Offset nextStart;

    /** What all the offsets since the start have in common, each carried forward at the rates that were open. */
    private @Nullable Offset common;

    FrequencyRange proved() {
        double reach = mean.tolerance() + Oscillator.TOLERANCE;
        return FrequencyRange.between(mean.frequency() - reach, mean.frequency() + reach);
    }

    /** @param proved holds the true offset now */
    void measure(Interval proved, double rootDistanceSeconds, long now) {
        Offset end = new Offset(proved, rootDistanceSeconds, now);
        doubtEarlierOffsets(end);
        Oscillator longer = between(start, end);
        Oscillator shorter = between(nextStart, end);
        // A long span hides a recent change of rate in its mean, so every earlier offset is a test of this one.
        Interval expected = common == null
                ? proved
                : ErrorBound.carry(common.interval(), now - common.localNanos(), proved().middle());
        if (!expected.overlaps(proved) || isContradictedBy(longer) || isContradictedBy(shorter)) {
            // A clock has jumped, or the rate has. Which of them is not known, so the rate is not either.
            forget();
            return;
        }
        common = new Offset(expected.intersection(proved), rootDistanceSeconds, now);
        if (nextStart == null
                || shorter.tolerance() <= Math.max(GOOD_ENOUGH, longer.tolerance())
                || nanosToSeconds(now - nextStart.localNanos()) > LONGEST_SPAN_SECONDS) {
            start = nextStart;
            nextStart = end;
        } else if (proved.radiusSeconds() < nextStart.interval().radiusSeconds() / 2) {
            nextStart = end;
        }
        Oscillator measured = between(start, end);
        double ageSeconds = best == null ? 0 : nanosToSeconds(now - best.last().localNanos());
        double ageing = GOOD_ENOUGH * ageSeconds / LONGEST_SPAN_SECONDS;
        if (start != null && measured.tolerance() <= Math.max(GOOD_ENOUGH, mean.tolerance() + ageing)) {
            best = new Span(start, end);
            mean = measured;
        }
    }

    void forget() {
        best = null;
        mean = Oscillator.UNKNOWN;
        forgetOffsets();
    }

    /** Offsets from before a jump cannot be compared with those after it. */
    void forgetOffsets() {
        start = null;
        nextStart = null;
        common = null;
    }

    private void doubtEarlierOffsets(Offset latest) {
        start = start == null ? null : start.doubtedBy(latest);
        nextStart = nextStart == null ? null : nextStart.doubtedBy(latest);
        if (best != null) {
            best = new Span(best.first().doubtedBy(latest), best.last().doubtedBy(latest));
            mean = between(best.first(), best.last());
        }
    }

    private boolean isContradictedBy(Oscillator measured) {
        return Math.abs(measured.frequency() - mean.frequency())
                > measured.tolerance() + mean.tolerance() + Oscillator.TOLERANCE;
    }

    private static Oscillator between(@Nullable Offset start, Offset end) {
        if (start == null || end.localNanos() <= start.localNanos()) {
            return new Oscillator(0, Double.POSITIVE_INFINITY);
        }
        double seconds = nanosToSeconds(end.localNanos() - start.localNanos());
        return new Oscillator(
                nanosToSeconds(end.interval().middleNanos() - start.interval().middleNanos()) / seconds,
                (start.interval().radiusSeconds() + end.interval().radiusSeconds()) / seconds);
    }
}
