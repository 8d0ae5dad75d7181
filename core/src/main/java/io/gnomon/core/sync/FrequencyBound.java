package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one source's intervals, some time apart, prove about the local clock's rate if the source is honest. */
final class FrequencyBound {
    /** A measurement this good is not worth a longer span, over which the oscillator would have more time to wander. */
    private static final double GOOD_ENOUGH = 1e-6;

    /** A measurement counts as worse by GOOD_ENOUGH each time that it gets this much older. */
    private static final double AGEING_SECONDS = 12 * 3600;

    private static final double LONGEST_SPAN_SECONDS = 24 * 3600;
    private static final int CAPACITY = 12;

    /** @param rootDistanceSeconds the part of the interval's radius that the source itself stated */
    private record Offset(Interval interval, double rootDistanceSeconds, long localNanos) {
        /** A source that has since widened its own bound casts doubt on what it said before. */
        Offset doubtedBy(Offset later) {
            double growthSeconds = later.rootDistanceSeconds - rootDistanceSeconds;
            return growthSeconds > 0
                    ? new Offset(interval.widened(growthSeconds), later.rootDistanceSeconds, localNanos)
                    : this;
        }

        double secondsUntil(Offset later) {
            return nanosToSeconds(later.localNanos - localNanos);
        }

        /** The mean rate from here to there: its middle, and how far from that it can be. */
        Oscillator rateUntil(Offset later) {
            double seconds = secondsUntil(later);
            return new Oscillator(
                    nanosToSeconds(later.interval.middleNanos() - interval.middleNanos()) / seconds,
                    (interval.radiusSeconds() + later.interval.radiusSeconds()) / seconds);
        }
    }

    /** @param jumpSeconds how much of the change from first to last may have been a jump, and no rate */
    private record Span(Offset first, Offset last, double jumpSeconds) {
        Span doubtedBy(Offset later) {
            return new Span(first.doubtedBy(later), last.doubtedBy(later), jumpSeconds);
        }

        /** A later jump may have ended an error that grew during this span. */
        Span doubtedBy(Span later) {
            return new Span(first, last, Math.max(jumpSeconds, later.jumpSeconds));
        }

        Oscillator rate() {
            Oscillator mean = first.rateUntil(last);
            return new Oscillator(mean.frequency(), Math.max(mean.tolerance(), jumpSeconds / first.secondsUntil(last)));
        }
    }

    /** Where a span may start: oldest first, and spread about evenly in time. */
    private final List<Offset> offsets = new ArrayList<>();

    /** What all the offsets so far have in common, each carried forward at the rates that were open. */
    private @Nullable Offset common;

    /** The span that proves the most. */
    private @Nullable Span best;

    private FrequencyRange proved = FrequencyRange.ANY;

    FrequencyRange proved() {
        return proved;
    }

    /** @param interval holds the true offset now */
    void measure(Interval interval, double rootDistanceSeconds, long now) {
        if (!offsets.isEmpty() && now <= offsets.getLast().localNanos()) {
            return;
        }
        Offset end = new Offset(interval, rootDistanceSeconds, now);
        offsets.replaceAll(offset -> offset.doubtedBy(end));
        if (best != null) {
            adopt(best.doubtedBy(end));
        }
        // A long span hides a recent change of rate in its mean, so every earlier offset is a test of this one.
        Interval expected = common == null
                ? interval
                : ErrorBound.carry(common.interval(), now - common.localNanos(), proved.middle());
        if (!expected.overlaps(interval) || isAnyRateRuledOut(end)) {
            // A clock has jumped, or the rate has. Which of them is not known, so the rate is not either.
            forget();
            return;
        }
        common = new Offset(expected.intersection(interval), rootDistanceSeconds, now);
        if (!offsets.isEmpty()) {
            Span span = bestSpanTo(end);
            Span earlier = best == null ? span : best.doubtedBy(span);
            adopt(span.rate().tolerance() <= toleranceToBeat(earlier, end) ? span : earlier);
        }
        keep(end);
    }

