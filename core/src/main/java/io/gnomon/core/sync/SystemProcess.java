package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.sync.ClockStateMachine.Following;
import io.gnomon.core.sync.ClockUpdate.Restraint;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The way from a sample to the clock (RFC 5905, section 11): intake, selection, the bound, and the clock's update. */
final class SystemProcess {
    final ErrorBound bound = new ErrorBound();
    final Falsetickers falsetickers;
    final SourceSelection selection;
    final ClockUpdate update;

    private final List<SourceState> sources;
    private final ServedClock clock;
    private final OrphanGroup orphans;
    private final PulseNumbering numbering = new PulseNumbering(bound);
    private final FrequencyVote frequency = new FrequencyVote();
    private final SampleIntake intake;
    private Policy policy;
    private Discipline discipline;
    private @Nullable Truechimers followed;

    /** Whether the latest sample went unused. Only a sample changes this, or ageing would turn it on and off. */
    private boolean isDisciplineIdle = true;

    SystemProcess(
            List<SourceState> sources,
            ServedClock clock,
            OrphanGroup orphans,
            LeapSchedule leaps,
            Policy policy,
            Oscillator stored,
            Consumer<ClockEvent> events) {
        this.sources = sources;
        this.clock = clock;
        this.orphans = orphans;
        this.policy = policy;
        discipline = policy.discipline().create(stored);
        falsetickers = new Falsetickers(events);
        selection = new SourceSelection(sources, falsetickers);
        update = new ClockUpdate(clock, events);
        intake = new SampleIntake(leaps, numbering, events);
    }

    Policy policy() {
        return policy;
    }

    Discipline discipline() {
        return discipline;
    }

    /**
     * What samples are aged by: the discipline's frequency, with the tolerance that is proved. The discipline's own
     * doubt has no part in it, since one liar can raise that until the honest sources are too distant to vote.
     */
    Oscillator oscillator() {
        return frequency.bound(
                new Oscillator(discipline.oscillator().frequency(), Oscillator.TOLERANCE), isDisciplineIdle);
    }

    /** What the latest {@link #steer} followed; null if nothing. */
    @Nullable
    Truechimers followed() {
        return followed;
    }

    void reconfigure(Policy newPolicy, long now) {
        boolean isOtherDiscipline = newPolicy.discipline() != policy.discipline();
        policy = newPolicy;
        if (isOtherDiscipline) {
            replaceDiscipline(discipline.oscillator(), now);
        }
    }

    /** Returns whether the source has changed. */
    boolean accept(SourceState source, Sample sample, long now) {
        voidIfLeapt(source, now);
        Oscillator oscillator = oscillator();
        BoundedSample bounded = intake.convert(source, sample, oscillator);
        if (bounded != null) {
            source.accept(sample, bounded, discipline, oscillator);
            return true;
        }
        boolean isLost = source.lacksSecond() && source.hasSamples();
        if (isLost) {
            // Its earlier samples would otherwise speak for it when it comes back.
            source.reset();
            discipline.forget(source);
        }
        return isLost;
    }

    /** The local clock has stood still, so nothing that was measured against it holds. */
    void loseTime(long now) {
        bound.lose();
        numbering.update(null, now);
        sources.forEach(SourceState::reset);
        // A machine may wake on other hardware.
        forgetFrequency();
        replaceDiscipline(discipline.oscillator(), now);
    }

    /** UTC may have moved against the local clock by anything in this range. */
    void suspectJump(Interval rangeNanos, long now) {
        if (bound.at(now) != null || sources.stream().anyMatch(SourceState::hasSamples)) {
            bound.suspectJump(rangeNanos, now);
            sources.forEach(source -> source.supersede(now));
            sources.forEach(SourceState::requestPoll);
        }
    }

    /** There may have been a leap second, of either sign, that the continuous scale lacks. */
    void suspectLeap(long now) {
        suspectJump(new Interval(-NANOS_PER_SECOND, NANOS_PER_SECOND), now);
    }

