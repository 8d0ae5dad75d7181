package io.gnomon.linux;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.Set;

/** Binds functions of the C library, on the 64-bit Linux systems whose structure layouts this module knows. */
public final class Libc {
    private static final Set<String> ARCHITECTURES = Set.of("amd64", "aarch64");

    private Libc() {}

    /** Nothing else in this module may be used where this is false. */
    public static boolean isSupported() {
        return "Linux".equals(System.getProperty("os.name")) && ARCHITECTURES.contains(System.getProperty("os.arch"));
    }

    /** The handle takes the segment of an {@link Errno} before the function's own arguments. */
    public static MethodHandle function(String name, FunctionDescriptor signature, Linker.Option... options) {
        Linker.Option[] all = Arrays.copyOf(options, options.length + 1);
        all[options.length] = Linker.Option.captureCallState("errno");
        return functionWithoutErrno(name, signature, all);
    }

    /** Looks the name up as the dynamic linker would, so that a preloaded stand-in takes the library's place. */
    public static MethodHandle functionWithoutErrno(
            String name, FunctionDescriptor signature, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(Symbols.find(name), signature, options);
    }

    @Internal
    public static int effectiveUser() {
        try {
            return (int) functionWithoutErrno("geteuid", FunctionDescriptor.of(ValueLayout.JAVA_INT))
                    .invokeExact();
        } catch (Throwable thrown) {
            throw unexpected(thrown);
        }
    }

    /** For the catch that {@code invokeExact} demands: a C function throws nothing, so this is a wrong binding. */
    public static RuntimeException unexpected(Throwable thrown) {
        if (thrown instanceof Error error) {
            throw error;
        }
        return thrown instanceof RuntimeException runtime ? runtime : new IllegalStateException(thrown);
    }

    /** A class of its own, so that calling {@link #isSupported} does not start the native linker. */
    private static final class Symbols {
        private static final MethodHandle DLSYM = Linker.nativeLinker()
                .downcallHandle(
                        Linker.nativeLinker().defaultLookup().findOrThrow("dlsym"),
                        FunctionDescriptor.of(ValueLayout.JAVA_LONG, ValueLayout.JAVA_LONG, ValueLayout.JAVA_LONG));
        private static final long RTLD_DEFAULT = 0;

        static MemorySegment find(String name) {
            long address;
            try (Arena arena = Arena.ofConfined()) {
                address = (long)
                        DLSYM.invokeExact(RTLD_DEFAULT, arena.allocateFrom(name).address());
            } catch (Throwable thrown) {
                throw unexpected(thrown);
            }
            return address != 0
                    ? MemorySegment.ofAddress(address)
                    : Linker.nativeLinker().defaultLookup().findOrThrow(name);
        }
    }
}
