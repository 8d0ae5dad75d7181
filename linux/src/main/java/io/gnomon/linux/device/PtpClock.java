package io.gnomon.linux.device;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.HostClocks;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** A {@code /dev/ptpN}, through the best of the three ioctls of {@code linux/ptp_clock.h} that its driver has. */
public final class PtpClock implements AutoCloseable {
    private static final long PTP_SYS_OFFSET = 0x43403d05L;
    private static final long PTP_SYS_OFFSET_PRECISE = 0xc0403d08L;
    private static final long PTP_SYS_OFFSET_EXTENDED = 0xc4c03d09L;

    private static final int LARGEST_REQUEST_BYTES = 1216;
    private static final int HEADER_BYTES = 16;
    private static final int TIME_BYTES = 16;
    private static final int READINGS = 9;
    private static final long SAME_CLOCK_NANOS = 20_000;

    /** At {@code localNanos}, give or take the uncertainty, the device read {@code deviceNanos}. */
    public record Reading(long localNanos, long deviceNanos, long uncertaintyNanos) {}

    private final Descriptor descriptor;
    private final MemorySegment request = Arena.ofAuto().allocate(LARGEST_REQUEST_BYTES, 8);

    PtpClock(Descriptor descriptor) {
        this.descriptor = descriptor;
    }

    public static PtpClock open(Path path) throws SystemCallException {
        return new PtpClock(Descriptor.open(path, Descriptor.READ_ONLY));
    }

    public Reading read(HostClocks clocks) throws SystemCallException {
        long offsetBefore = clocks.hostOffsetNanos();
        // This call gives the device's, the host's and the raw clock. Its raw time ignores a time namespace, so it is
        // used only if it matches this process's.
        if (descriptor.tryControl(PTP_SYS_OFFSET_PRECISE, request.fill((byte) 0))
                && Math.abs(nanosAt(TIME_BYTES) - nanosAt(2 * TIME_BYTES) - offsetBefore) < SAME_CLOCK_NANOS) {
            return new Reading(nanosAt(2 * TIME_BYTES), nanosAt(0), 0);
        }
        // Each reading is host, device, host. The older call lets neighbours share a reading of the host.
        int stride = 3 * TIME_BYTES;
        if (!descriptor.tryControl(PTP_SYS_OFFSET_EXTENDED, askForReadings())) {
            descriptor.control(PTP_SYS_OFFSET, askForReadings(), "PTP_SYS_OFFSET");
            stride = 2 * TIME_BYTES;
        }
        // If the host's clock was stepped meanwhile, the step goes into the uncertainty.
        long driftNanos = Math.abs(clocks.hostOffsetNanos() - offsetBefore);
        int best = HEADER_BYTES;
        for (int at = HEADER_BYTES; at < HEADER_BYTES + READINGS * stride; at += stride) {
            best = widthAt(at) < widthAt(best) ? at : best;
        }
        long halfWidth = widthAt(best) / 2;
        return new Reading(
                nanosAt(best) + halfWidth - offsetBefore, nanosAt(best + TIME_BYTES), halfWidth + driftNanos);
    }

    @Override
    public void close() {
        descriptor.close();
    }

    private MemorySegment askForReadings() {
        request.fill((byte) 0).set(JAVA_INT, 0, READINGS);
        return request;
    }

    private long widthAt(int at) {
        return Math.abs(nanosAt(at + 2 * TIME_BYTES) - nanosAt(at));
    }

    private long nanosAt(int at) {
        return TimeUnit.SECONDS.toNanos(request.get(JAVA_LONG, at)) + request.get(JAVA_INT, at + 8);
    }
}
