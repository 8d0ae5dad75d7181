package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where UTC is proved to be. The root distance of a reply is the distance from the served clock to the far end of this
 * interval, so it holds the truth whenever the interval does. That is so if:
 *
 * <ol>
 *   <li>more than half of the sources that vote are honest, which means that UTC lies within the bounds that they
 *       state, and so is any reference clock that no other source contradicts;
 *   <li>the local clock runs, at a rate that is within 500 ppm of nominal and varies by no more than 15 ppm;
 *   <li>a leap second is in the leap file, or most sources announce it.
 * </ol>
 *
 * <p>Only new samples from a majority replace the interval. Everything else can only widen it, or void it.
 */
final class ErrorBound {
    private @Nullable Interval proved;
    private long provedLocalNanos;
    private Oscillator oscillator = Oscillator.UNKNOWN;

    /** How far the local clock may have jumped unseen, as a range around zero; null if there is no sign of it. */
    private @Nullable Interval possibleJump;

    private long jumpLocalNanos;

    /**
     * Takes in what a majority says of the present.
     *
     * @param hasNewSample otherwise it differs from the last only by who has dropped out, which is no evidence
     */
    void update(Truechimers majority, boolean hasNewSample, Oscillator hard, long now) {
        if (majority.sampledLocalNanos() > jumpLocalNanos) {
            possibleJump = null;
        }
        if (hasNewSample || proved == null) {
            proved = majority.truth();
            provedLocalNanos = now;
            oscillator = hard;
        } else if (!carried(proved, now).overlaps(majority.truth())) {
            proved = carried(proved, now).hull(majority.truth());
            provedLocalNanos = now;
        }
    }

    /** UTC may have moved against the local clock by anything in this range. That stands until new samples decide. */
    void suspectJump(Interval rangeNanos, long now) {
        possibleJump = possibleJump == null ? rangeNanos : sum(possibleJump, rangeNanos);
        jumpLocalNanos = now;
    }

    /**
     * How long the machine was paused, if a clock at this offset is right to within the slack; null if it is not ahead.
     * The served time can lie beyond the proved interval, so the pause is measured from whichever is earlier.
     */
    @Nullable
    Interval pauseShownBy(long offsetNanos, long slackNanos, long servedNanos, long now) {
        Interval held = Objects.requireNonNullElse(at(now), new Interval(servedNanos, servedNanos));
        return offsetNanos - Math.min(servedNanos, held.highNanos()) > HostOffset.LEAST_JUMP_NANOS
                ? new Interval(0, offsetNanos + slackNanos - Math.min(servedNanos, held.lowNanos()))
                : null;
    }

    /** The rate may be wrong, so the bound grows at the fastest unless a majority renews it. */
    void doubtFrequency(long now) {
        if (proved != null) {
            proved = carried(proved, now);
            provedLocalNanos = now;
            oscillator = FrequencyRange.ANY.widen(oscillator);
        }
    }

    /** The local clock has stood still for a time that nothing proves. */
    void lose() {
        proved = null;
        possibleJump = null;
    }

    /** Null if nothing is proved. */
    @Nullable
    Interval at(long now) {
        return proved == null ? null : allowingForJump(carried(proved, now));
    }

    /** Widens what was learned from samples that may be older than a jump. */
    Interval allowingForJump(Interval interval) {
        return possibleJump == null ? interval : sum(interval, possibleJump);
    }

    boolean suspectsJump() {
        return possibleJump != null;
    }

    /** How fast the error of a clock that runs at this frequency can grow, in seconds per second. */
    double growthRate(double clockFrequency) {
        return oscillator.tolerance() + Math.abs(clockFrequency - oscillator.frequency());
    }

    /** What an interval that held the truth at one instant proves of a later one. */
    static Interval carry(Interval interval, long elapsedNanos, Oscillator oscillator) {
        long driftNanos = Math.round(elapsedNanos * oscillator.frequency());
        return new Interval(interval.lowNanos() + driftNanos, interval.highNanos() + driftNanos)
                .widened(Math.abs(nanosToSeconds(elapsedNanos)) * oscillator.tolerance());
    }

    private Interval carried(Interval interval, long now) {
        return carry(interval, now - provedLocalNanos, oscillator);
    }

    private static Interval sum(Interval one, Interval other) {
        return new Interval(one.lowNanos() + other.lowNanos(), one.highNanos() + other.highNanos());
    }
}
