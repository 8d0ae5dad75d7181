package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.proof.Electorate;
import io.gnomon.core.proof.Evidence;
import io.gnomon.core.proof.Evidence.Standing;
import io.gnomon.core.proof.Proof;
import io.gnomon.core.wire.Header;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Holds each reference clock against the oscillator, where the operator has declared that to be steady.
 *
 * <p>A pulse that is pulled away at 0.1 ppm moves by 0.1 us a second, so each sample fits the one before. It does not
 * fit what was proved ten minutes ago: at 0.01 ppm that has widened by 6 us, and the pulse has moved by 60. So past
 * proofs are kept, and a sample must fit them all.
 */
final class PulseGuard {
    /** As long as the proof's own window on the rate. */
    private static final long MEMORY_NANOS = 6 * 3600 * NANOS_PER_SECOND;

    /** Checkpoints are at most a quarter of their age apart, which keeps about 60. */
    private static final int AGE_PER_GAP = 4;

    /** A late interrupt makes one implausible sample, so it takes this many more than plausible ones. */
    private static final int STRIKES_TO_REFUSE = 8;

    /** A refused clock must work off this many with plausible samples. */
    private static final int STRIKES_OF_REFUSAL = 32;

    /** What was proved at one instant, and where the served clock was headed. */
    private record Checkpoint(long localNanos, Proof proof, long offsetNanos, double frequency) {
        Interval at(long now) {
            return requireNonNull(proof.at(now));
        }
    }

    /** A clock answers only to checkpoints from the time when it was first followed, so only to its own past. */
    private static final class Conduct {
        final long sinceLocalNanos;
        int strikes;
        boolean isRefused;

        /** An ordinary crystal could explain all of its strikes, so the declared stability may be what is wrong. */
        boolean mayBeRight;

        Conduct(long sinceLocalNanos) {
            this.sinceLocalNanos = sinceLocalNanos;
        }
    }

    private final Prover prover;
    private final ServedClock clock;

    /** Oldest first. */
    private final List<Checkpoint> checkpoints = new ArrayList<>();

    /** By identity, so that a reload pardons nobody. */
    private final Map<String, Conduct> conducts = new HashMap<>();

    PulseGuard(Prover prover, ServedClock clock) {
        this.prover = prover;
        this.clock = clock;
    }

    boolean refuses(SourceState source) {
        Conduct conduct = conducts.get(source.identity);
        return conduct != null && conduct.isRefused;
    }

    /**
     * Returns whether the sample may be taken in. Those of a refused clock may, since they count for nothing.
     *
     * @param isPeer the clock is the one that the proof rests on
     */
    boolean admits(SourceState source, BoundedSample sample, boolean isPeer, Policy policy, long now) {
        Conduct conduct = conducts.get(source.identity);
        if (conduct == null) {
            return true;
        }
        long then = sample.localNanos();
        Interval said = sample.interval(source.recent.scatterSeconds() - sample.radiusSeconds());
        int witness = sternest(said, conduct.sinceLocalNanos, then);
        if (witness < 0 || (checkpoints.get(witness).at(then).overlaps(said) && !(isPeer && upsets(said, then)))) {
            conduct.strikes = Math.max(0, conduct.strikes - 1);
            conduct.isRefused &= conduct.strikes > 0;
            return true;
        }
        Proof ordinary = checkpoints.get(witness).proof().withStability(Oscillator.TOLERANCE);
        conduct.mayBeRight = (conduct.strikes == 0 || conduct.mayBeRight)
                && requireNonNull(ordinary.at(then)).overlaps(said);
        conduct.strikes = Math.min(conduct.strikes + 1, STRIKES_OF_REFUSAL);
        if (!conduct.isRefused && conduct.strikes >= STRIKES_TO_REFUSE) {
            conduct.isRefused = true;
            conduct.strikes = STRIKES_OF_REFUSAL;
            goBackTo(witness, policy, now);
        } else if (!conduct.isRefused && conduct.mayBeRight) {
            prover.cover(said, then);
        }
        return conduct.isRefused;
    }

