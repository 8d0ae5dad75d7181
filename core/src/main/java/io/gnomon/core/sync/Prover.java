package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.proof.Electorate;
import io.gnomon.core.proof.Proof;
import io.gnomon.core.proof.Recollection;
import org.jspecify.annotations.Nullable;

/** Keeps the current proof, and falls back on the usual stability once the samples have refuted a declared one. */
final class Prover {
    private Proof proof;
    private double declared;
    private boolean isRefuted;

    Prover(double stability, @Nullable Recollection recollection) {
        declared = stability;
        proof = Proof.none(stability, recollection);
    }

    Proof proof() {
        return proof;
    }

    double stability() {
        return isRefuted ? Oscillator.TOLERANCE : declared;
    }

    boolean isRefuted() {
        return isRefuted;
    }

    void declare(double stability) {
        isRefuted &= stability == declared;
        declared = stability;
        proof = proof.withStability(stability());
    }

    /** @param cover is added to whatever the vote proves */
    void vote(Electorate electorate, @Nullable Interval cover, long now) {
        Proof next = proof.after(electorate, now);
        if (!next.equals(proof) && next.isContradiction() && stability() < Oscillator.TOLERANCE) {
            // The declared stability is to blame only if 15 ppm explains the vote. Otherwise the clock has jumped.
            Proof lenient = proof.withStability(Oscillator.TOLERANCE).after(electorate, now);
            isRefuted = !lenient.isContradiction();
            next = isRefuted ? lenient : next;
        }
        proof = cover == null ? next : next.covering(cover, now);
    }

    void cover(Interval other, long localNanos) {
        proof = proof.covering(other, localNanos);
    }

    /** @param earlier made at the present stability, and with no doubt since */
    void revert(Proof earlier) {
        proof = earlier;
    }

    void doubt(Interval jump, long now) {
        proof = proof.doubting(jump, now);
    }

    /** The local clock has stood still for a time that nothing proves, and the machine may wake on other hardware. */
    void lose() {
        proof = Proof.none(stability(), null);
    }
}
