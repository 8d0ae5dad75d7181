package io.gnomon.core.proof;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Evidence.Standing;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An interval and a rate. A vote replaces them, and time or a doubt widens them. */
@Internal
public final class Proof {
    /** A contradiction widens the rate by at least this much on each side. */
    private static final double LEAST_SETBACK = 500e-6;

    private final double stability;
    private final RateWindow window;
    private final @Nullable Held held;
    private final long doubtLocalNanos;
    private final @Nullable Recollection recollection;

    /** @param isContradiction it excluded what had been proved before, so an assumption has been broken */
    private record Held(Interval interval, long localNanos, Majority basis, boolean isContradiction) {}

    private Proof(
            double stability,
            RateWindow window,
            @Nullable Held held,
            long doubtLocalNanos,
            @Nullable Recollection recollection) {
        this.stability = stability;
        this.window = window;
        this.held = held;
        this.doubtLocalNanos = doubtLocalNanos;
        this.recollection = recollection;
    }

    /** Nothing is proved yet. The recollection's rate is used only if it agrees with the first vote. */
    public static Proof none(double stability, @Nullable Recollection recollection) {
        return new Proof(stability, RateWindow.inheriting(Rate.ANY), null, Long.MIN_VALUE, recollection);
    }

    /** Holds the true offset; null if nothing is proved. */
    public @Nullable Interval at(long now) {
        return held == null ? null : rate().carry(held.interval(), now - held.localNanos());
    }

    public Rate rate() {
        return window.rate();
    }

    /** One more than that of the evidence behind the interval; 0 if nothing is proved. */
    public int stratum() {
        return held == null ? 0 : held.basis().stratum();
    }

    /** Whether a doubt stands that no vote has yet decided. */
    public boolean isInDoubt() {
        return held != null && held.basis().localNanos() <= doubtLocalNanos;
    }

    /** Whether the last vote excluded what had been proved before it. */
    public boolean isContradiction() {
        return held != null && held.isContradiction();
    }

    /** The proof after a vote; this same object if the vote adds nothing. */
    public Proof after(Electorate electorate, long now) {
        Interval before = at(now);
        Majority basis = electorate.basis(before, doubtLocalNanos, rate(), now);
        Interval certain = basis == null ? null : basis.at(now, rate());
        if (basis == null || certain == null || (before != null && isEcho(basis, certain, before))) {
            return this;
        }
        RateWindow past =
                recollection == null ? window : RateWindow.inheriting(recollection.rateGiven(certain, stability, now));
        RateWindow next = before == null || before.overlaps(certain) ? past.with(basis, stability) : null;
        boolean isContradiction = next == null;
        if (next == null) {
            // An assumption is broken: the clock or its rate has jumped, or most sources have lied. To recover, the
            // rate is made nine times as wide at each contradiction, until the votes fit. That proves nothing.
            RateWindow shaken = RateWindow.inheriting(rate().widened(Math.max(LEAST_SETBACK, 4 * rate().width())));
            next = Objects.requireNonNull(shaken.with(basis, stability));
        }
        Interval interval = Objects.requireNonNullElse(basis.at(now, next.rate()), certain);
        return new Proof(stability, next, new Held(interval, now, basis, isContradiction), doubtLocalNanos, null);
    }

    /**
     * The true offset may have jumped by anything in this range, as in a pause or at a leap second that is not known.
     * No earlier evidence counts from now on, and no rate is measured across this instant.
     */
    public Proof doubting(Interval jump, long now) {
        Interval before = at(now);
        Proof widened = before == null
                ? this
                : covering(
                        new Interval(before.lowNanos() + jump.lowNanos(), before.highNanos() + jump.highNanos()), now);
        long latestNanos = Math.max(now, doubtLocalNanos);
        return new Proof(stability, RateWindow.inheriting(rate()), widened.held, latestNanos, recollection);
    }

    /** Widened to hold this interval too. */
    public Proof covering(Interval other, long now) {
        Interval before = at(now);
        return held == null || before == null
                ? this
                : new Proof(
                        stability,
                        window,
                        new Held(before.hull(other), now, held.basis(), false),
                        doubtLocalNanos,
                        recollection);
    }

    /** What was proved at the old stability stands, so a lower one narrows only what is proved from now on. */
    public Proof withStability(double other) {
        RateWindow next = other == stability ? window : RateWindow.inheriting(rate().allowing(other - stability));
        return new Proof(other, next, held, doubtLocalNanos, recollection);
    }

    /** @param leapNanos the continuous scale minus UTC, which the next process starts without */
    public @Nullable Recollection recollection(long leapNanos) {
        return held == null
                ? null
                : new Recollection(
                        new Interval(
                                held.interval().lowNanos() - leapNanos,
                                held.interval().highNanos() - leapNanos),
                        held.localNanos(),
                        rate(),
                        stability);
    }

    /**
     * Whether higher strata only repeat the proof, no more narrowly. They may have followed this server, so their bound
     * must not replace its holdover. An interval from a pulse is not kept, since its second came from them.
     */
    private boolean isEcho(Majority basis, Interval certain, Interval before) {
        return held != null
                && !isInDoubt()
                && held.basis().evidence().getFirst().standing() != Standing.PULSE
                && basis.stratum() > stratum()
                && certain.overlaps(before)
                && certain.radiusSeconds() >= before.radiusSeconds();
    }
}
