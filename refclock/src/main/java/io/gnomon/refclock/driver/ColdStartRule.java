package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.linux.clock.HostClocks;
import org.jspecify.annotations.Nullable;

/**
 * GPS sends the leap count once in 12.5 minutes. Until a receiver has heard it, it uses the count in its firmware, and
 * can be whole seconds wrong without saying so. This holds its samples back for that long while there is a sign of a
 * cold start, unless a clock that does not depend on the receiver agrees with it.
 */
@Internal
public final class ColdStartRule {
    private static final long MINUTE_NANOS = 60 * NANOS_PER_SECOND;
    private static final long WAIT_NANOS = 13 * MINUTE_NANOS;

    /** A fix that is back within this time begins no new wait, since no cold start is that quick. */
    private static final long BRIEF_LOSS_NANOS = 20 * NANOS_PER_SECOND;

    /** A wrong leap count is at least 1 s off, so a clock that agrees within 0.4 s rules one out. */
    private static final double AGREEMENT_SECONDS = 0.4;

    private static final double WHOLE_SECOND_TOLERANCE_SECONDS = 0.1;

    /**
     * Sentences that seem 1.8 s ahead may be 2 s ahead and 0.2 s late, which suggests a wrong leap count. Those that
     * seem 1.3 s ahead would have to be 0.7 s late. Few are later than this, so the host's clock is blamed instead.
     */
    private static final double USUAL_DELAY_SECONDS = 0.48;

    private static final double HOST_BEHIND_SECONDS = 0.02;

    /** A little more than TAI minus UTC. Beyond it the host's clock is simply wrong. */
    private static final long MOST_SECONDS = 40;

    /** GPS time minus UTC. An old firmware's count is lower, which puts its receiver up to this far ahead. */
    private static final long LEAP_COUNT = 18;

    /** How far the rule applies to a clock. */
    public enum Scope {
        /** The clock is no receiver, or has {@code trust-leap-count}. */
        WAIVED,
        /** Another program's samples, perhaps from a receiver. The only sign is that they are whole seconds ahead. */
        RELAY,
        RECEIVER
    }

    private final Scope scope;
    private final long offsetNanos;
    private final HostClocks clocks;
    private @Nullable Sample last;
    private long waitEndNanos;
    private boolean hasLostFix;
    private boolean sawFixArrive;
    private boolean hasJustBooted;
    private long secondsAhead;
    private boolean isFollowedOnTrust;

    /** @param offsetNanos what the timekeeper adds to each sample */
    ColdStartRule(Scope scope, long offsetNanos, HostClocks clocks) {
        this.scope = scope;
        this.offsetNanos = offsetNanos;
        this.clocks = clocks;
    }

    /** What a server that started now would say of this sample, with no other source; null if it would serve it. */
    public static @Nullable String preview(Sample sample, boolean sawFixArrive, HostClocks clocks) {
        ColdStartRule rule = new ColdStartRule(Scope.RECEIVER, 0, clocks);
        rule.hasLostFix = sawFixArrive;
        return rule.admits(sample, null) ? null : rule.explain();
    }

    void noFix() {
        hasLostFix = true;
    }

    /** Whether a sample may be used although the receiver has not stated its leap count. */
    boolean admits(Sample sample, @Nullable SourceRegistry others) {
        if (scope == Scope.WAIVED) {
            return true;
        }
        timeWait(sample);
        long localNanos = sample.localNanos();
        if (localNanos >= waitEndNanos) {
            return true;
        }
        double aheadOfHost = aheadSeconds(sample, localNanos + clocks.hostOffsetNanos());
        if (agrees(sample, aheadOfHost) || (others != null && isConfirmed(sample, others))) {
            return true;
        }
        long wholeSeconds = wholeSeconds(sample, aheadOfHost);
        // One late burst can hide the whole seconds, so only a precise sample may clear the suspicion.
        secondsAhead = wholeSeconds != 0 || isPrecise(sample) ? wholeSeconds : secondsAhead;
        boolean isSuspect = secondsAhead != 0 || (scope == Scope.RECEIVER && (sawFixArrive || hasJustBooted));
        isFollowedOnTrust |= !isSuspect;
        return !isSuspect;
    }

