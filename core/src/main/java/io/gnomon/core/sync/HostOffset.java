package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.core.proof.Rate;

/** The host's clock minus the local one, as read at each tick. It tells a step of the host's clock from a slew. */
final class HostOffset {
    static final long LEAST_JUMP_NANOS = NANOS_PER_MILLI;

    /** Twice what the host's frequency correction and an ordinary slew can come to. */
    private static final double SLEW_RATE = 2000e-6;

    /** RFC 5905's STEPT, and more than chrony's fastest slew comes to in a tick. */
    private static final long LEAST_STEP_NANOS = 128 * NANOS_PER_MILLI;

    private long nanos;
    private long readLocalNanos;
    private double lastRate;

    HostOffset(long nanos, long now) {
        this.nanos = nanos;
        readLocalNanos = now;
    }

    /** Any jump ahead may end a pause. So may one back, if the clock was ahead, but under 128 ms it may be a slew. */
    static boolean mayEndPause(long jumpNanos) {
        return jumpNanos > 0 || jumpNanos < -LEAST_STEP_NANOS;
    }

    long nanos() {
        return nanos;
    }

    /** How far the host's clock can have slewed since the last reading. */
    long slewNanos(long now) {
        return LEAST_JUMP_NANOS + (long) (SLEW_RATE * (now - readLocalNanos));
    }

    /** Takes a reading, and returns by how much the host's clock has jumped since the last; 0 if it has only slewed. */
    long update(long newNanos, double frequency, long now) {
        long changeNanos = newNanos - nanos;
        long elapsedNanos = now - readLocalNanos;
        // The host's clock runs at the counter's rate, at the true one if it is steered, or on as it last did.
        boolean hasJumped = changeNanos < Math.min(0, Math.min(frequency, lastRate)) * elapsedNanos - slewNanos(now)
                || changeNanos > Math.max(0, Math.max(frequency, lastRate)) * elapsedNanos + slewNanos(now);
        double rate = (double) changeNanos / elapsedNanos;
        lastRate = Rate.ANY.nearest(rate) == 0 ? rate : 0;
        nanos = newNanos;
        readLocalNanos = now;
        return hasJumped ? changeNanos : 0;
    }
}
