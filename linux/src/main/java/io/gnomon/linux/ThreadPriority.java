package io.gnomon.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The scheduler's priority of a thread, which Java's own thread priorities do not reach on Linux. */
@Internal
public final class ThreadPriority {
    private static final MethodHandle NICE =
            Libc.functionWithoutErrno("nice", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

    private static final MethodHandle SETPRIORITY =
            Libc.functionWithoutErrno("setpriority", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT));

    /** On Linux it names one thread. */
    private static final int PRIO_PROCESS = 0;

    private ThreadPriority() {}

    /** Adds to the calling thread's nice value, which needs no privilege. If a sandbox refuses, nothing changes. */
    public static void lower(int steps) {
        nice(steps);
    }

    /** Puts the JVM's compiler threads this far below the calling one. Those that they start later inherit it. */
    public static void lowerCompilers(int steps) {
        int value = nice(0) + steps;
        try (DirectoryStream<Path> threads = Files.newDirectoryStream(Path.of("/proc/self/task"))) {
            for (Path thread : threads) {
                if (isCompiler(thread)) {
                    int id = Integer.parseInt(thread.getFileName().toString());
                    var _ = (int) SETPRIORITY.invokeExact(PRIO_PROCESS, id, value);
                }
            }
        } catch (IOException _) {
            // Without /proc they keep their priority, which costs only speed.
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    private static boolean isCompiler(Path thread) {
        try {
            return Files.readString(thread.resolve("comm")).contains(" CompilerThre");
        } catch (IOException _) {
            // It has ended.
            return false;
        }
    }

    private static int nice(int steps) {
        try {
            return (int) NICE.invokeExact(steps);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }
}
