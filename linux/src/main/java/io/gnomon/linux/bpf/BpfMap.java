package io.gnomon.linux.bpf;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.Descriptor;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;
import java.util.Map;

/** A map of the kernel's. It lasts while this is open, or a program uses it. */
@Internal
public final class BpfMap implements AutoCloseable {
    private static final int BPF_MAP_CREATE = 0;
    private static final int BPF_MAP_UPDATE_ELEM = 2;
    private static final int BPF_MAP_TYPE_HASH = 1;
    private static final int BPF_MAP_TYPE_ARRAY = 2;
    private static final int BPF_MAP_TYPE_LPM_TRIE = 11;
    private static final int BPF_F_NO_PREALLOC = 1;
    private static final int BPF_F_MMAPABLE = 1 << 10;
    private static final int PROT_READ_WRITE = 3;
    private static final int MAP_SHARED = 1;

    // union bpf_attr, for BPF_MAP_CREATE
    private static final int MAP_TYPE = 0;
    private static final int KEY_SIZE = 4;
    private static final int VALUE_SIZE = 8;
    private static final int MAX_ENTRIES = 12;
    private static final int MAP_FLAGS = 16;
    private static final int MAP_NAME = 28;

    // and for BPF_MAP_UPDATE_ELEM
    private static final int MAP_FD = 0;
    private static final int KEY = 8;
    private static final int VALUE = 16;

    private static final MethodHandle MMAP = Libc.function(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));

    final String name;
    final Descriptor descriptor;
    private final long valuesBytes;

    private BpfMap(String name, int type, int keyBytes, int valueBytes, int entries, int flags)
            throws SystemCallException {
        this.name = name;
        valuesBytes = (long) valueBytes * entries;
        try (BpfCall call = new BpfCall()) {
            call.set(MAP_TYPE, type).set(KEY_SIZE, keyBytes).set(VALUE_SIZE, valueBytes);
            call.set(MAX_ENTRIES, entries).set(MAP_FLAGS, flags).setName(MAP_NAME, name);
            descriptor = new Descriptor(call.run(BPF_MAP_CREATE, "make a BPF map"), name);
        }
    }

    /** Zeros, which {@link #memory} shows. A value's length is a multiple of 8. */
    public static BpfMap array(String name, int valueBytes, int entries) throws SystemCallException {
        return new BpfMap(name, BPF_MAP_TYPE_ARRAY, Integer.BYTES, valueBytes, entries, BPF_F_MMAPABLE);
    }

    public static BpfMap hash(String name, int keyBytes, int valueBytes, Map<ByteBuffer, ByteBuffer> entries)
            throws SystemCallException {
        return new BpfMap(name, BPF_MAP_TYPE_HASH, keyBytes, valueBytes, entries.size() + 1, 0).fill(entries);
    }

    /** Finds the longest match. A key is the length of a prefix, and then an address. */
    public static BpfMap trie(String name, int keyBytes, int valueBytes, Map<ByteBuffer, ByteBuffer> entries)
            throws SystemCallException {
        return new BpfMap(name, BPF_MAP_TYPE_LPM_TRIE, keyBytes, valueBytes, entries.size() + 1, BPF_F_NO_PREALLOC)
                .fill(entries);
    }

    /** The values of an array. They stay mapped until the process ends, so that no thread can outlive them. */
    public ByteBuffer memory() throws SystemCallException {
        Errno errno = new Errno();
        long address;
        try {
            address = (long) MMAP.invokeExact(
                    errno.segment(), 0L, valuesBytes, PROT_READ_WRITE, MAP_SHARED, descriptor.number(), 0L);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
        if (address == -1) {
            throw new SystemCallException("map a BPF array into memory", errno.value());
        }
        return MemorySegment.ofAddress(address).reinterpret(valuesBytes).asByteBuffer();
    }

    @Override
    public void close() {
        descriptor.close();
    }

    private BpfMap fill(Map<ByteBuffer, ByteBuffer> entries) throws SystemCallException {
        for (Map.Entry<ByteBuffer, ByteBuffer> entry : entries.entrySet()) {
            try (BpfCall call = new BpfCall()) {
                call.set(MAP_FD, descriptor.number()).point(KEY, entry.getKey()).point(VALUE, entry.getValue());
                call.run(BPF_MAP_UPDATE_ELEM, "fill a BPF map");
            } catch (SystemCallException e) {
                close();
                throw e;
            }
        }
        return this;
    }
}
