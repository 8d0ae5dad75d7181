package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.proof.CheckedSnapshots;
import io.gnomon.core.proof.Proof;
import io.gnomon.core.wire.ReferenceId;

/** Derives the clock's state, the reason for it and the header of replies from the proof. */
final class ClockStateMachine {
    /** A snapshot expires after this, so the workers stop vouching for the time if the control thread stalls. */
    private static final long LEASE_NANOS = 8 * NANOS_PER_SECOND;

    private static final int LOCAL_ID = ReferenceId.ofText("LOCL");

    enum Following {
        MAJORITY,
        ORPHAN,
        NOTHING
    }

    private final ServedClock clock;
    private final ClockUpdate update;
    private final OrphanGroup orphans;
    private final LeapSchedule leaps;
    private final int precision;
    private ClockSnapshot decided;
    private String reason = "";

    ClockStateMachine(ServedClock clock, ClockUpdate update, OrphanGroup orphans, LeapSchedule leaps, int precision) {
        this.clock = clock;
        this.update = update;
        this.orphans = orphans;
        this.leaps = leaps;
        this.precision = precision;
        decided = unchecked(ClockState.STARTING, Lineage.unknown(precision));
    }

    ClockState state() {
        return decided.state();
    }

    String reason() {
        return reason;
    }

    /** @param circumstance whom the clock follows, or why it follows nobody */
    void decide(Following following, String circumstance, Proof proof, Policy policy, long now) {
        LastSync last = update.lastSync();
        ClockUpdate.Dispute dispute = update.dispute();
        boolean isRefused = dispute != null && dispute.isRefused();
        Policy.Fallback fallback = policy.fallback();
        reason = circumstance;
        if (orphans.isLeading() && dispute == null) {
            decree(fallback.orphanStratum(), orphans.id(), "leading the orphans", now);
            return;
        }
        if (isRefused) {
            reason = "the sources want a step beyond max-step; run gnomon step, or restart gnomon, if they are right";
        } else if (dispute != null) {
            reason = following == Following.NOTHING
                    ? "the sources wanted a step, and now " + circumstance
                    : "the sources want a step, and have yet to insist for long enough";
        } else if (proof.isInDoubt()) {
            reason = "the time may have jumped, and new samples must decide: " + circumstance;
        }
        SourceState peer = update.peer();
        if (last != null && peer != null && following == Following.ORPHAN) {
            orphans.followed(peer, fallback.orphanStratum());
            reason += ", an orphan";
            double boundSeconds = peer.interval().farthestSeconds(clock.offsetNanos(now));
            offer(unchecked(ClockState.LOCAL, inherited(last, boundSeconds, now)));
            return;
        }
        ClockSnapshot checked = last == null || orphans.isJoined() || isRefused
                ? null
                : CheckedSnapshots.of(
                        proof,
                        unchecked(ClockState.UNSYNCHRONISED, inherited(last, last.leastDistanceSeconds(), now)),
                        leaps.shiftNanos(),
                        following == Following.MAJORITY && dispute == null,
                        now);
        if (last != null && checked != null) {
            if (checked.rootDistanceSeconds(now) > policy.maxDistanceSeconds()) {
                reason = dispute != null ? reason : "the error bound has passed max-distance: " + reason;
            } else if (last.ageSeconds(now) > policy.maxHoldoverSeconds()) {
                reason = "holdover has run out: " + reason;
            } else {
                clock.checked(checked.rootDistanceSeconds(now));
                offer(checked);
                return;
            }
        }
        if (fallback.localStratum() > 0
                && following == Following.NOTHING
                && dispute == null
                && clock.hasBeenWithin(fallback.activationSeconds())) {
            String what = update.followsHost() ? "serving the host's clock" : "coasting at local-stratum";
            decree(fallback.localStratum(), LOCAL_ID, what, now);
        } else {
            decided = unchecked(
                    clock.hasBeenServed() ? ClockState.UNSYNCHRONISED : ClockState.STARTING,
                    Lineage.unknown(precision));
        }
    }

    /** How long the last decision stands if nothing happens, at the least. */
    double secondsUntilChange(Policy policy, long now) {
        double seconds = orphans.secondsToWait(policy.fallback(), now);
        LastSync last = update.lastSync();
        if (last != null && state().isChecked()) {
            double spareSeconds = policy.maxDistanceSeconds() - decided.rootDistanceSeconds(now);
            seconds = Math.min(seconds, spareSeconds / decided.lineage().dispersionRate());
            if (update.peer() == null) {
                seconds = Math.min(seconds, policy.maxHoldoverSeconds() - last.ageSeconds(now));
            }
        }
        return seconds;
    }

    long referenceTimeNanos() {
        return decided.lineage().referenceTimeNanos();
    }

    /** The last decision, with a new lease. */
    ClockSnapshot snapshot(long now, long hostOffsetNanos) {
        long expiry = now + LEASE_NANOS;
        if (update.followsHost()) {
            Timeline host = Timeline.through(now, now + hostOffsetNanos);
            return new ClockSnapshot(state(), host, LeapSecond.NONE, decided.lineage(), state().isFitToUse(), expiry);
        }
        return CheckedSnapshots.renewed(decided, expiry);
    }

    private Lineage inherited(LastSync last, double boundSeconds, long now) {
        return new Lineage(
                last.sample().stratum() + 1,
                last.sample().referenceId(),
                precision,
                Math.min(last.sample().timeNanos(), utcNanos(last.sample().localNanos())),
                last.rootDelaySeconds(),
                Math.max(0, boundSeconds - last.rootDelaySeconds() / 2),
                now,
                Oscillator.TOLERANCE);
    }

    /** Offers time that no source has checked: the coasting clock if it has ever followed one, otherwise the host's. */
    private void decree(int stratum, int referenceId, String what, long now) {
        reason = what + ": " + reason;
        // A second back, so that it precedes every stamp even if the host's clock is being slewed.
        long referenceNanos = utcNanos(now) - NANOS_PER_SECOND;
        offer(unchecked(
                ClockState.LOCAL,
                new Lineage(stratum, referenceId, precision, referenceNanos, 0, Math.scalb(1.0, precision), now, 0)));
    }

    private void offer(ClockSnapshot snapshot) {
        decided = snapshot;
        clock.served();
    }

    /** It gets its lease when it is published. */
    private ClockSnapshot unchecked(ClockState state, Lineage lineage) {
        return new ClockSnapshot(
                state, clock.timeline(leaps.shiftNanos()), leaps.current(), lineage, false, Long.MAX_VALUE);
    }

    private long utcNanos(long localNanos) {
        return leaps.utcNanos(localNanos + clock.offsetNanos(localNanos));
    }
}
