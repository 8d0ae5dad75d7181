package io.gnomon.linux.device;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.SystemCallException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** One edge of a {@code /dev/ppsN} (RFC 2783), through the ioctls of {@code linux/pps.h}. */
public final class PpsDevice implements AutoCloseable {
    // The size in these numbers is that of a pointer, not of the structure.
    private static final long PPS_GETPARAMS = 0x800870a1L;
    private static final long PPS_SETPARAMS = 0x400870a2L;
    private static final long PPS_GETCAP = 0x800870a3L;
    private static final long PPS_FETCH = 0xc00870a4L;

    private static final int PPS_CAPTUREASSERT = 1;
    private static final int PPS_CAPTURECLEAR = 2;
    private static final int PPS_OFFSETASSERT = 0x10;
    private static final int PPS_OFFSETCLEAR = 0x20;
    private static final int FETCH_BYTES = 64;
    private static final int PARAMETERS_MODE = 4;

    /** The latest edge, stamped by the kernel in {@code CLOCK_REALTIME}. Before the first, it is about 1970. */
    public record Event(int sequence, long hostTimeNanos) {}

    private final Descriptor descriptor;
    private final boolean isClear;
    private final MemorySegment buffer = Arena.ofAuto().allocate(FETCH_BYTES, 8);

    private PpsDevice(Descriptor descriptor, boolean isClear) {
        this.descriptor = descriptor;
        this.isClear = isClear;
    }

    /** Needs only the right to read, as long as the kernel captures the edge already. */
    public static PpsDevice open(Path path, boolean isClear) throws SystemCallException {
        Descriptor descriptor;
        try {
            descriptor = Descriptor.open(path, Descriptor.READ_WRITE);
        } catch (SystemCallException _) {
            descriptor = Descriptor.open(path, Descriptor.READ_ONLY);
        }
        return new PpsDevice(descriptor, isClear);
    }

    public boolean canCapture() throws SystemCallException {
        descriptor.control(PPS_GETCAP, buffer, "PPS_GETCAP");
        return (buffer.get(JAVA_INT, 0) & edgeBit()) != 0;
    }

    /** Turns the edge on if it is off, which takes CAP_SYS_TIME. The mode is shared, so nothing is turned off. */
    public void capture() throws SystemCallException {
        descriptor.control(PPS_GETPARAMS, buffer, "PPS_GETPARAMS");
        int mode = buffer.get(JAVA_INT, PARAMETERS_MODE);
        if ((mode & edgeBit()) == 0) {
            buffer.set(JAVA_INT, PARAMETERS_MODE, mode | edgeBit());
            descriptor.control(PPS_SETPARAMS, buffer, "PPS_SETPARAMS");
        }
    }

    /** Does not wait: the timeout that it passes is zero. */
    public Event latest() throws SystemCallException {
        long addedNanos = addedNanos();
        buffer.fill((byte) 0);
        descriptor.control(PPS_FETCH, buffer, "PPS_FETCH");
        return new Event(buffer.get(JAVA_INT, isClear ? 4 : 0), edgeNanos() - addedNanos);
    }

    /** RFC 2783, section 3.2: an offset that any program has set, even long ago, is in everybody's stamps. */
    private long addedNanos() throws SystemCallException {
        descriptor.control(PPS_GETPARAMS, buffer, "PPS_GETPARAMS");
        return (buffer.get(JAVA_INT, PARAMETERS_MODE) & (isClear ? PPS_OFFSETCLEAR : PPS_OFFSETASSERT)) == 0
                ? 0
                : edgeNanos();
    }

    /** Reads this edge's time from an event, or its offset from the parameters: both lie at the same place. */
    private long edgeNanos() {
        int at = isClear ? 24 : 8;
        return TimeUnit.SECONDS.toNanos(buffer.get(JAVA_LONG, at)) + buffer.get(JAVA_INT, at + 8);
    }

    @Override
    public void close() {
        descriptor.close();
    }

    private int edgeBit() {
        return isClear ? PPS_CAPTURECLEAR : PPS_CAPTUREASSERT;
    }
}