    /**
     * Call after each vote. A spoofed pulse and an oscillator that is worse than declared look alike from here, so the
     * bound covers both until other sources decide: against the pulse by excluding it, or against the checkpoints.
     */
    void review(List<SourceState> sources, @Nullable Truechimers majority, long now) {
        Interval limit = limit(now);
        Interval held = prover.proof().at(now);
        if (limit == null) {
            return;
        } else if (held == null || !held.overlaps(limit) || prover.proof().isContradiction() || !isSteady()) {
            forget();
        }
        for (SourceState source : sources) {
            if (source.fitness() == Fitness.REFUSED
                    && refuses(source)
                    && requireNonNull(conducts.get(source.identity)).mayBeRight
                    && (majority == null || majority.likely().overlaps(source.interval()))) {
                prover.cover(source.interval(), now);
            }
        }
    }

    /** Call when the clock has been steered after these sources. */
    void note(List<SourceState> members, long now) {
        Proof proof = prover.proof();
        if (!isSteady()
                || proof.at(now) == null
                || proof.isInDoubt()
                || proof.isContradiction()
                || members.stream().noneMatch(member -> !member.isNetwork() && member.hasNewSample())) {
            return;
        }
        members.stream()
                .filter(member -> !member.isNetwork())
                .forEach(member -> conducts.computeIfAbsent(member.identity, _ -> new Conduct(now)));
        checkpoints.add(new Checkpoint(now, proof, clock.targetOffsetNanos(now), clock.frequency()));
        checkpoints.removeIf(each -> now - each.localNanos() > MEMORY_NANOS);
        for (int middle = checkpoints.size() - 2; middle > 0; middle--) {
            long newerNanos = checkpoints.get(middle + 1).localNanos();
            if (AGE_PER_GAP * (newerNanos - checkpoints.get(middle - 1).localNanos()) <= now - newerNanos) {
                checkpoints.remove(middle);
            }
        }
    }

    /** Where the oscillator can have gone, and so where the clock may be steered; null if anywhere. */
    @Nullable
    Interval limit(long now) {
        Interval limit = null;
        for (Checkpoint checkpoint : checkpoints) {
            Interval allowed = checkpoint.at(now);
            limit = limit == null ? allowed : limit.overlaps(allowed) ? limit.intersection(allowed) : limit;
        }
        return limit;
    }

    /** The past says nothing of the present, or the operator has overruled it. */
    void forget() {
        checkpoints.clear();
        conducts.clear();
    }

    private boolean isSteady() {
        return prover.stability() < Oscillator.TOLERANCE;
    }

    /** The index of the checkpoint that the interval misses by most, or is nearest to missing; -1 if there is none. */
    private int sternest(Interval said, long sinceLocalNanos, long then) {
        int sternest = -1;
        long widestGapNanos = Long.MIN_VALUE;
        for (int index = 0; index < checkpoints.size(); index++) {
            Interval allowed = checkpoints.get(index).at(then);
            long gapNanos = Math.max(said.lowNanos() - allowed.highNanos(), allowed.lowNanos() - said.highNanos());
            if (checkpoints.get(index).localNanos() >= sinceLocalNanos && gapNanos > widestGapNanos) {
                widestGapNanos = gapNanos;
                sternest = index;
            }
        }
        return sternest;
    }

    /** The proof pairs samples in ways of its own, and would blame the oscillator for one that does not fit. */
    private boolean upsets(Interval said, long then) {
        Evidence evidence = new Evidence(said, then, 0, Standing.TRUSTED);
        return prover.proof()
                .after(new Electorate(List.of(evidence), 0, Header.UNSYNCHRONISED_STRATUM), then)
                .isContradiction();
    }

    /** The pull began near the witness, and has bent all that was learned since. The one before it is clean. */
    private void goBackTo(int witness, Policy policy, long now) {
        checkpoints.subList(witness + 1, checkpoints.size()).clear();
        Checkpoint clean = checkpoints.get(Math.max(0, witness - 1));
        prover.revert(clean.proof());
        long offsetNanos = clean.offsetNanos() + Math.round((now - clean.localNanos()) * clean.frequency());
        clock.slew(now, offsetNanos, clean.frequency(), policy.maxSlewRate());
    }
}
