package io.gnomon.linux.clock;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;

/** The call that steers the system clock. It needs {@code CAP_SYS_TIME}. */
public final class Adjtimex {
    private static final MethodHandle ADJTIMEX =
            Libc.function("adjtimex", FunctionDescriptor.of(ValueLayout.JAVA_INT, ValueLayout.ADDRESS));

    private Adjtimex() {}

    public static void call(Timex request) throws SystemCallException {
        long _ = exchange(request);
    }

    /**
     * Reads the kernel's estimated error, and changes nothing. Any step of the clock, however small, sets it to 16 s.
     */
    public static long estimatedErrorMicros() throws SystemCallException {
        return exchange(Timex.of(0, 0));
    }

    private static long exchange(Timex request) throws SystemCallException {
        Errno errno = new Errno();
        int result;
        long estimatedErrorMicros;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment struct = arena.allocate(Timex.BYTES, Long.BYTES);
            request.writeTo(struct);
            result = (int) ADJTIMEX.invokeExact(errno.segment(), struct);
            estimatedErrorMicros = struct.get(ValueLayout.JAVA_LONG, Timex.ESTIMATED_ERROR);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        errno.check(result, "adjtimex");
        return estimatedErrorMicros;
    }
}
