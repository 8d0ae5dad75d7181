package io.gnomon.core.wire;

import io.gnomon.core.Units;

/**
 * Converts between NTP's 64-bit timestamps, which wrap every 136 years, and Unix nanoseconds, in which the rest of
 * gnomon counts time.
 */
public final class Timestamps {
    public static final long NANOS_PER_SECOND = Units.NANOS_PER_SECOND;

    /** From NTP's prime epoch, 1900, to 1970. */
    public static final long UNIX_EPOCH_SECONDS = 2_208_988_800L;

    /** The start of 2026. No run of this program is earlier. */
    public static final long EARLIEST_NANOS = 1_767_225_600L * NANOS_PER_SECOND;

    private static final double UNITS_PER_SECOND = 0x1p32;

    private Timestamps() {}

    public static long fromUnixNanos(long unixNanos) {
        long seconds = Math.floorDiv(unixNanos, NANOS_PER_SECOND);
        long nanos = unixNanos - seconds * NANOS_PER_SECOND;
        return fromUnixSeconds(seconds) + ((nanos << 32) + NANOS_PER_SECOND / 2) / NANOS_PER_SECOND;
    }

    /** Takes the era that puts the result within 68 years of the pivot. */
    public static long toUnixNanos(long timestamp, long pivotUnixNanos) {
        long seconds = toUnixSeconds(timestamp, Math.floorDiv(pivotUnixNanos, NANOS_PER_SECOND));
        return seconds * NANOS_PER_SECOND + differenceNanos(timestamp, fromUnixSeconds(seconds));
    }

    static long fromUnixSeconds(long unixSeconds) {
        return (unixSeconds + UNIX_EPOCH_SECONDS) << 32;
    }

    static long toUnixSeconds(long timestamp, long pivotUnixSeconds) {
        return pivotUnixSeconds + ((timestamp - fromUnixSeconds(pivotUnixSeconds)) >> 32);
    }

    /** Right across an era change, for timestamps less than 68 years apart. */
    public static long differenceNanos(long later, long earlier) {
        long units = later - earlier;
        return (units >> 32) * NANOS_PER_SECOND + (((units & 0xffff_ffffL) * NANOS_PER_SECOND + (1L << 31)) >> 32);
    }

    /** Right across an era change, for timestamps less than 68 years apart. */
    public static double differenceSeconds(long later, long earlier) {
        return (later - earlier) / UNITS_PER_SECOND;
    }
}
