package io.gnomon.linux.device;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** An open file descriptor, and the calls that apply to any. */
public final class Descriptor implements AutoCloseable {
    static final int READ_ONLY = 0;
    static final int READ_WRITE = 2;

    private static final int O_NOCTTY = 0x100;
    private static final int O_NONBLOCK = 0x800;
    private static final int O_CLOEXEC = 0x80000;
    private static final short POLLIN = 1;
    private static final int POLL_BYTES = 8;
    private static final int LOCK_EX = 2;
    private static final int LOCK_NB = 4;

    private static final MethodHandle OPEN = Libc.function(
            "open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT), Linker.Option.firstVariadicArg(2));
    private static final MethodHandle IOCTL = Libc.function(
            "ioctl", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS), Linker.Option.firstVariadicArg(2));
    private static final MethodHandle POLL =
            Libc.function("poll", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT));
    private static final MethodHandle READ =
            Libc.function("read", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG));
    private static final MethodHandle FLOCK =
            Libc.function("flock", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT));
    private static final MethodHandle CLOSE = Libc.function("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

    private final Errno errno = new Errno();
    private final MemorySegment pollRequest = Arena.ofAuto().allocate(2 * POLL_BYTES, 4);
    private final String name;
    private int number;
    private @Nullable InterruptSignal interrupts;

    /** Takes over a descriptor that is open already. The name is for messages. */
    public Descriptor(int number, String name) {
        this.number = number;
        this.name = name;
    }

    static Descriptor open(Path path, int access) throws SystemCallException {
        Errno errno = new Errno();
        int number;
        try (Arena arena = Arena.ofConfined()) {
            number = (int) OPEN.invokeExact(
                    errno.segment(), arena.allocateFrom(path.toString()), access | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        return new Descriptor(errno.check(number, "cannot open " + path), path.toString());
    }

    public int number() {
        return number;
    }

    /**
     * Sleeps until there is something to read, and returns false if the time runs out first.
     *
     * @throws SystemCallException if the device has hung up
     */
    public boolean awaitInput(int timeoutMillis) throws SystemCallException {
        return poll(1, timeoutMillis);
    }

    /** As {@link #awaitInput}, but an interrupt ends the wait. */
    @Internal
    public boolean awaitInputInterruptibly(int timeoutMillis) throws SystemCallException, InterruptedException {
        InterruptSignal signal = interrupts == null ? new InterruptSignal() : interrupts;
        interrupts = signal;
        pollRequest.set(JAVA_INT, POLL_BYTES, signal.beginWait());
        pollRequest.set(JAVA_SHORT, POLL_BYTES + 4, POLLIN);
        boolean isReady;
        try {
            isReady = poll(2, timeoutMillis);
        } finally {
            if (signal.endWait()) {
                signal.release();
                interrupts = null;
            }
        }
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return isReady;
    }

    /** Waits on this descriptor, and with a count of 2 on the interrupt signal too. */
    private boolean poll(long descriptors, int timeoutMillis) throws SystemCallException {
        pollRequest.set(JAVA_INT, 0, number);
        pollRequest.set(JAVA_SHORT, 4, POLLIN);
        int ready;
        try {
            ready = (int) POLL.invokeExact(errno.segment(), pollRequest, descriptors, timeoutMillis);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        short events = unlessTransient(ready) > 0 ? pollRequest.get(JAVA_SHORT, 6) : 0;
        if (events != 0 && events != POLLIN) {
            throw new SystemCallException("cannot read " + name, Errno.ENODEV);
        }
        return events != 0;
    }

    /** Returns the number of bytes read: 0 if there were none. */
    public int read(MemorySegment buffer) throws SystemCallException {
        long count;
        try {
            count = (long) READ.invokeExact(errno.segment(), number, buffer, buffer.byteSize());
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        return unlessTransient((int) count);
    }

    void control(long request, MemorySegment argument, String requestName) throws SystemCallException {
        if (!tryControl(request, argument)) {
            throw new SystemCallException(requestName + " on " + name, errno.value());
        }
    }

    boolean tryControl(long request, MemorySegment argument) {
        try {
            return (int) IOCTL.invokeExact(errno.segment(), number, request, argument) >= 0;
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    /** Takes an advisory lock, and returns false only if someone else holds it. */
    boolean tryLock() {
        try {
            return (int) FLOCK.invokeExact(errno.segment(), number, LOCK_EX | LOCK_NB) == 0
                    || errno.value() != Errno.EAGAIN;
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    @Override
    public void close() {
        if (interrupts != null) {
            interrupts.release();
            interrupts = null;
        }
        if (number >= 0) {
            try {
                // Linux frees the number whatever the result.
                int _ = (int) CLOSE.invokeExact(errno.segment(), number);
            } catch (Throwable thrown) {
                throw Libc.unexpected(thrown);
            }
            number = -1;
        }
    }

    private int unlessTransient(int result) throws SystemCallException {
        if (result >= 0 || errno.value() == Errno.EINTR || errno.value() == Errno.EAGAIN) {
            return Math.max(0, result);
        }
        throw new SystemCallException("cannot read " + name, errno.value());
    }
}
