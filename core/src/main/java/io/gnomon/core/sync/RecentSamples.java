package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A source's last few samples, and the hard interval that follows from them without any model of the noise. */
final class RecentSamples {
    private static final int CAPACITY = 8;
    private static final int MEDIAN_OF = 5;

    /** A reference clock's interval is at least this many times its mean change from one sample to the next. */
    private static final double JITTERS = 4;

    private static final int JITTER_MEMORY = 32;
    private static final double LEAST_JITTER_SECONDS = 1e-9;

    /** Enough to make a clock too distant. A few jumps of hours would otherwise shut it out for hundreds of samples. */
    private static final double MOST_JITTER_SECONDS = 0.5;

    /** The fastest change of frequency that a reference clock's newest sample is given credit for. */
    private static final double SUDDEN_FREQUENCY = 100e-6;

    /** Bounds that differ by more than this factor come from different ways of measuring. */
    private static final double OTHER_METHOD = 10;

    /** What became of a sample. */
    enum Fit {
        CONTINUES,
        /** No oscillator could explain it, so it is held back until the next one confirms it. */
        SUSPECT,
        /** It confirms the suspect: the source's clock or the local one has jumped. */
        JUMPED
    }

    private final boolean isNetwork;

    /** Newest first. */
    private final List<BoundedSample> samples = new ArrayList<>();

    private Resolution resolution = new Resolution();
    private @Nullable BoundedSample suspect;
    private long supersededLocalNanos = Long.MIN_VALUE;
    private double jitterSeconds;

    /** The frequency against which the jitter was measured, averaged as the jitter is. */
    private double jitterFrequency;

    private int changes;
    private long strays;

    RecentSamples(boolean isNetwork) {
        this.isNetwork = isNetwork;
    }

    Fit add(BoundedSample next, Oscillator oscillator) {
        BoundedSample held = suspect;
        suspect = null;
        if (!isNetwork && !samples.isEmpty()) {
            Measurement last = held == null ? newest() : held.measurement();
            resolution.add(
                    changeSeconds(last, next.measurement(), oscillator),
                    next.measurement().localNanos());
        }
        if (samples.isEmpty() || couldFollow(newest(), next.measurement(), oscillator)) {
            strays += held == null ? 0 : 1;
            append(next, oscillator);
            return Fit.CONTINUES;
        }
        if (held == null || !couldFollow(held.measurement(), next.measurement(), oscillator)) {
            // Far more noise than the source admits to must not shut it out for good.
            if (held != null && !isNetwork) {
                learnJitter(held.measurement(), next.measurement(), oscillator);
            }
            strays += held == null ? 0 : 1;
            suspect = next;
            return Fit.SUSPECT;
        }
        samples.clear();
        append(held, oscillator);
        append(next, oscillator);
        return Fit.JUMPED;
    }

    void clear() {
        samples.clear();
        suspect = null;
    }

    /** The local clock may have jumped, so the samples so far count only until there is a later one. */
    void supersede(long localNanos) {
        supersededLocalNanos = localNanos;
    }

    List<BoundedSample> oldestFirst() {
        return samples.reversed();
    }

    int size() {
        return samples.size();
    }

    /** Whether a full set of samples has come since this instant. */
    boolean isRenewedSince(long localNanos) {
        return samples.size() == CAPACITY && samples.getLast().measurement().localNanos() > localNanos;
    }

    long strays() {
        return strays;
    }

    /** The newest that is not held back. */
    Measurement newest() {
        return samples.getFirst().measurement();
    }

    /** Where a sample that is held back puts the truth; null if there is none. */
    @Nullable
    Interval suspectAt(long now, Oscillator oscillator) {
        return suspect == null ? null : project(suspect, now, oscillator);
    }

    Correctness read(long nowLocalNanos, Oscillator oscillator) {
        return isNetwork ? tightest(nowLocalNanos, oscillator) : median(nowLocalNanos, oscillator);
    }

    /** What was proved when the newest sample was taken. A server's one sample owes nothing to the oscillator. */
    Interval latestInterval(Oscillator oscillator) {
        long then = newest().localNanos();
        return isNetwork
                ? project(samples.getFirst(), then, oscillator)
                : median(then, oscillator).cover();
    }

    /** The narrowest interval among the samples that no later one contradicts. */
    private Correctness tightest(long now, Oscillator oscillator) {
        BoundedSample chosen = samples.getFirst();
        Interval best = project(chosen, now, oscillator);
        Interval common = best;
        for (int age = 1; counts(age); age++) {
            Interval older = project(samples.get(age), now, oscillator);
            if (!older.overlaps(common)) {
                break;
            }
            common = common.intersection(older);
            if (older.radiusSeconds() < best.radiusSeconds()) {
                best = older;
                chosen = samples.get(age);
            }
        }
        // One wild reply may widen the bound, but not so far that it alone ends synchronisation.
        Interval wild = suspectAt(now, oscillator);
        Interval cover = wild != null && wild.overlaps(best.widened(1)) ? best.hull(wild) : best;
        Measurement measurement = chosen.measurement();
        return new Correctness(
                measurement.offsetNanosAt(now, oscillator.frequency()),
                best,
                cover,
                measurement.pathDistanceSeconds()
                        + measurement.rootDistanceSeconds()
                        + Math.max(chosen.earlierSeconds(), chosen.laterSeconds()),
                measurement.delaySeconds(),
                jitterSeconds);
    }

