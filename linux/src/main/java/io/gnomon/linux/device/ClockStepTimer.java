package io.gnomon.linux.device;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Notices steps of the host's clock, by a timer that never expires. The kernel cancels such a timer at every step, leap
 * second and resumption.
 */
@Internal
public final class ClockStepTimer implements AutoCloseable {
    private static final int CLOCK_REALTIME = 0;
    private static final int TFD_NONBLOCK = 0x800;
    private static final int TFD_CLOEXEC = 0x80000;
    private static final int TFD_TIMER_ABSTIME = 1;
    private static final int TFD_TIMER_CANCEL_ON_SET = 2;
    private static final int ECANCELED = 125;
    private static final long ITIMERSPEC_BYTES = 32;
    private static final long EXPIRY_SECONDS = 16;

    private static final MethodHandle CREATE =
            Libc.function("timerfd_create", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT));
    private static final MethodHandle SET =
            Libc.function("timerfd_settime", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, ADDRESS));

    private final MemorySegment buffer = Arena.ofAuto().allocate(ITIMERSPEC_BYTES, Long.BYTES);
    private final Descriptor timer;

    public ClockStepTimer() throws SystemCallException {
        Errno errno = new Errno();
        buffer.set(JAVA_LONG, EXPIRY_SECONDS, Long.MAX_VALUE);
        int number;
        int result;
        try {
            number = (int) CREATE.invokeExact(errno.segment(), CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);
            result = number < 0
                    ? number
                    : (int) SET.invokeExact(
                            errno.segment(),
                            number,
                            TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET,
                            buffer,
                            MemorySegment.NULL);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        timer = new Descriptor(number, "a timerfd");
        if (result < 0) {
            timer.close();
            throw new SystemCallException("timerfd", errno.value());
        }
    }

    /** Returns whether the clock has been stepped since the last call, as soon as it has. */
    public boolean awaitStep(int timeoutMillis) throws SystemCallException {
        if (!timer.awaitInput(timeoutMillis)) {
            return false;
        }
        try {
            int _ = timer.read(buffer);
        } catch (SystemCallException e) {
            if (e.errno() != ECANCELED) {
                throw e;
            }
        }
        return true;
    }

    @Override
    public void close() {
        timer.close();
    }
}
