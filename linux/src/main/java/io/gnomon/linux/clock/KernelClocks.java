package io.gnomon.linux.clock;

import io.gnomon.linux.Libc;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.util.concurrent.TimeUnit;

/** {@code clock_gettime}, which the vDSO answers without entering the kernel. */
final class KernelClocks implements HostClocks {
    private static final int CLOCK_REALTIME = 0;
    private static final int CLOCK_MONOTONIC = 1;
    private static final int CLOCK_MONOTONIC_RAW = 4;
    private static final int CLOCK_MONOTONIC_COARSE = 6;
    private static final int CLOCK_BOOTTIME = 7;

    private static final MethodHandle CLOCK_GETTIME = Libc.functionWithoutErrno(
            "clock_gettime",
            FunctionDescriptor.of(ValueLayout.JAVA_INT, ValueLayout.JAVA_INT, ValueLayout.JAVA_LONG),
            Linker.Option.critical(false));

    private final MemorySegment timespec = Arena.ofAuto().allocate(16, 64);

    @Override
    public long localNanos() {
        return read(CLOCK_MONOTONIC_RAW);
    }

    @Override
    public long hostTimeNanos() {
        return read(CLOCK_REALTIME);
    }

    @Override
    public long coarseMonotonicNanos() {
        return read(CLOCK_MONOTONIC_COARSE);
    }

    @Override
    public long bootNanos() {
        return read(CLOCK_BOOTTIME);
    }

    @Override
    public long suspendedNanos() {
        // The least of three, since being preempted between the two readings only enlarges the difference.
        long least = Long.MAX_VALUE;
        for (int attempt = 0; attempt < 3; attempt++) {
            long awake = read(CLOCK_MONOTONIC);
            least = Math.min(least, read(CLOCK_BOOTTIME) - awake);
        }
        return least;
    }

    private long read(int clock) {
        try {
            if ((int) CLOCK_GETTIME.invokeExact(clock, timespec.address()) != 0) {
                throw new IllegalStateException("this kernel has no clock " + clock);
            }
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        return TimeUnit.SECONDS.toNanos(timespec.get(ValueLayout.JAVA_LONG, 0))
                + timespec.get(ValueLayout.JAVA_LONG, 8);
    }
}