    /** Why the last sample was held back, and what to do. */
    String explain() {
        String sign = secondsAhead != 0
                ? "it is " + Math.abs(secondsAhead) + " s " + (secondsAhead > 0 ? "ahead of" : "behind")
                        + " the host's clock"
                : sawFixArrive ? "its fix has only just arrived" : "the host has only just booted";
        return "the receiver does not state its leap count and " + sign + ", so it may be whole seconds wrong; wait "
                + Math.ceilDiv(waitEndNanos - clocks.localNanos(), MINUTE_NANOS)
                + " min, add another source, or set trust-leap-count = true";
    }

    /** The served clock may be waiting for this very receiver, as with min-sources = 2, so the servers are asked too. */
    private boolean isConfirmed(Sample sample, SourceRegistry others) {
        ClockSnapshot served = others.snapshot();
        if (served.state().isChecked()) {
            return agrees(sample, aheadSeconds(sample, served.timeNanos(sample.localNanos())));
        }
        double halfLatencySeconds = sample.maxLatencySeconds() / 2;
        return others.isCorroborated(
                sample.localNanos(),
                sample.timeNanos() + offsetNanos + secondsToNanos(halfLatencySeconds),
                Math.max(AGREEMENT_SECONDS, sample.dispersionSeconds() + halfLatencySeconds));
    }

    /** Begins a new wait whenever the receiver may have started anew. */
    private void timeWait(Sample sample) {
        Sample previous = last;
        last = sample;
        long now = sample.localNanos();
        boolean isNewFix = hasLostFix
                && (previous == null || now >= waitEndNanos || now - previous.localNanos() > BRIEF_LOSS_NANOS);
        int jump = previous == null ? 0 : jump(previous, sample);
        if (previous == null || isNewFix || jump > 0) {
            waitEndNanos = now + WAIT_NANOS;
            sawFixArrive = hasLostFix;
            hasJustBooted = now + clocks.suspendedNanos() < WAIT_NANOS;
            secondsAhead = 0;
            isFollowedOnTrust = false;
        } else if (jump < 0 && isFollowedOnTrust) {
            // A receiver that was followed has jumped back, so it has just heard the true count. Servers that took
            // their time from here still have the old error, and must not be needed to confirm the new time.
            waitEndNanos = now;
        }
        hasLostFix = false;
    }

    /** The direction in which the receiver's time has jumped by a second or more; 0 if it has not. */
    private static int jump(Sample previous, Sample sample) {
        long gapNanos = sample.localNanos() - previous.localNanos();
        double change = nanosToSeconds(sample.timeNanos() - previous.timeNanos() - gapNanos);
        double slack = AGREEMENT_SECONDS
                + previous.dispersionSeconds()
                + sample.dispersionSeconds()
                + Scatter.FREQUENCY_TOLERANCE * nanosToSeconds(gapNanos);
        if (change > slack + previous.maxLatencySeconds()) {
            return 1;
        }
        return change < -slack - sample.maxLatencySeconds() ? -1 : 0;
    }

    private double aheadSeconds(Sample sample, long otherNanos) {
        return nanosToSeconds(sample.timeNanos() + offsetNanos - otherNanos);
    }

    private static boolean isPrecise(Sample sample) {
        return sample.dispersionSeconds() + sample.maxLatencySeconds() < AGREEMENT_SECONDS;
    }

    private static boolean agrees(Sample sample, double aheadSeconds) {
        return isPrecise(sample)
                ? Math.abs(aheadSeconds) < AGREEMENT_SECONDS
                : aheadSeconds < sample.dispersionSeconds() + HOST_BEHIND_SECONDS
                        && -aheadSeconds < sample.dispersionSeconds() + sample.maxLatencySeconds();
    }

    /** 0 unless the sample is ahead by a whole number of seconds that a wrong leap count could explain. */
    private long wholeSeconds(Sample sample, double aheadSeconds) {
        long whole = Math.round(aheadSeconds);
        boolean isWhole = Math.abs(aheadSeconds - whole) < WHOLE_SECOND_TOLERANCE_SECONDS;
        if (!isWhole && !isPrecise(sample)) {
            double earliest = aheadSeconds - sample.dispersionSeconds();
            whole = (long) Math.ceil(earliest - HOST_BEHIND_SECONDS);
            isWhole = whole - earliest < USUAL_DELAY_SECONDS;
        }
        boolean isPossible = scope == Scope.RELAY ? whole > 0 && whole <= LEAP_COUNT : Math.abs(whole) <= MOST_SECONDS;
        return isWhole && isPossible ? whole : 0;
    }
}
