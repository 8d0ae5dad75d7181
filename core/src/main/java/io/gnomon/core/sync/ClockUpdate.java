package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.discipline.Steering;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Verdict;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Moves the served clock after a majority, by slewing or by a guarded step. Every jump is made and counted here. */
final class ClockUpdate {
    /** However high the step threshold is set, a discipline this far out has lost its way. */
    private static final double LOST_SECONDS = Policy.STEPT_SECONDS;

    /** The host's clock seconds a step if it is within this share of the step from where the step would land. */
    private static final double SECONDING_SHARE = 0.01;

    /** In how many samples most of the majority must ask for a step. */
    private static final int ROUNDS_NEEDED = 3;

    /** How far a step is held back. */
    enum Restraint {
        /** The clock has no claim to be right, so there is nothing to protect. */
        NONE,
        /** The majority must insist, but the step may be of any size. */
        PATIENT,
        /** The majority must insist, and the step must be within the limit. */
        GUARDED,
        /** The operator wants the step, however small or large. */
        FORCED
    }

    /** A majority has put true time too far from the clock to slew there. It stands until one agrees with the clock. */
    record Dispute(double seconds, boolean isRefused) {}

    private final ServedClock clock;
    private final PulseGuard guard;
    private final Consumer<ClockEvent> events;

    private final CoastingLimit coasting = new CoastingLimit();
    private @Nullable LastSync lastSync;
    private @Nullable SourceState peer;
    private @Nullable Dispute dispute;
    private long insistedLocalNanos;
    private long roundLocalNanos;
    private int rounds;
    private double latitudeSeconds;
    private boolean isDisciplineSet;
    private long steps;
    private long refusals;

    ClockUpdate(ServedClock clock, PulseGuard guard, Consumer<ClockEvent> events) {
        this.clock = clock;
        this.guard = guard;
        this.events = events;
    }

    /** How far from the majority the clock is ever steered: never so far that it would have to be stepped back. */
    static double reachSeconds(Policy policy) {
        return Math.min(policy.steps().thresholdSeconds(), LOST_SECONDS) / 2;
    }

    /** @param hostOffsetNanos where the host's clock is */
    void follow(
            Truechimers majority,
            Restraint restraint,
            Discipline discipline,
            Policy policy,
            Rate rate,
            long now,
            long hostOffsetNanos) {
        Interval likely = majority.likely();
        SourceState sharpest = SourceState.sharpest(majority.members());
        // The clock follows late sentences at the very edge of their interval, where their scatter would step it.
        double scatterSeconds =
                SourceState.narrowest(majority.believed()).recent.scatterSeconds();
        boolean isNear =
                likely.nearestSeconds(clock.offsetNanos(now)) <= policy.steps().thresholdSeconds() + scatterSeconds;
        boolean isRestrained = restraint == Restraint.GUARDED || restraint == Restraint.PATIENT;
        if (isRestrained && isNear && dispute != null && (!majority.hasNewSample() || sharpest.recent.hasSuspect())) {
            // The intervals that showed the error have only grown wider. Slewing now would take the jump for a rate.
            return;
        }
        boolean mustStep = !isNear || restraint == Restraint.FORCED || !clock.hasBeenServed();
        if (isRestrained && !isNear && !mayStep(majority, restraint, policy.steps(), now, hostOffsetNanos)) {
            return;
        }
        dispute = null;
        if (!isNear || !isDisciplineSet) {
            discipline.stepped(estimateOf(majority), now);
            isDisciplineSet = true;
        }
        discipline.standBy(majority.members());
        Steering steering = discipline.steer(majority.believed(), likely, now);
        if (likely.nearestSeconds(steering.offsetNanos()) > LOST_SECONDS) {
            discipline.stepped(estimateOf(majority), now);
            steering = discipline.steer(majority.believed(), likely, now);
        }
        if (mustStep || restraint == Restraint.NONE) {
            coasting.forget();
        }
        long wantedNanos = coasting.apply(steering.offsetNanos(), likely, rate, now);
        // The majority's interval has widened with age, so this also heeds where the sharpest member's next sample will
        // be.
        Interval expected = Interval.around(sharpest.offsetNanos(), sharpest.boundSeconds() + reachSeconds(policy));
        long targetNanos = likely.widened(reachSeconds(policy)).clamp(expected.clamp(wantedNanos));
        double frequency = discipline.oscillator().frequency();
        Interval limit = guard.limit(now);
        if (limit != null) {
            // A discipline learns a pull within seconds, and would carry the clock away before the pulse is refused.
            targetNanos = limit.clamp(targetNanos);
            frequency = Math.clamp(frequency, rate.lowest(), rate.highest());
        }
        if (mustStep) {
            if (clock.hasBeenServed() || lastSync == null) {
                jumped(nanosToSeconds(targetNanos - clock.offsetNanos(now)));
            }
            clock.set(now, targetNanos, frequency);
        } else {
            clock.slew(now, targetNanos, frequency, policy.maxSlewRate());
        }
        latitudeSeconds = sharpest.boundSeconds();
        record(majority, steering, now);
    }

