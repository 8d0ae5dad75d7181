package io.gnomon.linux.bpf;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;

/** One call of {@code bpf}: its {@code union bpf_attr}, filled in by offset, and the memory that this points to. */
final class BpfCall implements AutoCloseable {
    private static final long SYS_BPF = "aarch64".equals(System.getProperty("os.arch")) ? 280 : 321;
    private static final long ATTRIBUTES_BYTES = 80;

    private static final MethodHandle SYSCALL = Libc.function(
            "syscall",
            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, ADDRESS, JAVA_LONG),
            Linker.Option.firstVariadicArg(1));

    private final Arena arena = Arena.ofConfined();
    private final MemorySegment attributes = arena.allocate(ATTRIBUTES_BYTES, Long.BYTES);

    BpfCall set(int offset, int value) {
        attributes.set(JAVA_INT, offset, value);
        return this;
    }

    /** The kernel allows 15 letters, digits and underscores. */
    BpfCall setName(int offset, String name) {
        attributes.setString(offset, name);
        return this;
    }

    BpfCall point(int offset, ByteBuffer bytes) {
        pointToNew(offset, bytes.remaining()).copyFrom(MemorySegment.ofBuffer(bytes));
        return this;
    }

    /** Returns zeros, which last until this is closed. */
    MemorySegment pointToNew(int offset, int length) {
        MemorySegment memory = arena.allocate(length, Long.BYTES);
        attributes.set(ADDRESS, offset, memory);
        return memory;
    }

    int get(int offset) {
        return attributes.get(JAVA_INT, offset);
    }

    int run(int command, String operation) throws SystemCallException {
        Errno errno = new Errno();
        long result;
        try {
            result = (long) SYSCALL.invokeExact(errno.segment(), SYS_BPF, (long) command, attributes, ATTRIBUTES_BYTES);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        return errno.check((int) result, operation);
    }

    @Override
    public void close() {
        arena.close();
    }
}
