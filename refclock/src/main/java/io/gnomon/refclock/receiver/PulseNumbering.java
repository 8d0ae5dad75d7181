package io.gnomon.refclock.receiver;

import io.gnomon.core.wire.Timestamps;
import io.gnomon.refclock.pulse.PulseTrain.Pulse;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Gives pulses their seconds. A burst names the last pulse before it began. A numbering is believed once several bursts
 * in a row agree on it, and every later burst checks it again.
 */
final class PulseNumbering {
    private static final int AGREEMENTS_NEEDED = 3;

    /** More than it took to believe a numbering, so that a few late bursts do not overturn it. */
    private static final int OBJECTIONS_NEEDED = 5;

    private static final int PULSES_KEPT = 8;

    /** A burst that begins this close before a pulse may as well be about that pulse, stamped a little late. */
    static final long AMBIGUOUS_NANOS = 20_000_000;

    private static final long LONGEST_DELAY_NANOS = Timestamps.NANOS_PER_SECOND - AMBIGUOUS_NANOS;

    /**
     * If bursts usually begin 0.7 s after their pulse, one at 1.1 s is merely late, though another pulse has come
     * since. One at 1.2 s or more counts against the numbering.
     */
    private static final long LATENESS_NANOS = 500_000_000;

    /** A pulse, and how long after it the burst that names it began. */
    record Match(Pulse pulse, long delayNanos) {}

    /** The pulses of a run are the Unix seconds from {@code firstSecond} on. */
    private record Numbering(int run, long firstSecond) {}

    private final Deque<Pulse> pulses = new ArrayDeque<>();
    private final long leastDelayNanos;
    private @Nullable Numbering believed;
    private @Nullable Numbering proposed;
    private int proposals;
    private long usualDelayNanos;
    private int ambiguities;

    /** @param leastDelayNanos a burst is taken to have begun this much sooner than it did */
    PulseNumbering(long leastDelayNanos) {
        this.leastDelayNanos = leastDelayNanos;
    }

    /** Whether a pulse is known in the second before the burst. */
    boolean hasPulseFor(long burstNanos) {
        return preceding(burstNanos - leastDelayNanos) != null;
    }

    void add(Pulse pulse) {
        if (believed != null && believed.run() != pulse.run()) {
            believed = null;
        }
        pulses.addFirst(pulse);
        if (pulses.size() > PULSES_KEPT) {
            pulses.removeLast();
        }
    }

    /**
     * The pulse that began the second, if both the burst and the count say so.
     *
     * @param burstNanos when the burst began, less the fraction of a second that it names
     */
    @Nullable
    Match match(long second, long burstNanos) {
        long startNanos = burstNanos - leastDelayNanos;
        Numbering numbering = believed;
        Pulse counted = numbering == null ? null : find(numbering, second);
        if (counted != null) {
            long delayNanos = startNanos - counted.localNanos();
            if (delayNanos >= 0 && delayNanos < Math.max(LONGEST_DELAY_NANOS, usualDelayNanos + LATENESS_NANOS)) {
                usualDelayNanos += (Math.min(delayNanos, LONGEST_DELAY_NANOS) - usualDelayNanos) / 8;
                proposals = 0;
                return new Match(counted, leastDelayNanos + delayNanos);
            }
        }
        Pulse preceding = preceding(startNanos);
        return preceding == null ? null : propose(preceding, second, startNanos - preceding.localNanos());
    }

    /** Bursts have begun to name the pulses otherwise than they did. */
    boolean isDisputed() {
        return believed != null && proposals >= 2;
    }

    /** The bursts begin so close to a pulse that they could be about either neighbour. */
    boolean isAmbiguous() {
        return ambiguities >= AGREEMENTS_NEEDED;
    }

    /** The pulses run on through an inserted second, and Unix seconds do not. */
    void insertLeapSecond() {
        if (believed != null) {
            believed = new Numbering(believed.run(), believed.firstSecond() - 1);
        }
    }

    void forget() {
        believed = null;
        proposals = 0;
    }

    private @Nullable Match propose(Pulse pulse, long second, long delayNanos) {
        if (delayNanos >= LONGEST_DELAY_NANOS) {
            ambiguities = Math.min(ambiguities + 1, AGREEMENTS_NEEDED);
            proposals = believed == null ? 0 : proposals;
            return null;
        }
        ambiguities = 0;
        Numbering numbering = new Numbering(pulse.run(), second - pulse.number());
        proposals = numbering.equals(proposed) ? proposals + 1 : 1;
        proposed = numbering;
        if (proposals < (believed == null ? AGREEMENTS_NEEDED : OBJECTIONS_NEEDED)) {
            return null;
        }
        believed = numbering;
        proposals = 0;
        usualDelayNanos = delayNanos;
        return new Match(pulse, leastDelayNanos + delayNanos);
    }

    private @Nullable Pulse find(Numbering numbering, long second) {
        for (Pulse pulse : pulses) {
            if (pulse.run() == numbering.run() && pulse.number() == second - numbering.firstSecond()) {
                return pulse;
            }
        }
        return null;
    }

    private @Nullable Pulse preceding(long burstNanos) {
        for (Pulse pulse : pulses) {
            if (pulse.localNanos() <= burstNanos) {
                return burstNanos - pulse.localNanos() < Timestamps.NANOS_PER_SECOND ? pulse : null;
            }
        }
        return null;
    }
}
