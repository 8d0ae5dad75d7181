package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.adaptive.TickDetector;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.proof.Rate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A source's last few samples, and the choice of one to speak for it. That choice can only widen its interval. */
final class RecentSamples {
    private static final int CAPACITY = 8;
    private static final int MEDIAN_OF = 5;

    /** A reference clock's interval is at least this many times its mean change from one sample to the next. */
    private static final double JITTERS = 4;

    private static final int JITTER_MEMORY = 32;
    private static final double LEAST_JITTER_SECONDS = 1e-9;

    /** The most that one change adds to the jitter. A jump of hours would shut a clock out for hundreds of samples. */
    private static final double MOST_JITTER_SECONDS = 0.5;

    enum Fit {
        CONTINUES,
        /** No oscillator could explain it, so it is held back until the next one comes. */
        SUSPECT,
        /** The suspect was no stray: the source's clock or the local one has jumped. */
        JUMPED
    }

    private final boolean isNetwork;

    /** Newest first. */
    private final List<BoundedSample> samples = new ArrayList<>();

    private TickDetector ticks = new TickDetector();
    private long originNanos;
    private @Nullable BoundedSample suspect;
    private long supersededLocalNanos = Long.MIN_VALUE;
    private double jitterSeconds;

    /** Of the last change, in seconds per second. */
    private double slope = Double.NaN;

    private int changes;
    private long strays;

    RecentSamples(boolean isNetwork) {
        this.isNetwork = isNetwork;
    }

