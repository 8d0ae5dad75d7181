package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;

/**
 * What a driver knows before it has a bound: at {@code localNanos}, the reference clock said {@code timeNanos}.
 *
 * @param hostOffsetNanos the host's clock minus the local one
 * @param uncertaintySeconds how far this one stamp can be off, beyond what its stamping hides
 * @param statedSeconds the error that the receiver or the writer itself admits to; 0 if it says nothing
 */
@Internal
public record DriverReading(
        long localNanos,
        long timeNanos,
        long hostOffsetNanos,
        Stamping stamping,
        double uncertaintySeconds,
        double statedSeconds) {

    /** SOCK cuts its stamps to microseconds. */
    private static final long ROUNDING_NANOS = 2000;

    private static final long TENTH_NANOS = NANOS_PER_SECOND / 10;

    /**
     * Whether the time is a round one, such as a receiver names, and not that of a clock read at any moment. NMEA gives
     * whole milliseconds, and UBX is within a millisecond of a tenth of a second.
     */
    public boolean namesRoundTime() {
        return Math.floorMod(timeNanos + ROUNDING_NANOS, NANOS_PER_MILLI) < 2 * ROUNDING_NANOS
                || Math.floorMod(timeNanos + NANOS_PER_MILLI, TENTH_NANOS) < 2 * NANOS_PER_MILLI;
    }
}
