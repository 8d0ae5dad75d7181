package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.proof.Electorate;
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
    final Prover prover;
    final Falsetickers falsetickers;
    final SourceSelection selection;
    final ClockUpdate update;

    private final List<SourceState> sources;
    private final ServedClock clock;
    private final OrphanGroup orphans;
    private final SampleIntake intake;
    private Policy policy;
    private Discipline discipline;
    private @Nullable Truechimers followed;
    private boolean hasNewEvidence;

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
        update = new ClockUpdate(clock, events);
        intake = new SampleIntake(leaps, events);
    }

    Policy policy() {
        return policy;
    }

    Discipline discipline() {
        return discipline;
    }

    /** What samples are compared by: the discipline's frequency unless the proof rules it out, and what is proved. */
    Oscillator oscillator() {
        Rate rate = prover.proof().rate();
        double estimate = discipline.oscillator().frequency();
        double frequency = rate.nearest(estimate) > Oscillator.TOLERANCE ? rate.middle() : estimate;
        return new Oscillator(frequency, rate.farthest(frequency));
    }

    /** What the latest {@link #steer} followed; null if nothing. */
    @Nullable
    Truechimers followed() {
        return followed;
    }

    /** Those that have a say on leap seconds. */
    List<SourceState> speakers() {
        List<SourceState> members = followed == null ? List.of() : followed.members();
        return members.stream()
                .filter(member -> members.stream().noneMatch(member::relays))
                .toList();
    }

    void reconfigure(Policy newPolicy, long now) {
        boolean isOtherDiscipline = newPolicy.discipline() != policy.discipline();
        policy = newPolicy;
        prover.declare(policy.stability());
        if (isOtherDiscipline) {
            replaceDiscipline(discipline.oscillator(), now);
        }
    }

    /** Returns whether the source has changed. */
    boolean accept(SourceState source, Sample sample, long now) {
        voidIfLeapt(source, now);
        Oscillator oscillator = oscillator();
        Interval held = prover.proof().at(sample.localNanos());
        BoundedSample bounded = intake.convert(source, sample, held, oscillator.frequency());
        if (bounded == null) {
            // A pulse's earlier samples would otherwise speak for it when it has a second again.
            boolean isLost = source.lacksSecond && source.recent.size() > 0;
            if (isLost) {
                source.reset(discipline);
            }
            return isLost;
        }
        if (held != null
                && followed != null
                && followed.members().contains(source)
                && source.isNetwork()
                && !held.overlaps(bounded.interval(0))) {
            // It may be the first to show a pause, which the others would not confirm for a whole poll.
            askForSamples();
        }
        source.accept(sample, bounded, discipline, oscillator);
        hasNewEvidence |= !source.options().noSelect();
        return true;
    }

    void askForSamples() {
        sources.forEach(source -> source.pollAction.run());
    }

    /** Ten seconds of distant samples prove the rate to 2000 ppm, which is too little to last until a long poll. */
    void hurryIfRateIsUnproved(long now) {
        Interval held = prover.proof().at(now);
        SourceState peer = update.peer();
        if (held != null
                && peer != null
                && oscillator().tolerance() > Oscillator.MAX_FREQUENCY
                && 2 * held.farthestSeconds(clock.offsetNanos(now))
                        > peer.boundSeconds() + policy.maxDistanceSeconds()) {
            askForSamples();
        }
    }

    /** The local clock has stood still, so nothing that was measured against it holds. */
    void loseTime(long now) {
        prover.lose();
        confirmations = update.dispute() == null ? 0 : confirmations;
        sources.forEach(source -> source.reset(discipline));
        replaceDiscipline(discipline.oscillator(), now);
    }

    /** UTC may have moved against the local clock by anything in this range. */
    void suspectJump(Interval rangeNanos, long now) {
        prover.doubt(rangeNanos, now);
        sources.forEach(source -> source.recent.supersede(now));
        askForSamples();
    }

    /** There may have been a leap second, of either sign, that the continuous scale lacks. */
    void suspectLeap(long now) {
        suspectJump(new Interval(-NANOS_PER_SECOND, NANOS_PER_SECOND), now);
    }

    /**
     * Selects among the sources, puts their evidence before the proof, and moves the clock after them.
     *
     * @param hostOffsetNanos where the host's clock is, on the continuous scale
     * @param served what replies have said until now
     */
    Following steer(long now, long hostOffsetNanos, ClockSnapshot served, boolean isStepForced) {
        sources.forEach(source -> voidIfLeapt(source, now));
        double frequency = oscillator().frequency();
        sources.forEach(source -> source.examine(now, prover.proof().rate(), frequency, discipline, policy));
        boolean isChecked = served.state().isChecked();
        Truechimers majority = selection.select(
                prover.proof(), source -> isChecked && isEcho(source, served, now), discipline, policy, now);
        prove(isChecked ? served.lineage().stratum() : Header.UNSYNCHRONISED_STRATUM, now);
        Restraint restraint;
        if (majority != null) {
            orphans.leave(now);
            followed = majority;
            restraint = confirmations == 0 ? Restraint.NONE : isConfirmed() ? Restraint.GUARDED : Restraint.PATIENT;
        } else {
            SourceState leader = orphans.choose(policy.fallback(), isChecked, now);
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
        long jumpNanos = Math.abs(clock.offsetNanos(now) - beforeNanos);
        if (majority != null && update.dispute() == null) {
            confirmations = Math.max(Math.max(1, majority.votes()), jumpNanos > 0 ? 0 : confirmations);
        }
        if (followed.votes() == 0 && jumpNanos > NANOS_PER_SECOND) {
            // The pulses were numbered on a scale that has kept to the leap seconds of a wrong clock.
            suspectLeap(now);
        }
        return majority != null ? Following.MAJORITY : Following.ORPHAN;
    }

    /** Whether the sources that are followed agree with the served clock in samples taken after this instant. */
    boolean isConfirmedSince(long localNanos) {
        return followed != null
                && update.peer() != null
                && !prover.proof().isInDoubt()
                && followed.sampledLocalNanos() > localNanos;
    }

    /** max-step guards time that most of the sources have confirmed, and not that of a router which answered first. */
    private boolean isConfirmed() {
        Roll roll = Roll.of(sources);
        long silent = sources.stream()
                .filter(source -> source.votes() && source.sampleCount() > 0 && source.fitness() == Fitness.SILENT)
                .count();
        return 2L * confirmations > roll.voters().size() + silent;
    }

    /**
     * A client of this server names it as its reference, and is refused for that. One that is two strata further down
     * could be a client's client, unless its bound is far narrower. Following it would count the strata up to 16.
     */
    private boolean isEcho(SourceState source, ClockSnapshot served, long now) {
        return source.stratum()
                        > Math.max(
                                prover.proof().stratum() + 1, served.lineage().stratum() - 1)
                && 2 * source.recent.newest().measurement().rootDistanceSeconds() > served.rootDistanceSeconds(now);
    }

    private void prove(int ownStratum, long now) {
        Electorate electorate = selection.electorate(ownStratum);
        if (electorate == null || !hasNewEvidence) {
            return;
        }
        hasNewEvidence = electorate.awaited() > 0;
        prover.vote(electorate, now);
        // A discipline learns nothing during a dispute, and little from samples that are far off its course.
        Rate rate = prover.proof().rate();
        double leeway = update.dispute() == null ? Oscillator.MAX_FREQUENCY : Oscillator.TOLERANCE;
        if (rate.nearest(discipline.oscillator().frequency()) > leeway) {
            replaceDiscipline(
                    new Oscillator(rate.middle(), Math.max(Oscillator.TOLERANCE, rate.farthest(rate.middle()))), now);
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

    private void voidIfLeapt(SourceState source, long now) {
        if (intake.isVoidedByLeap(source, followed == null ? null : clock, now)) {
            source.reset(discipline);
        }
    }
}
