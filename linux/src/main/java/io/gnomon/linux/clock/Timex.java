package io.gnomon.linux.clock;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * The writable fields of the kernel's {@code struct timex}, in its own units. Only those named in {@code modes} count.
 *
 * @param frequency parts per million, times 65536
 * @param tickMicros what each hundredth of a second adds to the clock
 * @param taiOffsetSeconds goes in the field {@code constant}
 * @param slewMicros goes in the field {@code offset}
 */
public record Timex(
        int modes,
        long frequency,
        long tickMicros,
        long maxErrorMicros,
        long estimatedErrorMicros,
        int status,
        long taiOffsetSeconds,
        long stepNanos,
        long slewMicros) {

    public static final int ADJ_OFFSET = 0x1;
    public static final int ADJ_FREQUENCY = 0x2;
    public static final int ADJ_MAXERROR = 0x4;
    public static final int ADJ_ESTERROR = 0x8;
    public static final int ADJ_STATUS = 0x10;
    public static final int ADJ_TAI = 0x80;
    public static final int ADJ_SETOFFSET = 0x100;
    public static final int ADJ_NANO = 0x2000;
    public static final int ADJ_TICK = 0x4000;
    public static final int ADJ_OFFSET_SINGLESHOT = 0x8001;

    public static final int STA_PLL = 0x1;
    public static final int STA_INS = 0x10;
    public static final int STA_DEL = 0x20;
    public static final int STA_UNSYNC = 0x40;

    static final int BYTES = 208;

    private static final long MODES = 0;
    private static final long OFFSET = 8;
    private static final long FREQUENCY = 16;
    private static final long MAX_ERROR = 24;
    static final long ESTIMATED_ERROR = 32;
    private static final long STATUS = 40;
    private static final long CONSTANT = 48;
    private static final long TIME_SECONDS = 72;
    private static final long TIME_FRACTION = 80;
    private static final long TICK = 88;
    private static final long NANOS_PER_SECOND = 1_000_000_000L;

    /** With nothing to slew. */
    public Timex(
            int modes,
            long frequency,
            long tickMicros,
            long maxErrorMicros,
            long estimatedErrorMicros,
            int status,
            long taiOffsetSeconds,
            long stepNanos) {
        this(
                modes,
                frequency,
                tickMicros,
                maxErrorMicros,
                estimatedErrorMicros,
                status,
                taiOffsetSeconds,
                stepNanos,
                0);
    }

    /** A slew that ends by itself, as by adjtime(3). It replaces whatever an earlier one has not yet begun. */
    public static Timex slew(long micros) {
        return new Timex(ADJ_OFFSET_SINGLESHOT, 0, 0, 0, 0, 0, 0, 0, micros);
    }

    /** With every value but the status zero. */
    public static Timex of(int modes, int status) {
        return new Timex(modes, 0, 0, 0, 0, status, 0, 0);
    }

    /** The kernel wants a step's fraction positive, so -0.25 s is written as -1 s plus 0.75 s. */
    void writeTo(MemorySegment struct) {
        struct.fill((byte) 0);
        struct.set(ValueLayout.JAVA_INT, MODES, modes);
        struct.set(ValueLayout.JAVA_LONG, OFFSET, slewMicros);
        struct.set(ValueLayout.JAVA_LONG, FREQUENCY, frequency);
        struct.set(ValueLayout.JAVA_LONG, MAX_ERROR, maxErrorMicros);
        struct.set(ValueLayout.JAVA_LONG, ESTIMATED_ERROR, estimatedErrorMicros);
        struct.set(ValueLayout.JAVA_INT, STATUS, status);
        struct.set(ValueLayout.JAVA_LONG, CONSTANT, taiOffsetSeconds);
        struct.set(ValueLayout.JAVA_LONG, TIME_SECONDS, Math.floorDiv(stepNanos, NANOS_PER_SECOND));
        struct.set(ValueLayout.JAVA_LONG, TIME_FRACTION, Math.floorMod(stepNanos, NANOS_PER_SECOND));
        struct.set(ValueLayout.JAVA_LONG, TICK, tickMicros);
    }
}
