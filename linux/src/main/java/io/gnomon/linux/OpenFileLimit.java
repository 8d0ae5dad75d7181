package io.gnomon.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** How many descriptors this process may have. Asking takes none, and sees a change made with prlimit. */
@Internal
public final class OpenFileLimit {
    private static final int RLIMIT_NOFILE = 7;
    private static final MethodHandle GET =
            Libc.functionWithoutErrno("getrlimit", FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS));

    private OpenFileLimit() {}

    /** {@link Integer#MAX_VALUE} if there is no limit, or no telling. */
    public static int current() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment limits = arena.allocate(JAVA_LONG, 2);
            int result = (int) GET.invokeExact(RLIMIT_NOFILE, limits);
            long soft = limits.get(JAVA_LONG, 0);
            return result != 0 || soft < 0 ? Integer.MAX_VALUE : (int) Math.min(soft, Integer.MAX_VALUE);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }
}