    /** Counts and reports a jump of the served time. Before any client has had the time, it is only reported. */
    void jumped(double seconds) {
        events.accept(new ClockEvent.Stepped(seconds, !clock.hasBeenServed()));
        steps += clock.hasBeenServed() ? 1 : 0;
    }

    /**
     * There is no majority. What the last one proved against the clock still stands.
     *
     * @param hasNewSample otherwise its samples have only grown old, which takes back nothing that they asked for
     */
    void coast(boolean hasNewSample) {
        rounds = hasNewSample ? 0 : rounds;
        peer = null;
    }

    /** The discipline is new, and must be told where the clock is. */
    void resetDiscipline() {
        isDisciplineSet = false;
    }

    /** The estimate of the source with the narrowest interval, as far as the majority allows it. */
    private static long estimateOf(Truechimers majority) {
        return majority.likely().clamp(SourceState.narrowest(majority.believed()).offsetNanos());
    }

    private boolean mayStep(
            Truechimers majority, Restraint restraint, Policy.Steps limits, long now, long hostOffsetNanos) {
        Interval likely = majority.likely();
        long offsetNanos = estimateOf(majority);
        double seconds = nanosToSeconds(offsetNanos - clock.offsetNanos(now));
        // A virtual machine can be paused unnoticed. If the host's clock was then put right, it seconds any step.
        boolean isSeconded = limits.limitSeconds() > limits.thresholdSeconds()
                && likely.nearestSeconds(hostOffsetNanos)
                        < SECONDING_SHARE * likely.nearestSeconds(clock.offsetNanos(now));
        boolean isRefused = restraint == Restraint.GUARDED && Math.abs(seconds) > limits.limitSeconds() && !isSeconded;
        if (isRefused && (dispute == null || !dispute.isRefused())) {
            refusals++;
            events.accept(new ClockEvent.StepRefused(seconds, limits.limitSeconds()));
        }
        if (dispute == null) {
            majority.members().forEach(member -> member.pollAction.run());
        }
        if (dispute == null || rounds == 0 || Math.abs(seconds - dispute.seconds()) > Math.abs(seconds) / 2) {
            insistedLocalNanos = now;
            roundLocalNanos = now;
            rounds = 1;
        } else if (majority.sampledLocalNanos() > roundLocalNanos) {
            roundLocalNanos = now;
            rounds++;
        }
        dispute = new Dispute(seconds, isRefused);
        // A step to where the last majority allowed true time to be, as when a pulse joins sentences, contradicts
        // nothing.
        double allowedSeconds =
                latitudeSeconds + (lastSync == null ? 0 : lastSync.ageSeconds(now) * Oscillator.TOLERANCE);
        double persistSeconds =
                likely.nearestSeconds(clock.offsetNanos(now)) <= allowedSeconds ? 0 : limits.persistSeconds();
        // Sources that have fallen silent are not insisting.
        return majority.hasNewSample()
                && rounds >= ROUNDS_NEEDED
                && nanosToSeconds(now - insistedLocalNanos) >= persistSeconds
                && !isRefused;
    }

    private void record(Truechimers majority, Steering steering, long now) {
        for (SourceState member : majority.members()) {
            if (member.equals(steering.peer())) {
                member.report(Verdict.SELECTED);
                double rootDelaySeconds = member.latest().rootDelaySeconds() + member.delaySeconds();
                if (lastSync != null && !majority.hasNewSample()) {
                    // In an outage the most distant server may be the last to time out. That is no reason for a wider
                    // bound.
                    rootDelaySeconds = Math.min(rootDelaySeconds, lastSync.rootDelaySeconds());
                }
                lastSync = new LastSync(now, member.latest(), rootDelaySeconds, steering.leastDistanceSeconds());
                if (!member.equals(peer)) {
                    peer = member;
                    events.accept(new ClockEvent.SourceSelected(member.name, member.stratum() + 1));
                }
            } else if (steering.combined().contains(member) && !member.dissents) {
                member.report(Verdict.COMBINED);
            }
        }
    }

    /** Null if the clock has never followed anything. */
    @Nullable
    LastSync lastSync() {
        return lastSync;
    }

    /** Until a source or the operator has set the served clock, it is the host's. */
    boolean followsHost() {
        return lastSync == null && !clock.isSetByHand();
    }

    /** Null unless the clock is following a majority. */
    @Nullable
    SourceState peer() {
        return dispute == null ? peer : null;
    }

    @Nullable
    Dispute dispute() {
        return dispute;
    }

    long steps() {
        return steps;
    }

    long refusedSteps() {
        return refusals;
    }
}
