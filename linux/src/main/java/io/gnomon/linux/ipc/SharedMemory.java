package io.gnomon.linux.ipc;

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

/** An attached System V shared memory segment. It outlives this process, so that a writer need not notice a restart. */
public final class SharedMemory implements AutoCloseable {
    private static final int IPC_CREAT = 0x200;
    private static final int OWNER_ONLY = 0x180;
    private static final int IPC_SET = 1;
    private static final int IPC_STAT = 2;

    // struct shmid_ds
    private static final int STATUS_LENGTH = 112;
    private static final int MODE = 20;

    private static final MethodHandle SHMGET =
            Libc.function("shmget", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_INT));
    private static final MethodHandle SHMAT =
            Libc.function("shmat", FunctionDescriptor.of(ADDRESS, JAVA_INT, JAVA_LONG, JAVA_INT));
    private static final MethodHandle SHMCTL =
            Libc.function("shmctl", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS));
    private static final MethodHandle SHMDT = Libc.function("shmdt", FunctionDescriptor.of(JAVA_INT, ADDRESS));

    private final int key;
    private final int id;
    private final MemorySegment bytes;

    private SharedMemory(int key, int id, MemorySegment bytes) {
        this.key = key;
        this.id = id;
        this.bytes = bytes;
    }

    /** Creates the segment if there is none, for this user and root alone. */
    public static SharedMemory attach(int key, long size) throws SystemCallException {
        Errno errno = new Errno();
        String operation = "cannot attach shared memory 0x" + Integer.toHexString(key);
        int id = errno.check(find(errno, key, size, IPC_CREAT | OWNER_ONLY), operation);
        MemorySegment address;
        try {
            address = (MemorySegment) SHMAT.invokeExact(errno.segment(), id, 0L, 0);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        errno.check(address.address() == -1 ? -1 : 0, operation);
        return new SharedMemory(key, id, address.reinterpret(size));
    }

    /** Sets who may use the segment, as in 0666. Returns false, with nothing changed, if it is another user's. */
    @Internal
    public boolean permit(int mode) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment status = arena.allocate(STATUS_LENGTH, 8);
            MemorySegment errno = new Errno().segment();
            if ((int) SHMCTL.invokeExact(errno, id, IPC_STAT, status) < 0) {
                return false;
            }
            status.set(JAVA_INT, MODE, mode);
            return (int) SHMCTL.invokeExact(errno, id, IPC_SET, status) == 0;
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    /** Valid until {@link #close}. */
    public MemorySegment bytes() {
        return bytes;
    }

    /** False once the segment has been removed, after which no new writer can reach it. */
    public boolean isCurrent() {
        return find(new Errno(), key, 0, 0) == id;
    }

    @Override
    public void close() {
        try {
            int _ = (int) SHMDT.invokeExact(new Errno().segment(), bytes);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    private static int find(Errno errno, int key, long size, int flags) {
        try {
            return (int) SHMGET.invokeExact(errno.segment(), key, size, flags);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }
}
