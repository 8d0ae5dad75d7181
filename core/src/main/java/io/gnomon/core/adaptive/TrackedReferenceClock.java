package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import org.jspecify.annotations.Nullable;

/**
 * What the discipline knows of one reference clock. A receiver that loses its pulse falls back on its sentences, which
 * are far noisier and biased, so each way of measuring has its own filter, and the finer one calibrates the coarser.
 */
final class TrackedReferenceClock {
    private ReferenceClockFilter fine;
    private @Nullable ReferenceClockFilter coarse;

    /** The one of the two that took the latest sample. */
    private ReferenceClockFilter current;

    /** The fine filter's offset minus the coarse one's, as it was when the fine one was last the better. */
    private long calibrationNanos;

    private boolean isCoasting;
    private long outliers;

    TrackedReferenceClock(Measurement first, Oscillator prior) {
        fine = new ReferenceClockFilter(first, prior);
        current = fine;
    }

    void add(Measurement sample) {
        ReferenceClockFilter same =
                isSameMethod(fine, sample) ? fine : coarse != null && isSameMethod(coarse, sample) ? coarse : null;
        boolean wasFine = current.equals(fine);
        if (same != null) {
            current = same;
            outliers += same.add(sample) ? 1 : 0;
        }
        if (same != null && !Double.isFinite(same.offsetVariance(sample.localNanos()))) {
            fine = new ReferenceClockFilter(sample, Oscillator.UNKNOWN);
            coarse = null;
            current = fine;
        } else if (same == null) {
            current = new ReferenceClockFilter(sample, oscillator());
            boolean isFiner = sample.dispersionSeconds() < fine.latest().dispersionSeconds();
            fine = isFiner ? current : fine;
            coarse = isFiner ? null : current;
        }
        long now = sample.localNanos();
        isCoasting = !current.equals(fine)
                && (wasFine || isCoasting)
                && fine.offsetVariance(now) < current.offsetVariance(now);
        if (isCoasting || (wasFine && !current.equals(fine))) {
            calibrationNanos = fine.offsetNanos(now) - current.offsetNanos(now);
        }
    }

    long offsetNanos(long nowLocalNanos) {
        if (isCoasting || current.equals(fine)) {
            return fine.offsetNanos(nowLocalNanos);
        }
        double weight = OffsetEstimate.calibrationWeight(fine.latest().ageSeconds(nowLocalNanos));
        double most = current.maxBiasSeconds();
        double calibration = Math.clamp(nanosToSeconds(calibrationNanos), -most, most);
        return current.offsetNanos(nowLocalNanos) + secondsToNanos(weight * calibration);
    }

    /** Where it puts true time, in seconds from the given offset. */
    OffsetEstimate estimate(long nowLocalNanos, long originNanos) {
        return new OffsetEstimate(
                nanosToSeconds(offsetNanos(nowLocalNanos) - originNanos),
                current.offsetVariance(current.latest().localNanos()),
                current.maxBiasSeconds());
    }

    Oscillator oscillator() {
        return (isCoasting ? fine : current).oscillator();
    }

    long outliers() {
        return outliers;
    }

    private static boolean isSameMethod(ReferenceClockFilter filter, Measurement sample) {
        return filter.latest().isSameMethod(sample);
    }
}
