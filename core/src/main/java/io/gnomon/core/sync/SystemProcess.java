package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Sample;
import io.gnomon.core.sync.ClockStateMachine.Following;
import io.gnomon.core.sync.ClockUpdate.Restraint;
import io.gnomon.core.wire.Header;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The way from a sample to the clock (RFC 5905, section 11): intake, selection, the proof, and the clock's update. */
final class SystemProcess {
    /** The least time between two rounds of requests that a surprising sample sets off. */
    private static final long QUIET_NANOS = 600 * NANOS_PER_SECOND;

    /** Longer than a burst, so that one burst does not set off the next. */
    private static final long HURRY_NANOS = 16 * NANOS_PER_SECOND;

    final Prover prover;
    final Falsetickers falsetickers;
    final SourceSelection selection;
    final ClockUpdate update;
    final PulseGuard guard;

    private final List<SourceState> sources;
    private final ServedClock clock;
    private final OrphanGroup orphans;
    private final SampleIntake intake;
    private Policy policy;
    private Discipline discipline;
    private @Nullable Truechimers followed;
    private boolean hasNewEvidence;
    private long quietLocalNanos = Long.MIN_VALUE;
    private long hurryLocalNanos = Long.MIN_VALUE;

    /** The most voters that have agreed with the served clock since it was last set. */
    private int confirmations;

    SystemProcess(
            List<SourceState> sources,
            ServedClock clock,
            OrphanGroup orphans,
            LeapSchedule leaps,
            Policy policy,
            Memory memory,
            Consumer<ClockEvent> events) {
        this.sources = sources;
        this.clock = clock;
        this.orphans = orphans;
        this.policy = policy;
        prover = new Prover(policy.stability(), memory.proved());
        discipline = policy.discipline().create(memory.oscillator());
        falsetickers = new Falsetickers(clock, events);
        selection = new SourceSelection(sources, falsetickers, clock);
        guard = new PulseGuard(prover, clock);
        update = new ClockUpdate(clock, guard, events);
        intake = new SampleIntake(leaps, events);
    }

    Policy policy() {
        return policy;
    }

    Discipline discipline() {
        return discipline;
    }

    /** The frequency to compare samples by: the discipline's, or the middle of the proved rate if that rules it out. */
    Oscillator oscillator() {
        Rate rate = prover.proof().rate();
        double estimate = discipline.oscillator().frequency();
        double frequency =
                rate.nearest(estimate) > Math.min(Oscillator.TOLERANCE, prover.stability()) ? rate.middle() : estimate;
        return new Oscillator(frequency, rate.farthest(frequency));
    }

    /** What the latest {@link #steer} followed; null if nothing. */
    @Nullable
    Truechimers followed() {
        return followed;
    }

    /** Those that vote on leap seconds: the voters and pulses that agree with the majority, or the orphan followed. */
    List<SourceState> speakers() {
        List<SourceState> agreeing =
                falsetickers.inGoodStanding(Roll.of(sources).witnesses());
        agreeing.removeIf(source -> source.isOutvoted);
        return followed == null ? List.of() : agreeing.isEmpty() ? followed.members() : agreeing;
    }

    void reconfigure(Policy newPolicy, long now) {
        boolean isOtherDiscipline = newPolicy.discipline() != policy.discipline();
        if (newPolicy.stability() != policy.stability()) {
            guard.forget();
        }
        policy = newPolicy;
        prover.declare(policy.stability());
        if (isOtherDiscipline) {
            replaceDiscipline(discipline.oscillator(), now);
        }
    }

    /** Returns whether the source has changed. */
    boolean accept(SourceState source, Sample sample, long now) {
        Oscillator oscillator = oscillator();
        Interval proved = prover.proof().at(sample.localNanos());
        BoundedSample bounded =
                intake.convert(source, sample, proved, prover.proof().rate(), policy);
        if (bounded == null) {
            // A pulse that has lost its second loses its samples too, or they would be used once it has one again.
            boolean isLost = source.lacksSecond && source.recent.size() > 0;
            if (isLost) {
                source.reset(discipline);
            }
            return isLost;
        }
        if (!guard.admits(source, bounded, source.equals(update.peer()), policy, now)) {
            source.recent.countStray();
            return true;
        }
        boolean isSurprise = proved != null && !proved.overlaps(bounded.interval(0)) && !falsetickers.contains(source);
        if (isSurprise && source.isNetwork() && source.votes() && now >= quietLocalNanos) {
            // It may be the first to show a pause or a new rate, which the others would not confirm for a whole poll.
            quietLocalNanos = now + QUIET_NANOS;
            askForSamples();
        }
        source.accept(sample, bounded, discipline, oscillator);
        hasNewEvidence |= !source.options().noSelect();
        return true;
    }

    void askForSamples() {
        sources.forEach(source -> source.pollAction.run());
    }

    /** Asks again if the bound is wide and the rate still vague: 2000 ppm would add 2 s in a poll of 1024 s. */
    void hurryIfRateIsUnproved(long now) {
        Interval proved = prover.proof().at(now);
        SourceState peer = update.peer();
        if (proved != null
                && peer != null
                && now >= hurryLocalNanos
                && oscillator().tolerance() > Oscillator.MAX_FREQUENCY
                && 2 * proved.farthestSeconds(clock.offsetNanos(now))
                        > peer.boundSeconds() + policy.maxDistanceSeconds()) {
            hurryLocalNanos = now + HURRY_NANOS;
            askForSamples();
        }
    }

