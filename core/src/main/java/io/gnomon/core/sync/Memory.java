package io.gnomon.core.sync;

import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.proof.Recollection;
import org.jspecify.annotations.Nullable;

/**
 * What is worth keeping from one run to the next.
 *
 * @param frequency the correction that the local clock needs, in seconds per second; NaN if unknown
 * @param lastTimeNanos the latest time known to be right; 0 for none
 * @param proved the rate that was proved, which holds only until the host is rebooted
 */
public record Memory(
        double frequency, long lastTimeNanos, @Nullable Recollection proved) {
    public static final Memory NONE = new Memory(Double.NaN, 0);

    /** How wrong a stored frequency may be, since the machine may have cooled or been replaced. */
    private static final double STORED_TOLERANCE = 50e-6;

    public Memory(double frequency, long lastTimeNanos) {
        this(frequency, lastTimeNanos, null);
    }

    Oscillator oscillator() {
        return Rate.ANY.nearest(frequency) == 0 ? new Oscillator(frequency, STORED_TOLERANCE) : Oscillator.UNKNOWN;
    }
}
