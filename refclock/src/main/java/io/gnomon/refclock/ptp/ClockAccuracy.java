package io.gnomon.refclock.ptp;

import io.gnomon.core.Internal;

/** IEEE 1588's codes for how near to true time a clock is. A higher code is worse. */
@Internal
public final class ClockAccuracy {
    public static final int UNKNOWN = 0xfe;

    private static final int FIRST = 0x20;

    /** The codes below the first, which the standard added in 2019, are all within its 25 ns. */
    private static final double[] SECONDS = {
        25e-9,
        100e-9,
        250e-9,
        1e-6,
        2.5e-6,
        10e-6,
        25e-6,
        100e-6,
        250e-6,
        1e-3,
        2.5e-3,
        10e-3,
        25e-3,
        0.1,
        0.25,
        1,
        10,
        Double.POSITIVE_INFINITY
    };

    private ClockAccuracy() {}

    /** The best code that covers the error. */
    public static int covering(double errorSeconds) {
        for (int index = 0; index < SECONDS.length; index++) {
            if (errorSeconds <= SECONDS[index]) {
                return FIRST + index;
            }
        }
        return UNKNOWN;
    }

    /** The error that a code admits to; 0 if it says nothing. */
    static double admittedSeconds(int code) {
        return code < FIRST + SECONDS.length ? SECONDS[Math.max(0, code - FIRST)] : 0;
    }
}
