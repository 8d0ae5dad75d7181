package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.wire.ReferenceId;

/** Derives the clock's state, the reason for it and the header of replies from the evidence. */
final class ClockStateMachine {
    /** A snapshot outlives this many missed ticks, and no more. */
    private static final long LEASE_NANOS = 8 * NANOS_PER_SECOND;

    private static final int LOCAL_ID = ReferenceId.ofText("LOCL");

    /** What the clock is being steered by. */
    enum Following {
        MAJORITY,
        ORPHAN,
        NOTHING
    }

    private final ServedClock clock;
    private final ClockUpdate update;
    private final ErrorBound bound;
    private final OrphanGroup orphans;
    private final LeapSchedule leaps;
    private final int precision;
    private ClockState state = ClockState.STARTING;
    private Lineage lineage;
    private Timeline timeline = Timeline.through(0, 0);
    private String reason = "";

    ClockStateMachine(
            ServedClock clock,
            ClockUpdate update,
            ErrorBound bound,
            OrphanGroup orphans,
            LeapSchedule leaps,
            int precision) {
        this.clock = clock;
        this.update = update;
        this.bound = bound;
        this.orphans = orphans;
        this.leaps = leaps;
        this.precision = precision;
        lineage = Lineage.unknown(precision);
    }

    ClockState state() {
        return state;
    }

    String reason() {
        return reason;
    }

    /** @param circumstance whom the clock follows, or why it follows nobody */
    void decide(Following following, String circumstance, Policy policy, long now) {
        LastSync last = update.lastSync();
        ClockUpdate.Dispute dispute = update.dispute();
        Interval truth = bound.at(now);
        Policy.Fallback fallback = policy.fallback();
        timeline = clock.timeline(leaps.shiftNanos());
        reason = circumstance;
        if (orphans.isLeading() && dispute == null) {
            decree(fallback.orphanStratum(), orphans.id(), "leading the orphans", now);
            return;
        }
        if (dispute != null && dispute.isRefused()) {
            reason = "the sources want a step beyond max-step; run gnomon step, or restart gnomon, if they are right";
        } else if (dispute != null) {
            reason = following == Following.NOTHING
                    ? "the sources wanted a step, and now " + circumstance
                    : "the sources want a step, and have yet to insist for long enough";
        } else if (bound.suspectsJump()) {
            reason = "the time may have jumped, and new samples must decide: " + circumstance;
        }
        boolean isRefused = dispute != null && dispute.isRefused();
        SourceState peer = update.peer();
        if (last != null && peer != null && following == Following.ORPHAN) {
            orphans.followed(peer, fallback.orphanStratum());
            reason += ", an orphan";
            offer(
                    ClockState.LOCAL,
                    inherited(last, clock.worstErrorSeconds(peer.correctness().cover(), now), now));
            return;
        }
        if (last != null && !orphans.isJoined() && truth != null && !isRefused) {
            double boundSeconds = Math.max(clock.worstErrorSeconds(truth, now), last.leastDistanceSecondsAt(now));
            if (boundSeconds > policy.maxDistanceSeconds()) {
                reason = dispute != null ? reason : "the error bound has passed max-distance: " + reason;
            } else if (last.ageSeconds(now) > policy.maxHoldoverSeconds()) {
                reason = "holdover has run out: " + reason;
            } else {
                boolean isFollowing = following == Following.MAJORITY && dispute == null && !bound.suspectsJump();
                offer(isFollowing ? ClockState.SYNCHRONISED : ClockState.HOLDOVER, inherited(last, boundSeconds, now));
                return;
            }
        }
        if (fallback.localStratum() > 0 && following == Following.NOTHING && dispute == null) {
            String what = last == null ? "serving the host's clock" : "coasting at local-stratum";
            decree(fallback.localStratum(), LOCAL_ID, what, now);
        } else {
            state = clock.hasBeenServed() ? ClockState.UNSYNCHRONISED : ClockState.STARTING;
            lineage = Lineage.unknown(precision);
        }
    }

    /** How long the last decision stands if nothing happens, at the least. */
    double secondsUntilChange(Policy policy, long now) {
        double seconds = orphans.secondsToWait(policy.fallback(), now);
        LastSync last = update.lastSync();
        if (last != null && state.isChecked()) {
            double boundSeconds = lineage.rootDelaySeconds() / 2 + lineage.rootDispersionSeconds();
            seconds = Math.min(seconds, (policy.maxDistanceSeconds() - boundSeconds) / lineage.dispersionRate());
            if (state == ClockState.HOLDOVER) {
                seconds = Math.min(seconds, policy.maxHoldoverSeconds() - last.ageSeconds(now));
            }
        }
        return seconds;
    }

    long referenceTimeNanos() {
        return lineage.referenceTimeNanos();
    }

    /** The last decision, with a new lease. */
    ClockSnapshot snapshot(long now, long hostOffsetNanos) {
        long expiry = now + LEASE_NANOS;
        if (update.lastSync() == null) {
            Timeline host = Timeline.through(now, now + hostOffsetNanos);
            return new ClockSnapshot(state, host, LeapSecond.NONE, lineage, state.isFitToUse(), expiry);
        }
        return new ClockSnapshot(state, timeline, leaps.current(), lineage, false, expiry);
    }

    private Lineage inherited(LastSync last, double boundSeconds, long now) {
        return new Lineage(
                last.sample().stratum() + 1,
                last.sample().referenceId(),
                precision,
                Math.min(last.sample().timeNanos(), utcNanos(last.sample().localNanos())),
                last.rootDelaySeconds(),
                Math.max(0, boundSeconds - last.rootDelaySeconds() / 2) + Math.scalb(1.0, precision),
                now,
                bound.growthRate(timeline.frequency()));
    }

    /** Time that is right by decree: the coasting clock if it has ever followed anything, otherwise the host's. */
    private void decree(int stratum, int referenceId, String what, long now) {
        reason = what + ": " + reason;
        // A second back, so that it precedes every stamp even if the host's clock is being slewed.
        long referenceNanos = utcNanos(now) - NANOS_PER_SECOND;
        offer(
                ClockState.LOCAL,
                new Lineage(stratum, referenceId, precision, referenceNanos, 0, Math.scalb(1.0, precision), now, 0));
    }

    private void offer(ClockState newState, Lineage newLineage) {
        state = newState;
        lineage = newLineage;
        clock.served();
    }

    private long utcNanos(long localNanos) {
        return leaps.utcNanos(localNanos + clock.offsetNanos(localNanos));
    }
}