    /** The local clock has stood still, so nothing that was measured against it holds. */
    void loseTime(long now) {
        prover.lose();
        guard.forget();
        confirmations = update.dispute() == null ? 0 : confirmations;
        sources.forEach(source -> source.jumpAction.run());
        sources.forEach(source -> source.reset(discipline));
        replaceDiscipline(discipline.oscillator(), now);
    }

    /** No source stands behind this time, so max-step does not guard it against one that comes. */
    void setByHand(long offsetNanos, long now) {
        update.jumped(nanosToSeconds(offsetNanos - clock.offsetNanos(now)));
        clock.setByHand(now, offsetNanos, clock.frequency());
        confirmations = 0;
    }

    /** UTC may have moved against the local clock by anything in this range. */
    void suspectJump(Interval rangeNanos, long now) {
        prover.doubt(rangeNanos, now);
        guard.forget();
        sources.forEach(source -> source.jumpAction.run());
        sources.forEach(source -> source.recent.supersede(now));
        askForSamples();
    }

    /**
     * Selects among the sources, puts their evidence before the proof, and moves the clock after them.
     *
     * @param hostOffsetNanos where the host's clock is, on the continuous scale
     * @param served what replies have said until now
     */
    Following steer(long now, long hostOffsetNanos, ClockSnapshot served, boolean isStepForced) {
        double frequency = oscillator().frequency();
        for (SourceState source : sources) {
            source.setRefused(guard.refuses(source), discipline);
            source.examine(now, prover.proof().rate(), frequency, discipline, policy);
        }
        boolean isChecked = served.state().isChecked();
        Truechimers majority = selection.select(prover.proof(), served, discipline, policy, now);
        int ownStratum = isChecked ? served.lineage().stratum() : Header.UNSYNCHRONISED_STRATUM;
        hasNewEvidence = hasNewEvidence && !selection.submit(prover, ownStratum, now);
        guard.review(sources, majority, now);
        restartDisciplineIfLost(
                majority != null ? majority.members() : Roll.of(sources).voters(), now);
        Restraint restraint;
        if (majority != null) {
            orphans.leave(now);
            followed = majority;
            restraint = confirmations == 0 ? Restraint.NONE : isConfirmed() ? Restraint.GUARDED : Restraint.PATIENT;
        } else {
            boolean mayLead = clock.hasBeenWithin(policy.fallback().activationSeconds());
            SourceState leader = orphans.choose(policy.fallback(), isChecked, mayLead, now);
            followed = leader == null ? null : new Truechimers(List.of(leader), List.of(leader), leader.interval(), 1);
            restraint = orphans.isForming(now) ? Restraint.NONE : Restraint.GUARDED;
        }
        if (followed == null) {
            update.coast(sources.stream().anyMatch(SourceState::hasNewSample));
            return Following.NOTHING;
        }
        restraint = isStepForced ? Restraint.FORCED : clock.hasBeenServed() ? restraint : Restraint.NONE;
        long beforeNanos = clock.offsetNanos(now);
        update.follow(followed, restraint, discipline, policy, prover.proof().rate(), now, hostOffsetNanos);
        if (majority != null && update.dispute() == null) {
            boolean hasStepped = clock.offsetNanos(now) != beforeNanos;
            confirmations = Math.max(Math.max(1, majority.votes()), hasStepped ? 0 : confirmations);
            guard.note(majority.members(), now);
        }
        return majority != null ? Following.MAJORITY : Following.ORPHAN;
    }

    boolean isConfirmedSince(long localNanos) {
        return followed != null
                && update.peer() != null
                && !prover.proof().isInDoubt()
                && followed.sampledLocalNanos() > localNanos;
    }

    /**
     * Whether most voters have agreed with the clock. max-step must not guard the wrong date of the first to answer.
     */
    private boolean isConfirmed() {
        Roll roll = Roll.of(sources);
        long silent = sources.stream()
                .filter(source -> source.votes() && source.sampleCount() > 0 && source.fitness() == Fitness.SILENT)
                .count();
        return 2L * confirmations > roll.voters().size() + silent;
    }

    /**
     * Restarts a discipline whose frequency is ruled out: it searches only 500 ppm, and learns nothing in a dispute.
     */
    private void restartDisciplineIfLost(List<SourceState> witnesses, long now) {
        Oscillator estimate = discipline.oscillator();
        Rate own = witnesses.isEmpty()
                ? Rate.ANY
                : SourceState.sharpest(witnesses).recent.ownRate();
        Oscillator better = new Oscillator(own.middle(), own.width() / 2 + Oscillator.TOLERANCE);
        boolean isRuledOut = own.nearest(estimate.frequency()) > Oscillator.TOLERANCE
                && prover.proof().rate().nearest(estimate.frequency()) > 0
                && prover.proof().rate().nearest(better.frequency()) <= better.tolerance();
        if (isRuledOut && (update.dispute() != null || better.nominal() != 0 || estimate.nominal() != 0)) {
            replaceDiscipline(better, now);
        }
    }

    private void replaceDiscipline(Oscillator known, long now) {
        discipline = policy.discipline().create(known);
        if (update.lastSync() != null) {
            discipline.stepped(clock.targetOffsetNanos(now), now);
        }
        sources.forEach(source -> source.retell(discipline, source.recent.oldestFirst()));
        update.resetDiscipline();
    }
}
