package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** This server's place among servers that have all lost their sources: whether it waits, follows or leads. */
final class OrphanGroup {
    /** In 240.0.0.0/4, so that no client takes a leader's reference ID for its own address and sees a loop. */
    private static final int ID_PREFIX = 0xf000_0000;

    /** Set while the time has never been checked, so that a leader whose time once was has the lower ID. */
    private static final int NEVER_CHECKED = 0x0800_0000;

    /** For this long a leader of unchecked time takes a step of any size, so that two that began together can merge. */
    private static final double FORMING_SECONDS = 3600;

    private final List<SourceState> sources;
    private int id;
    private long majorityLocalNanos;
    private boolean hasTime;
    private boolean isLeading;
    private boolean isJoined;
    private long firstLedLocalNanos = Long.MAX_VALUE;

    OrphanGroup(List<SourceState> sources, int lot, long startLocalNanos) {
        this.sources = sources;
        id = lot | ID_PREFIX | NEVER_CHECKED;
        majorityLocalNanos = startLocalNanos;
    }

    int id() {
        return id;
    }

    boolean isLeading() {
        return isLeading;
    }

    /** Whether the clock was last steered by an orphan, so that it has no real source to name in holdover. */
    boolean isJoined() {
        return isJoined;
    }

    /** Infinite if it is not waiting to lead. */
    double secondsToWait(Policy.Fallback fallback, long now) {
        double seconds = fallback.orphanWaitSeconds() - nanosToSeconds(now - majorityLocalNanos);
        return fallback.orphanStratum() > 0 && seconds > 0 ? seconds : Double.POSITIVE_INFINITY;
    }

    /** There is a majority of real sources. */
    void leave(long now) {
        majorityLocalNanos = now;
        isLeading = false;
        isJoined = false;
        hasTime = true;
        id &= ~NEVER_CHECKED;
    }

    /**
     * The clock now follows this member. If that is a leader whose time was once checked, this server's counts so too.
     */
    void followed(SourceState member, int orphanStratum) {
        hasTime = true;
        isJoined = true;
        if (member.stratum() == orphanStratum && (member.latest().upstreamReferenceId() & NEVER_CHECKED) == 0) {
            id &= ~NEVER_CHECKED;
        }
    }

    /** Whether the time that this server leads with is too young for others to have relied on it. */
    boolean isForming(long now) {
        return !hasTime && nanosToSeconds(now - Math.min(now, firstLedLocalNanos)) < FORMING_SECONDS;
    }

    /**
     * Call when there is no majority. Returns whom to follow; null to lead or to go on waiting.
     *
     * @param isInHoldover the clock still has a checked bound, which is worth more than the group's time
     * @param mayLead its own time is good enough to offer
     */
    @Nullable
    SourceState choose(Policy.Fallback fallback, boolean isInHoldover, boolean mayLead, long now) {
        boolean hasWaited = mayLead
                && fallback.orphanStratum() > 0
                && nanosToSeconds(now - majorityLocalNanos) >= fallback.orphanWaitSeconds();
        SourceState best = hasWaited || !isInHoldover ? bestMember() : null;
        boolean isLeader = best != null && best.stratum() == fallback.orphanStratum();
        // A newcomer takes the time of any member before it may lead, lest it impose its own host's on the group.
        boolean isNewcomer = !hasTime && firstLedLocalNanos == Long.MAX_VALUE;
        boolean follows = best != null
                && (isNewcomer
                        || !hasWaited
                        || (isLeader && Integer.compareUnsigned(best.latest().upstreamReferenceId(), id) < 0));
        isLeading = hasWaited && !follows;
        if (isLeading) {
            firstLedLocalNanos = Math.min(firstLedLocalNanos, now);
        }
        return follows && best != null && best.isReady() ? best : null;
    }

    /** The lowest stratum, and then the lowest reference ID. */
    private @Nullable SourceState bestMember() {
        SourceState best = null;
        for (SourceState source : sources) {
            if (source.fitness() == Fitness.ORPHAN && source.votes() && (best == null || rank(source) < rank(best))) {
                best = source;
            }
        }
        return best;
    }

    private static long rank(SourceState source) {
        return (long) source.stratum() << Integer.SIZE
                | Integer.toUnsignedLong(source.latest().upstreamReferenceId());
    }
}
