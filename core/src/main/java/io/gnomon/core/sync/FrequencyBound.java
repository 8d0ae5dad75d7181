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

    private record Offset(Interval interval, long localNanos) {}

    /** The mean rate over some span: its middle, and how far from that it can be. */
    private Oscillator mean = Oscillator.UNKNOWN;

    private long meanLocalNanos;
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
    void measure(Interval proved, long now) {
        Offset end = new Offset(proved, now);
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
        common = new Offset(expected.intersection(proved), now);
        Oscillator measured = longer;
        if (nextStart == null
                || shorter.tolerance() <= Math.max(GOOD_ENOUGH, longer.tolerance())
                || nanosToSeconds(now - nextStart.localNanos()) > LONGEST_SPAN_SECONDS) {
            start = nextStart;
            nextStart = end;
            measured = shorter;
        } else if (proved.radiusSeconds() < nextStart.interval().radiusSeconds() / 2) {
            nextStart = end;
        }
        double ageing = GOOD_ENOUGH * nanosToSeconds(now - meanLocalNanos) / LONGEST_SPAN_SECONDS;
        if (measured.tolerance() <= Math.max(GOOD_ENOUGH, mean.tolerance() + ageing)) {
            mean = measured;
            meanLocalNanos = now;
        }
    }

    void forget() {
        mean = Oscillator.UNKNOWN;
        forgetOffsets();
    }

    /** Offsets from before a jump cannot be compared with those after it. */
    void forgetOffsets() {
        start = null;
        nextStart = null;
        common = null;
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
