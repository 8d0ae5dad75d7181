package io.gnomon.bench.simulation;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.wire.Timestamps;
import java.time.Instant;
import java.util.function.IntToDoubleFunction;

/**
 * What is true in a simulation, and hidden from the code under test.
 *
 * @param frequency the oscillator's error during each second, positive when it is fast; asked once, in order
 * @param hostErrorSeconds the host's clock minus true time at the start
 */
public record Reality(Instant start, IntToDoubleFunction frequency, double hostErrorSeconds, LeapSecond leap) {

    /** An ordinary day. */
    public static Reality of(IntToDoubleFunction frequency, double hostErrorSeconds) {
        return new Reality(Instant.parse("2027-03-10T00:00:00Z"), frequency, hostErrorSeconds, LeapSecond.NONE);
    }

    public Reality startingAt(Instant instant) {
        return new Reality(instant, frequency, hostErrorSeconds, leap);
    }

    public Reality with(LeapSecond leapSecond) {
        return new Reality(start, frequency, hostErrorSeconds, leapSecond);
    }

    /** The time on a scale without the leap second. */
    public long continuousNanos(long elapsedNanos) {
        return start.getEpochSecond() * Timestamps.NANOS_PER_SECOND + start.getNano() + elapsedNanos;
    }

    public long utcNanos(long elapsedNanos) {
        return leap.utcNanos(continuousNanos(elapsedNanos));
    }
}