    /**
     * Selects among the sources, and moves the clock after them.
     *
     * @param hostOffsetNanos where the host's clock is, on the continuous scale
     */
    Following steer(long now, long hostOffsetNanos, boolean hadCheckedTime, boolean isStepForced) {
        examineSources(now);
        Interval held = bound.at(now);
        Truechimers majority = selection.select(now, discipline, policy, held);
        Interval voted = majority == null ? null : majority.voted();
        numbering.update(voted, now);
        if (held != null && voted != null && !held.overlaps(voted)) {
            // An assumption has been broken, and a source too vague to show that may have taken it for a rate.
            forgetFrequency();
        }
        if (selection.haveMostChanged()) {
            bound.doubtFrequency(now);
        }
        boolean isGuarded;
        if (majority != null) {
            // A clock that nothing has checked, at least since it slept, has no ground for doubting the sources.
            isGuarded = clock.hasBeenServed() && (held != null || update.dispute() != null);
            takeEvidence(majority, now);
            followed = majority;
        } else {
            SourceState leader = orphans.choose(policy.fallback(), hadCheckedTime, now);
            isGuarded = clock.hasBeenServed() && !orphans.isForming(now);
            followed = leader == null ? null : Truechimers.alone(leader, leader.interval());
        }
        boolean hasNewSample = sources.stream().anyMatch(SourceState::hasNewSample);
        if (followed == null) {
            isDisciplineIdle |= hasNewSample;
            update.coast(hasNewSample);
            return Following.NOTHING;
        }
        Restraint restraint = isStepForced ? Restraint.FORCED : isGuarded ? Restraint.GUARDED : Restraint.NONE;
        long beforeNanos = clock.offsetNanos(now);
        update.follow(followed, restraint, discipline, policy, now, hostOffsetNanos);
        if (followed.isPulsesAlone() && Math.abs(clock.offsetNanos(now) - beforeNanos) > NANOS_PER_SECOND) {
            // They were numbered on a scale that has kept to the leap seconds of a wrong clock.
            suspectLeap(now);
        }
        if (hasNewSample) {
            isDisciplineIdle = update.dispute() != null;
        }
        return majority != null ? Following.MAJORITY : Following.ORPHAN;
    }

    /** Whether the sources that are followed agree with the served clock in samples taken after this instant. */
    boolean isConfirmedSince(long localNanos) {
        if (followed == null || update.peer() == null || bound.suspectsJump()) {
            return false;
        }
        // Pulses alone confirm the clock, unless its second is in doubt.
        return followed.isPulsesAlone()
                ? followed.members().getFirst().sampledLocalNanos() > localNanos
                : followed.sampledLocalNanos() > localNanos;
    }

    private void examineSources(long now) {
        Oscillator before = oscillator();
        for (SourceState source : sources) {
            voidIfLeapt(source, now);
            source.countSamples();
            source.examine(now, before, discipline, policy);
        }
        if (frequency.update(selection.frequencyVoters(), followed == null ? null : followed.uncontradicted())) {
            // Their samples were aged at a rate that is no longer proved. Narrowing the intervals here could bring
            // in voters that have had no say on the rate.
            Oscillator after = frequency.proved().widen(before);
            sources.forEach(source -> source.examine(now, after, discipline, policy));
        }
    }

    private void forgetFrequency() {
        sources.forEach(SourceState::forgetFrequency);
        frequency.forget();
    }

    private void takeEvidence(Truechimers majority, long now) {
        // The discipline may see a change of rate before the intervals prove it, so its doubt widens the bound.
        bound.update(
                majority, majority.hasNewSample(), frequency.bound(discipline.oscillator(), isDisciplineIdle), now);
        orphans.leave(now);
        // A discipline learns nothing during a dispute, so a frequency that causes steps would never be put right.
        if (update.dispute() != null
                && !frequency.proved().contains(discipline.oscillator().frequency())) {
            replaceDiscipline(frequency.proved().middle(), now);
        }
        majority.members().forEach(member -> member.report(Verdict.SPARE));
    }

    private void replaceDiscipline(Oscillator known, long now) {
        discipline = policy.discipline().create(known);
        if (update.lastSync() != null) {
            discipline.stepped(clock.targetOffsetNanos(now), now);
        }
        sources.forEach(source -> source.retell(discipline));
        update.resetDiscipline();
    }

    private void voidIfLeapt(SourceState source, long now) {
        if (intake.isVoidedByLeap(source, followed == null ? null : clock, now)) {
            source.reset();
            discipline.forget(source);
        }
    }
}
