package io.gnomon.testkit;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;

/** The far end of a pseudo-terminal, which stands in for a serial cable. Closing it is an unplug. */
public final class Pty implements AutoCloseable {
    private static final int READ_WRITE_NOCTTY_NONBLOCK_CLOEXEC = 0x80902;
    private static final Map<Integer, Integer> BAUD_CODES = Map.of(4800, 12, 9600, 13, 38_400, 15, 115_200, 0x1002);

    private final int master;
    private final Path path;
    private final MemorySegment scratch = Arena.ofAuto().allocate(4096, 8);

    public Pty() {
        master = call("posix_openpt", READ_WRITE_NOCTTY_NONBLOCK_CLOEXEC);
        if (master < 0
                || call("unlockpt", master) != 0
                || call("ptsname_r", master, scratch, scratch.byteSize()) != 0) {
            throw new AssertionError("cannot open a pseudo-terminal");
        }
        path = Path.of(scratch.getString(0));
        // No echo, so that whatever comes back was written by the other end.
        call("tcgetattr", master, scratch);
        call("cfmakeraw", scratch);
        call("tcsetattr", master, 0, scratch);
    }

    public Path path() {
        return path;
    }

    /** What does not fit is lost, as on a wire. */
    public synchronized void write(byte[] bytes) {
        try (Arena arena = Arena.ofConfined()) {
            call("write", master, arena.allocateFrom(ValueLayout.JAVA_BYTE, bytes), (long) bytes.length);
        }
    }

    /** What the other end has written since the last call. Does not wait. */
    public synchronized byte[] read() {
        int count = call("read", master, scratch, scratch.byteSize());
        return scratch.asSlice(0, Math.max(0, count)).toArray(ValueLayout.JAVA_BYTE);
    }

    public boolean hasBeenWrittenTo() {
        return read().length > 0;
    }

    public synchronized boolean isSetTo(int baud) {
        call("tcgetattr", master, scratch);
        int speed = call("cfgetospeed", scratch);
        return Objects.equals(BAUD_CODES.get(baud), speed);
    }

    @Override
    public synchronized void close() {
        call("close", master);
    }

    private static int call(String name, Object... arguments) {
        MemoryLayout[] layouts = Arrays.stream(arguments)
                .map(argument ->
                        argument instanceof Integer ? JAVA_INT : argument instanceof Long ? JAVA_LONG : ADDRESS)
                .toArray(MemoryLayout[]::new);
        Linker linker = Linker.nativeLinker();
        try {
            return (int) linker.downcallHandle(
                            linker.defaultLookup().findOrThrow(name), FunctionDescriptor.of(JAVA_INT, layouts))
                    .invokeWithArguments(arguments);
        } catch (Throwable thrown) {
            throw new AssertionError(name, thrown);
        }
    }
}