    void forget() {
        best = null;
        proved = FrequencyRange.ANY;
        forgetOffsets();
    }

    /** Offsets from before a jump cannot be compared with those after it. */
    void forgetOffsets() {
        offsets.clear();
        common = null;
    }

    private void adopt(Span span) {
        best = span;
        Oscillator mean = span.rate();
        double reach = mean.tolerance() + Oscillator.TOLERANCE;
        proved = FrequencyRange.between(mean.frequency() - reach, mean.frequency() + reach);
    }

    private static double toleranceToBeat(Span span, Offset end) {
        double ageing = GOOD_ENOUGH * span.last().secondsUntil(end) / AGEING_SECONDS;
        return Math.max(GOOD_ENOUGH, span.rate().tolerance() + ageing);
    }

    private boolean isAnyRateRuledOut(Offset end) {
        for (Offset offset : offsets) {
            Oscillator mean = offset.rateUntil(end);
            if (mean.frequency() + mean.tolerance() < proved.lowest()
                    || mean.frequency() - mean.tolerance() > proved.highest()) {
                return true;
            }
        }
        return false;
    }

    /** If that is good enough, this drops the offsets before it. */
    private Span bestSpanTo(Offset end) {
        int start = 0;
        double least = Double.POSITIVE_INFINITY;
        for (int index = 0; index < offsets.size(); index++) {
            double tolerance =
                    Math.max(GOOD_ENOUGH, offsets.get(index).rateUntil(end).tolerance());
            if (tolerance <= least) {
                least = tolerance;
                start = index;
            }
        }
        Span span = new Span(offsets.get(start), end, jumpSeconds(start, end));
        if (least <= GOOD_ENOUGH) {
            offsets.subList(0, start).clear();
        }
        return span;
    }

    /**
     * A jump can be too small for the intervals to prove it, and still tilt a span. It puts the offsets on its two
     * sides at least half its size apart, measured from the span's line, beyond what the counter's wander and a vaguer
     * sample explain.
     */
    private double jumpSeconds(int start, Offset end) {
        Offset first = offsets.get(start);
        double frequency = first.rateUntil(end).frequency();
        double radiusSeconds =
                Math.min(first.interval().radiusSeconds(), end.interval().radiusSeconds());
        double aboveSeconds = 0;
        double belowSeconds = 0;
        for (Offset inner : offsets.subList(start + 1, offsets.size())) {
            double elapsedSeconds = first.secondsUntil(inner);
            double offLineSeconds = (first.rateUntil(inner).frequency() - frequency) * elapsedSeconds;
            double wanderSeconds =
                    Oscillator.TOLERANCE * elapsedSeconds * inner.secondsUntil(end) / first.secondsUntil(end);
            double vaguerSeconds = Math.max(0, inner.interval().radiusSeconds() - radiusSeconds);
            aboveSeconds = Math.max(aboveSeconds, offLineSeconds - wanderSeconds - vaguerSeconds);
            belowSeconds = Math.max(belowSeconds, -offLineSeconds - wanderSeconds - vaguerSeconds);
        }
        return 2 * (aboveSeconds + belowSeconds);
    }

    /** Makes room by dropping one of the two offsets that are closest in time: the later, unless it is far sharper. */
    private void keep(Offset end) {
        offsets.removeIf(offset -> offset.secondsUntil(end) > LONGEST_SPAN_SECONDS);
        if (offsets.size() == CAPACITY) {
            int later = 1;
            for (int index = 2; index < CAPACITY; index++) {
                later = gapSeconds(index) < gapSeconds(later) ? index : later;
            }
            boolean isEarlierVaguer = offsets.get(later - 1).interval().radiusSeconds()
                    > 2 * offsets.get(later).interval().radiusSeconds();
            offsets.remove(isEarlierVaguer ? later - 1 : later);
        }
        offsets.add(end);
    }

    private double gapSeconds(int later) {
        return offsets.get(later - 1).secondsUntil(offsets.get(later));
    }
}
