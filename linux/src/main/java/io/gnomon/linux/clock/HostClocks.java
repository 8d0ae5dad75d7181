package io.gnomon.linux.clock;

import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;

/** Reads the host's clocks. An instance belongs to one thread, and reading allocates nothing. */
public interface HostClocks {

    /** The kernel's clocks where they can be reached, otherwise the nearest that Java has. */
    static HostClocks open() {
        return Libc.isSupported() ? new KernelClocks() : new PortableClocks();
    }

    /** {@code CLOCK_MONOTONIC_RAW}, which nobody steers. */
    long localNanos();

    /** {@code CLOCK_REALTIME}, in which the kernel stamps packets and pulses. */
    long hostTimeNanos();

    /** {@code CLOCK_MONOTONIC_COARSE}: steered like the host's clock but never stepped, as of the last timer tick. */
    default long coarseMonotonicNanos() {
        return System.nanoTime();
    }

    /** {@code CLOCK_BOOTTIME}: steered like the host's clock but never stepped. It runs on while the host sleeps. */
    @Internal
    default long bootNanos() {
        return System.nanoTime();
    }

    /** How long the host has slept since it booted, to within a millisecond. The local clock stands still meanwhile. */
    long suspendedNanos();

    /** Host time minus local time, from the tightest of a few paired readings. Subtract it from a fresh kernel stamp. */
    default long hostOffsetNanos() {
        long offset = 0;
        long tightest = Long.MAX_VALUE;
        long before = localNanos();
        for (int attempt = 0; attempt < 3; attempt++) {
            long host = hostTimeNanos();
            long after = localNanos();
            if (after - before < tightest) {
                tightest = after - before;
                offset = host - before - tightest / 2;
            }
            before = after;
        }
        return offset;
    }

    /** Measures RFC 5905's precision: log2 of the least time, in seconds, between two readings that differ. */
    default int measurePrecision() {
        long least = Long.MAX_VALUE;
        long previous = localNanos();
        for (int changes = 0; changes < 20_000; ) {
            long now = localNanos();
            if (now != previous) {
                least = Math.min(least, now - previous);
                changes += now - previous > 100_000 ? 1000 : 1;
            }
            previous = now;
        }
        return Math.getExponent(least * 1e-9) + 1;
    }
}
