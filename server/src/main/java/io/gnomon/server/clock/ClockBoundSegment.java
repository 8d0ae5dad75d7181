package io.gnomon.server.clock;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Version 2 of ClockBound's shared-memory layout, in the machine's own byte order. It has one writer. */
final class ClockBoundSegment {
    static final int BYTES = 80;

    /** The protocol's document lists eight bytes, but the clients compare two 32-bit words. */
    private static final int MAGIC_FIRST = 0x414d_5a4e;

    private static final int MAGIC_SECOND = 0x4342_0200;
    private static final short LAYOUT_VERSION = 2;

    private static final long SIZE = 8;
    private static final long VERSION = 12;
    private static final long GENERATION = 14;
    private static final long AS_OF = 16;
    private static final long VOID_AFTER = 32;
    private static final long BOUND = 48;
    private static final long DISRUPTION_MARKER = 56;
    private static final long MAX_DRIFT = 64;
    private static final long STATUS = 68;
    private static final long DISRUPTION_SUPPORT = 72;

    private static final VarHandle SHORT = JAVA_SHORT.varHandle();

    private final MemorySegment memory;

    ClockBoundSegment(MemorySegment memory) {
        this.memory = memory;
    }

    /** Whether these bytes may be all that is left of a segment. */
    static boolean couldBeginWith(byte[] start) {
        byte[] magic = ByteBuffer.allocate(2 * Integer.BYTES)
                .order(ByteOrder.nativeOrder())
                .putInt(MAGIC_FIRST)
                .putInt(MAGIC_SECOND)
                .array();
        int length = Math.min(start.length, magic.length);
        return Arrays.equals(start, 0, length, magic, 0, length) || Arrays.equals(start, new byte[start.length]);
    }

    /** Whether writing here would destroy nothing but an earlier segment of this version. */
    boolean isBlankOrSegment() {
        short version = memory.get(JAVA_SHORT, VERSION);
        boolean hasMagic = memory.get(JAVA_INT, 0) == MAGIC_FIRST && memory.get(JAVA_INT, 4) == MAGIC_SECOND;
        return (hasMagic && (version == 0 || version == LAYOUT_VERSION))
                || memory.mismatch(MemorySegment.ofArray(new byte[BYTES])) < 0;
    }

    /** The generation continues from an earlier process's, since a client rereads the record only when that changes. */
    void write(ClockBoundRecord record) {
        int odd = Short.toUnsignedInt(memory.get(JAVA_SHORT, GENERATION)) | 1;
        memory.set(JAVA_INT, 0, MAGIC_FIRST);
        memory.set(JAVA_INT, 4, MAGIC_SECOND);
        SHORT.setOpaque(memory, GENERATION, (short) odd);
        VarHandle.storeStoreFence();
        memory.set(JAVA_INT, SIZE, BYTES);
        memory.set(JAVA_SHORT, VERSION, LAYOUT_VERSION);
        setTime(AS_OF, record.asOfNanos());
        setTime(VOID_AFTER, record.voidAfterNanos());
        memory.set(JAVA_LONG, BOUND, record.boundNanos());
        memory.set(JAVA_LONG, DISRUPTION_MARKER, 0);
        memory.set(JAVA_INT, MAX_DRIFT, record.maxDriftPpb());
        memory.set(JAVA_INT, STATUS, record.status().code);
        memory.set(JAVA_BYTE, DISRUPTION_SUPPORT, (byte) 0);
        // Generation 0 means a segment that was never written.
        SHORT.setRelease(memory, GENERATION, (short) (odd == 0xffff ? 2 : odd + 1));
    }

    private void setTime(long offset, long nanos) {
        memory.set(JAVA_LONG, offset, nanos / NANOS_PER_SECOND);
        memory.set(JAVA_LONG, offset + Long.BYTES, nanos % NANOS_PER_SECOND);
    }
}
