package io.gnomon.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;

/** The scheduler's priority of one thread, which Java's own thread priorities do not reach on Linux. */
@Internal
public final class ThreadPriority {
    private static final MethodHandle NICE =
            Libc.functionWithoutErrno("nice", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

    private ThreadPriority() {}

    /** Adds to the calling thread's nice value, which needs no privilege. If a sandbox refuses, nothing changes. */
    public static void lower(int steps) {
        try {
            var _ = (int) NICE.invokeExact(steps);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }
}