    Fit add(BoundedSample next, Oscillator oscillator) {
        BoundedSample held = suspect;
        suspect = null;
        originNanos = samples.isEmpty() ? next.measurement().offsetNanos() : originNanos;
        ticks.add(
                nanosToSeconds(next.localNanos()),
                nanosToSeconds(next.measurement().offsetNanos() - originNanos));
        if (samples.isEmpty() || couldFollow(newest(), next, oscillator)) {
            strays += held == null ? 0 : 1;
            append(next, oscillator);
            return Fit.CONTINUES;
        }
        if (held != null && (isNetwork || couldFollow(held, next, oscillator))) {
            samples.clear();
            append(held, oscillator);
            append(next, oscillator);
            return Fit.JUMPED;
        }
        suspect = next;
        if (held != null) {
            // Two suspects that do not fit each other are noise. Learn it, or the clock is shut out for good.
            learnJitter(held, next, oscillator);
            strays++;
        }
        return Fit.SUSPECT;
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

    long strays() {
        return strays;
    }

    void countStray() {
        strays++;
    }

    boolean hasSuspect() {
        return suspect != null;
    }

    /** The newest that is not held back. */
    BoundedSample newest() {
        return samples.getFirst();
    }

    double jitterSeconds() {
        return jitterSeconds;
    }

    /**
     * How far a reference clock's samples stray, whatever its driver claims. 0 for a server, whose delay covers that.
     */
    double scatterSeconds() {
        return isNetwork ? 0 : JITTERS * jitterSeconds + ticks.tick();
    }

    /** The mean rate from its oldest to its newest sample. One liar can bend it, so the proof never uses it. */
    Rate ownRate() {
        BoundedSample oldest = samples.getLast();
        long nanos = newest().localNanos() - oldest.localNanos();
        return nanos > 0
                ? Rate.between(oldest.interval(scatterSeconds()), newest().interval(scatterSeconds()), nanos)
                : Rate.ANY;
    }

    Testimony testimony(Rate rate, double frequency) {
        return isNetwork ? tightest(rate) : median(frequency);
    }

    /** The narrowest among the samples that no later one contradicts. */
    private Testimony tightest(Rate rate) {
        BoundedSample chosen = newest();
        Interval common = chosen.interval(0);
        double radiusSeconds = common.radiusSeconds();
        for (int age = 1; counts(age); age++) {
            BoundedSample older = samples.get(age);
            Interval carried = rate.carry(doubted(older), newest().localNanos() - older.localNanos());
            if (!carried.overlaps(common)) {
                break;
            }
            common = common.intersection(carried);
            if (carried.radiusSeconds() < radiusSeconds) {
                radiusSeconds = carried.radiusSeconds();
                chosen = older;
            }
        }
        Interval interval = doubted(chosen);
        long offsetNanos = chosen.measurement().offsetNanos();
        double boundSeconds = interval.farthestSeconds(offsetNanos);
        // A suspect may be right, so it is covered too, unless over 1 s away: that alone could end synchronisation.
        if (suspect != null && suspect.interval(1).overlaps(interval)) {
            interval = interval.hull(rate.carry(suspect.interval(0), chosen.localNanos() - suspect.localNanos()));
        }
        return new Testimony(chosen.measurement(), interval, offsetNanos, boundSeconds);
    }

    /** If a server's root distance has grown from 1 to 5 ms since a sample, that sample is widened by the 4 ms. */
    private Interval doubted(BoundedSample sample) {
        return sample.interval(newest().measurement().rootDistanceSeconds()
                - sample.measurement().rootDistanceSeconds());
    }

    /**
     * A late interrupt is beyond a driver's bound, so the newest interval is stretched to the median of the last five.
     */
    private Testimony median(double frequency) {
        BoundedSample newest = newest();
        long[] offsets = new long[MEDIAN_OF];
        int count = 0;
        for (; count < MEDIAN_OF && counts(count) && isSameMethod(samples.get(count), newest); count++) {
            offsets[count] = samples.get(count).measurement().offsetNanosAt(newest.localNanos(), frequency);
        }
        long newestNanos = offsets[0];
        Arrays.sort(offsets, 0, count);
        long medianNanos = new Interval(offsets[(count - 1) / 2], offsets[count / 2]).middleNanos();
        Interval own = newest.interval(scatterSeconds() - newest.radiusSeconds() - newest.laterSeconds());
        Interval stretched = new Interval(
                own.lowNanos() + Math.min(0, medianNanos - newestNanos),
                own.highNanos() + Math.max(0, medianNanos - newestNanos));
        return new Testimony(newest.measurement(), stretched, medianNanos, own.farthestSeconds(newestNanos));
    }

    private boolean counts(int age) {
        return age < samples.size() && (age == 0 || samples.get(age).localNanos() > supersededLocalNanos);
    }

    private boolean couldFollow(BoundedSample earlier, BoundedSample later, Oscillator oscillator) {
        double driftSeconds = earlier.measurement().ageSeconds(later.localNanos())
                * (Oscillator.MAX_FREQUENCY + oscillator.tolerance());
        return Math.abs(changeSeconds(earlier, later, oscillator))
                <= earlier.radiusSeconds() + later.radiusSeconds() + 2 * scatterSeconds() + driftSeconds;
    }

    private void append(BoundedSample next, Oscillator oscillator) {
        if (!samples.isEmpty() && !isNetwork && !isSameMethod(newest(), next)) {
            changes = 0;
            jitterSeconds = 0;
            ticks = new TickDetector();
        } else if (!samples.isEmpty() && newest().localNanos() > supersededLocalNanos) {
            // A change across a jump of the local clock is no jitter of the source.
            learnJitter(newest(), next, oscillator);
        }
        samples.addFirst(next);
        if (samples.size() > CAPACITY) {
            samples.removeLast();
        }
    }

    private void learnJitter(BoundedSample earlier, BoundedSample later, Oscillator oscillator) {
        double change = changeSeconds(earlier, later, oscillator);
        // A wrong frequency adds the same change to each sample, so only what differs from the last change is jitter.
        double gapSeconds = earlier.measurement().ageSeconds(later.localNanos());
        double unexplained = change - slope * gapSeconds;
        boolean isFirst = Double.isNaN(unexplained);
        slope = gapSeconds > 0 ? change / gapSeconds : Double.NaN;
        if (isFirst && !oscillator.isKnown() && suspect == null) {
            return;
        }
        change = Math.min(Math.min(Math.abs(change), isFirst ? 1 : Math.abs(unexplained)), MOST_JITTER_SECONDS);
        if (changes >= CAPACITY) {
            change = Math.min(
                    change, JITTERS * jitterSeconds + later.measurement().dispersionSeconds() + LEAST_JITTER_SECONDS);
        }
        changes = Math.min(changes + 1, JITTER_MEMORY);
        jitterSeconds += (change - jitterSeconds) / changes;
    }

    private static double changeSeconds(BoundedSample earlier, BoundedSample later, Oscillator oscillator) {
        return nanosToSeconds(later.measurement().offsetNanos()
                - earlier.measurement().offsetNanosAt(later.localNanos(), oscillator.frequency()));
    }

    private static boolean isSameMethod(BoundedSample one, BoundedSample other) {
        return one.withLatencyAsDispersion().isSameMethod(other.withLatencyAsDispersion());
    }
}
