package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;
import static io.gnomon.core.adaptive.Tuning.Departures.OUTLIERS_BEFORE_FOLLOWING;
import static io.gnomon.core.adaptive.Tuning.Tolerance.DEVIATIONS;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;

/** Estimates the local clock from one reference clock's samples, all taken in the same way. */
final class ReferenceClockFilter {
    private final Measurement origin;
    private final FirstSamples first;
    private final ReferenceClockNoise noise = new ReferenceClockNoise();
    private final FrequencyTolerance tolerance;
    private Measurement latest;
    private FilterBank bank;
    private DepartureGuard guard;
    private KalmanState estimate;
    private Oscillator oscillator;
    private int outlierRun;
    private double outlierRunStartSeconds;

    ReferenceClockFilter(Measurement start, Oscillator prior) {
        origin = start;
        tolerance = new FrequencyTolerance(prior);
        latest = start;
        first = new FirstSamples(prior);
        noise.measure(0, 0, start.dispersionSeconds());
        bank = first.add(start, noise.density());
        guard = new DepartureGuard(bank);
        estimate = bank.combined();
        oscillator = tolerance.update(estimate, interval(), start.localNanos());
    }

    /** Returns whether the sample was an outlier. */
    boolean add(Measurement sample) {
        latest = sample;
        double offset = offsetOf(sample);
        noise.measure(secondsOf(sample), offset, sample.dispersionSeconds());
        boolean isOutlier = false;
        if (noise.isStarting()) {
            bank = first.add(sample, noise.density());
            guard = new DepartureGuard(bank);
            estimate = bank.combined();
        } else {
            isOutlier = filter(sample, offset);
        }
        double unfollowed = Math.abs(bank.combined().frequency - estimate.frequency);
        oscillator =
                FrequencyTolerance.widened(tolerance.update(estimate, interval(), sample.localNanos()), unfollowed);
        return isOutlier;
    }

    long offsetNanos(long nowLocalNanos) {
        double seconds = estimate.offsetAfter(nanosToSeconds(nowLocalNanos - bank.localNanos())) + noise.centre();
        return origin.offsetNanos() + secondsToNanos(seconds);
    }

    /** The variance of the offset at this instant, which grows while no sample comes. */
    double offsetVariance(long nowLocalNanos) {
        if (nowLocalNanos <= bank.localNanos()) {
            return estimate.offsetVariance;
        }
        KalmanState state = estimate.copy();
        state.advance(nanosToSeconds(nowLocalNanos - bank.localNanos()), bank.likeliestWander());
        return state.offsetVariance;
    }

    /** The most that is wrong with the samples in a way that averaging cannot cure. */
    double maxBiasSeconds() {
        return latest.dispersionSeconds() + latest.rootDistanceSeconds() + Math.sqrt(noise.leastVariance());
    }

    Oscillator oscillator() {
        return oscillator;
    }

    Measurement latest() {
        return latest;
    }

    private boolean filter(Measurement sample, double offset) {
        double seconds = nanosToSeconds(sample.localNanos() - bank.localNanos());
        bank.advanceTo(sample.localNanos());
        KalmanState expected = guard.estimate(bank);
        followIfLost(secondsOf(sample), offset);
        boolean isOutlier = bank.update(offset, noise.density(), true);
        outlierRun = isOutlier ? outlierRun + 1 : 0;
        bank = guard.judge(bank, offset - noise.centre(), noise.leastVariance());
        boolean mayRefine = !isOutlier && !guard.isDeparting() && noise.slowVariance() > 0;
        estimate = mayRefine ? refined(offset, seconds) : guard.estimate(bank);
        noise.learn(
                guard.isOutside() ? estimate.offset + noise.centre() : offset,
                offset - expected.offset,
                expected.offsetVariance);
        return isOutlier || guard.isOutside();
    }

    /** A run of outliers is a step in the source or a jump in frequency, so the filters are opened to both. */
    private void followIfLost(double seconds, double offset) {
        if (outlierRun >= OUTLIERS_BEFORE_FOLLOWING) {
            double innovation = offset - noise.centre() - bank.combined().offset;
            bank.widen(innovation, innovation / Math.max(1, seconds - outlierRunStartSeconds));
            outlierRun = 0;
        }
        outlierRunStartSeconds = outlierRun == 0 ? seconds : outlierRunStartSeconds;
    }

    /**
     * The bank is told that periodic noise is larger than it is, or it would follow that noise as the oscillator's
     * wander. That makes the bank slow, so the served estimate comes from one more filter, which has the bank's wander
     * and the noise at its real size.
     */
    private KalmanState refined(double offset, double seconds) {
        KalmanState state = estimate.copy();
        state.advance(Math.max(0, seconds), bank.likeliestWander());
        double gain = state.offsetVariance / (state.offsetVariance + noise.slowVariance());
        state.revise(gain * (offset - noise.centre() - state.offset), gain * noise.slowVariance());
        return state;
    }

    /** Where true time lay at the latest sample, allowing for the driver's bound and for the noise. */
    private Interval interval() {
        double deviation = Math.sqrt(noise.leastVariance());
        return Interval.around(latest.offsetNanos(), maxBiasSeconds() + DEVIATIONS * deviation);
    }

    private double offsetOf(Measurement sample) {
        return nanosToSeconds(sample.offsetNanos() - origin.offsetNanos());
    }

    private double secondsOf(Measurement sample) {
        return nanosToSeconds(sample.localNanos() - origin.localNanos());
    }
}