    /** A driver's bound does not cover a late interrupt, so the middle sample speaks for a reference clock. */
    private Correctness median(long now, Oscillator oscillator) {
        long[] offsets = new long[MEDIAN_OF];
        int count = 0;
        double boundSeconds = 0;
        double latencySeconds = 0;
        while (count < MEDIAN_OF && counts(count) && isSameMethod(samples.get(count), samples.getFirst())) {
            Measurement sample = samples.get(count).measurement();
            boundSeconds = Math.max(boundSeconds, sample.pathDistanceSeconds() + sample.rootDistanceSeconds());
            latencySeconds = Math.max(latencySeconds, samples.get(count).laterSeconds());
            offsets[count++] = sample.offsetNanosAt(now, oscillator.frequency());
        }
        long latest = offsets[0];
        Arrays.sort(offsets, 0, count);
        // More than half of the samples are no older than this, and the median lies between two of any such set.
        double ageSeconds = samples.get(count / 2).measurement().ageSeconds(now);
        Interval middle = new Interval(offsets[(count - 1) / 2], offsets[count / 2]);
        Interval interval = new BoundedSample(newest(), 0, latencySeconds)
                .stretch(middle.widened(Math.max(boundSeconds, scatterSeconds() - latencySeconds)
                        + ageSeconds * oscillator.tolerance()));
        Interval credible = interval.widened(ageSeconds * SUDDEN_FREQUENCY);
        Interval toward = Interval.around(Math.clamp(latest, credible.lowNanos(), credible.highNanos()), jitterSeconds);
        return new Correctness(
                middle.middleNanos(),
                interval,
                interval.hull(toward),
                Math.max(boundSeconds + latencySeconds, scatterSeconds()),
                0,
                jitterSeconds);
    }

    /** How far a reference clock's samples stray, whatever its driver claims. */
    double scatterSeconds() {
        return JITTERS * jitterSeconds + resolution.tickSeconds();
    }

    private boolean counts(int age) {
        return age < samples.size()
                && (samples.get(age).measurement().localNanos() > supersededLocalNanos
                        || newest().localNanos() <= supersededLocalNanos);
    }

    /** A source that has since widened its own bound casts doubt on what it said before. */
    private Interval project(BoundedSample sample, long now, Oscillator oscillator) {
        Measurement measurement = sample.measurement();
        return sample.stretch(Interval.around(
                measurement.offsetNanosAt(now, oscillator.frequency()),
                measurement.pathDistanceSeconds()
                        + Math.max(measurement.rootDistanceSeconds(), newest().rootDistanceSeconds())
                        + measurement.ageSeconds(now) * oscillator.tolerance()));
    }

    private boolean couldFollow(Measurement earlier, Measurement later, Oscillator oscillator) {
        // The estimate may be wrong, and must not rule out a legal rate.
        double rate = Oscillator.MAX_FREQUENCY + Math.max(oscillator.tolerance(), Math.abs(oscillator.frequency()));
        double allowedSeconds = earlier.pathDistanceSeconds()
                + earlier.rootDistanceSeconds()
                + later.pathDistanceSeconds()
                + later.rootDistanceSeconds()
                + (isNetwork ? 0 : 2 * scatterSeconds())
                + earlier.ageSeconds(later.localNanos()) * rate;
        return Math.abs(changeSeconds(earlier, later, oscillator)) <= allowedSeconds;
    }

    private void append(BoundedSample next, Oscillator oscillator) {
        if (!samples.isEmpty() && !isNetwork && !isSameMethod(samples.getFirst(), next)) {
            changes = 0;
            jitterSeconds = 0;
            resolution = new Resolution();
        } else if (!samples.isEmpty() && newest().localNanos() > supersededLocalNanos) {
            // A change across a jump of the local clock is no jitter of the source.
            learnJitter(newest(), next.measurement(), oscillator);
        }
        samples.addFirst(next);
        if (samples.size() > CAPACITY) {
            samples.removeLast();
        }
    }

    private void learnJitter(Measurement earlier, Measurement later, Oscillator oscillator) {
        double change = Math.min(Math.abs(changeSeconds(earlier, later, oscillator)), MOST_JITTER_SECONDS);
        double correction = Math.abs(oscillator.frequency() - jitterFrequency);
        if (correction > Oscillator.TOLERANCE
                && 2 * correction * earlier.ageSeconds(later.localNanos()) > jitterSeconds) {
            // Most of what passed for jitter was a wrong frequency.
            changes = 0;
        }
        if (changes >= CAPACITY) {
            change = Math.min(change, JITTERS * jitterSeconds + later.dispersionSeconds() + LEAST_JITTER_SECONDS);
        }
        changes = Math.min(changes + 1, JITTER_MEMORY);
        jitterSeconds += (change - jitterSeconds) / changes;
        jitterFrequency += (oscillator.frequency() - jitterFrequency) / changes;
    }

    private static double changeSeconds(Measurement earlier, Measurement later, Oscillator oscillator) {
        return nanosToSeconds(later.offsetNanos() - earlier.offsetNanosAt(later.localNanos(), oscillator.frequency()));
    }

    private static boolean isSameMethod(BoundedSample one, BoundedSample other) {
        double oneSeconds = one.measurement().dispersionSeconds() + one.laterSeconds();
        double otherSeconds = other.measurement().dispersionSeconds() + other.laterSeconds();
        return oneSeconds <= OTHER_METHOD * otherSeconds && otherSeconds <= OTHER_METHOD * oneSeconds;
    }
}
