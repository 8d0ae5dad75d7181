package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Steering;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Verdict;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Moves the served clock after a majority, by slewing or by a guarded step. Every jump is made and counted here. */
final class ClockUpdate {
    /** A discipline whose estimate is this far from the majority is started again, whatever the step threshold. */
    private static final double LOST_SECONDS = Policy.STEPT_SECONDS;

    /** The host's clock backs a step if it is this near the target, as a share of the step: within 36 s for an hour. */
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
    private double latitudeRate;
    private boolean isDisciplineSet;
    private long steps;
    private long refusals;

    ClockUpdate(ServedClock clock, PulseGuard guard, Consumer<ClockEvent> events) {
        this.clock = clock;
        this.guard = guard;
        this.events = events;
    }

    /** How far outside the majority the clock may be steered: 64 ms by default, half of what would cause a step. */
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
        // A receiver's sentences put the clock at the edge of their interval, where mere scatter would step it.
        double scatterSeconds =
                SourceState.narrowest(majority.believed()).recent.scatterSeconds();
        boolean isNear =
                likely.nearestSeconds(clock.offsetNanos(now)) <= policy.steps().thresholdSeconds() + scatterSeconds;
        boolean isRestrained = restraint == Restraint.GUARDED || restraint == Restraint.PATIENT;
        if (isRestrained && isNear && dispute != null && (!majority.hasNewSample() || sharpest.recent.hasSuspect())) {
            // The clock only seems near because old intervals have widened with age. The dispute stands until a new
            // sample decides it, since slewing now would teach the discipline a jump as a frequency.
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
        long targetNanos = likely.widened(reachSeconds(policy)).clamp(wantedNanos);
        double frequency = discipline.oscillator().frequency();
        Interval limit = guard.limit(now);
        if (limit != null) {
            // A discipline follows a spoofed pulse within seconds, before the guard has refused it.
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
        latitudeRate = rate.farthest(frequency);
        record(majority, steering, now);
    }

    /** Counts and reports a jump of the served time. Before any client has had the time, it is only reported. */
    void jumped(double seconds) {
        events.accept(new ClockEvent.Stepped(seconds, !clock.hasBeenServed()));
        steps += clock.hasBeenServed() ? 1 : 0;
    }

    /** There is no majority. A dispute stands, but a new sample that ends in none restarts its count of rounds. */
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
        return majority.likely()
                .clamp(SourceState.narrowest(majority.believed()).offsetNanos());
    }

    private boolean mayStep(
            Truechimers majority, Restraint restraint, Policy.Steps limits, long now, long hostOffsetNanos) {
        Interval likely = majority.likely();
        long offsetNanos = estimateOf(majority);
        double seconds = nanosToSeconds(offsetNanos - clock.offsetNanos(now));
        // After an unnoticed pause of a virtual machine, a host's clock that was put right lifts max-step.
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
        // A step that the last majority left open need not persist. When a pulse joins sentences that were good to
        // 0.5 s, a step of 0.3 s contradicts nothing; nor does one of 0.4 s a minute after the rate was good to 1%.
        double allowedSeconds = latitudeSeconds + (lastSync == null ? 0 : lastSync.ageSeconds(now) * latitudeRate);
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
                    // In an outage the servers time out one by one, and the last may be the most distant. With no new
                    // sample, that change of peer must not raise the root delay.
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
