package io.gnomon.core.association;

import io.gnomon.core.Units;
import io.gnomon.core.association.Backoff.FirstBurst;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import java.util.random.RandomGenerator;

/** When to ask next, and how the last eight polls went: RFC 5905's poll process (section 13). */
final class PollSchedule {
    private static final int BURST_SAMPLES = 6;

    /** When the timekeeper asks for fresh samples. */
    private static final int SHORT_BURST_SAMPLES = 4;

    /** BTIME, 2 s: the least headway that servers with a rate limit accept. */
    private static final int BURST_POLL = 1;

    /** UNREACH: polls without a sample before the interval starts to double. */
    private static final int PATIENT_POLLS = 24;

    /** A RATE kiss can be forged, so it may slow the polling only this far (RFC 8633, section 5.4). */
    private static final int MAX_KISS_POLL = 13;

    /** Samples in a row after which a RATE kiss is forgiven by one step. */
    private static final int CALM_SAMPLES = 32;

    private final AssociationOptions options;
    private final SourceFeed feed;
    private final RandomGenerator random;

    private int reach;
    private int misses;
    private int unansweredPolls;
    private int inheritedUnansweredPolls;
    private int burstLeft;
    private boolean hasAnswered;
    private int kissPoll;
    private boolean isUrgent;
    private int calmSamples;
    private double stretch = 1;

    PollSchedule(AssociationOptions options, SourceFeed feed, RandomGenerator random) {
        this.options = options;
        this.feed = feed;
        this.random = random;
        inheritedUnansweredPolls = options.backoff().unansweredPolls();
        kissPoll = options.backoff().kissPoll();
    }

    /** Counts a poll as missed until {@link #reached} says otherwise. */
    void polled() {
        reach = reach << 1 & 0xff;
        misses++;
        unansweredPolls++;
        isUrgent = false;
        if (reach == 0 && mayBurst() && (hasAnswered || options.backoff().firstBurst() != FirstBurst.AFTER_AN_OUTAGE)) {
            burstLeft = BURST_SAMPLES;
        }
        // Keeps hosts that started together from polling in step for ever.
        stretch = 1 + random.nextDouble() / 64;
    }

    /**
     * Counts a packet sent before the peer's own interval is over. It is no miss, but many in a row slow the sending.
     */
    void repeated() {
        unansweredPolls++;
    }

    void notSent() {
        unansweredPolls = Math.max(0, unansweredPolls - 1);
    }

    /** Makes the next poll due at once, and the first of a short burst. */
    void pollNow() {
        isUrgent = kissPoll <= options.minPoll();
        if (mayBurst()) {
            burstLeft = Math.max(burstLeft, SHORT_BURST_SAMPLES);
        }
    }

    void retry() {
        unansweredPolls = 0;
        inheritedUnansweredPolls = 0;
        pollNow();
    }

    /** Whether {@link #pollNow} has yet to be followed by {@link #polled}. */
    boolean isUrgent() {
        return isUrgent;
    }

    private boolean mayBurst() {
        return options.burst() && kissPoll <= options.minPoll();
    }

    void reached() {
        reach |= 1;
        misses = 0;
        unansweredPolls = 0;
        inheritedUnansweredPolls = 0;
        hasAnswered = true;
        burstLeft = Math.max(0, burstLeft - 1);
        if (++calmSamples % CALM_SAMPLES == 0 && kissPoll > SourceOptions.LOWEST_POLL) {
            kissPoll--;
        }
    }

    void slowDown(int askedPoll) {
        kissPoll = Math.max(poll(), Math.min(Math.max(poll() + 1, askedPoll), MAX_KISS_POLL));
        burstLeft = 0;
        isUrgent = false;
        calmSamples = 0;
    }

    Backoff backoff() {
        return new Backoff(FirstBurst.AT_ONCE, inheritedUnansweredPolls + unansweredPolls, kissPoll);
    }

    int reach() {
        return reach;
    }

    /** Polls since the last sample, the one that is still open included. */
    int misses() {
        return misses;
    }

    /** The interval outside a burst, in log2 seconds. */
    int poll() {
        int doublings = Math.max(0, inheritedUnansweredPolls + unansweredPolls - PATIENT_POLLS);
        int slowed = options.minPoll() + doublings;
        int wanted = reach == 0 ? slowed : Math.max(slowed, feed.poll());
        return Math.max(kissPoll, Math.clamp(wanted, options.minPoll(), options.maxPoll()));
    }

    /** The time to the next poll. A reachable peer that wants packets sooner gets them, within the limits. */
    long nextIntervalNanos(int peerPoll) {
        if (isUrgent) {
            return 0;
        }
        int poll = reach == 0 ? poll() : Math.clamp(peerPoll, Math.max(kissPoll, options.minPoll()), poll());
        // A burst fades while it goes unanswered, and a server that has fallen silent gets none until it is back.
        if (burstLeft > 0 && (reach != 0 || (!hasAnswered && options.backoff().firstBurst() == FirstBurst.AT_ONCE))) {
            poll = Math.min(poll, BURST_POLL + Math.max(0, unansweredPolls - 2));
        }
        return (long) (Units.log2SecondsToNanos(poll) * stretch);
    }

    long nextIntervalNanos() {
        return nextIntervalNanos(SourceOptions.HIGHEST_POLL);
    }
}
