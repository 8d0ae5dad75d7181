package io.gnomon.core.proof;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.discipline.Interval;
import org.jspecify.annotations.Nullable;

/** Turns a proof into the root distance of a clock, wherever that clock has been steered. */
@Internal
public final class CheckedSnapshots {
    private CheckedSnapshots() {}

    /**
     * The draft, with a root distance that reaches the far end of the proof from now on; null if nothing is proved.
     *
     * @param draft unchecked, and left so if the bound is too wide to state; its own bound is the least that is stated
     * @param shiftNanos the continuous scale minus the draft's timeline
     */
    public static @Nullable ClockSnapshot of(
            Proof proof, ClockSnapshot draft, long shiftNanos, boolean isFollowing, long now) {
        Interval proved = proof.at(now);
        if (proved == null) {
            return null;
        }
        Timeline timeline = draft.timeline();
        long offsetNanos = timeline.at(now) + shiftNanos - now;
        long slewLeftNanos =
                Math.clamp(timeline.anchorLocalNanos() + timeline.slewNanos() - now, 0, timeline.slewNanos());
        // A slew moves the clock steadily to its target, so the worse of its two ends covers each instant between.
        double boundSeconds = Math.max(
                proved.farthestSeconds(offsetNanos),
                proved.farthestSeconds(offsetNanos + Math.round(slewLeftNanos * timeline.slewRate())));
        if (boundSeconds >= Lineage.MAX_DISPERSION_SECONDS && !draft.state().isChecked()) {
            return draft;
        }
        Lineage least = draft.lineage();
        Lineage lineage = new Lineage(
                least.stratum(),
                least.referenceId(),
                least.precision(),
                least.referenceTimeNanos(),
                least.rootDelaySeconds(),
                Math.max(least.rootDispersionSeconds(), boundSeconds - least.rootDelaySeconds() / 2)
                        + Math.scalb(1.0, least.precision()),
                now,
                proof.rate().farthest(timeline.frequency()));
        ClockState state = isFollowing && !proof.isInDoubt() ? ClockState.SYNCHRONISED : ClockState.HOLDOVER;
        ClockSnapshot checked =
                new ClockSnapshot(state, timeline, draft.leapSecond(), lineage, false, draft.expiresLocalNanos());
        if (!(checked.rootDistanceSeconds(now) >= proved.farthestSeconds(offsetNanos) - nanosToSeconds(1))) {
            throw new IllegalStateException(checked + " does not cover " + proved);
        }
        return checked;
    }

    /** A snapshot's bound grows with its age, so a later expiry needs no new proof, unless a doubt has come since. */
    public static ClockSnapshot renewed(ClockSnapshot checked, long expiresLocalNanos) {
        return new ClockSnapshot(
                checked.state(), checked.timeline(), checked.leapSecond(), checked.lineage(), false, expiresLocalNanos);
    }
}
