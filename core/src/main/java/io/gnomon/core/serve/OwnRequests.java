package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The transmit timestamps of this server's open requests, so that it knows one that arrives at its own listener. No
 * comparison of addresses can do that behind NAT or a load balancer. Workers call {@link #notice}, and the control
 * thread the rest.
 */
@Internal
public final class OwnRequests {
    /** What {@link #open} returns when it cannot watch for the request. */
    public static final int NONE = -1;

    private static final int INDEX_BITS = 11;
    static final int SIZE = 1 << INDEX_BITS;
    private static final int MAX_PROBES = 32;
    private static final long GOLDEN_RATIO = 0x9e37_79b9_7f4a_7c15L;
    private static final long FREE = 0;

    /** A tombstone. A search stops at a free entry, so freeing one in the middle would hide those after it. */
    private static final long CLOSED = 1;

    private final AtomicLongArray open = new AtomicLongArray(SIZE);
    private final AtomicLongArray arrived = new AtomicLongArray(SIZE);

    /**
     * A byte for each entry, set unless it is free. The XDP program leaves a request to the workers if the byte at its
     * hash is set, since it may be one of this server's own.
     */
    private ByteBuffer taken = ByteBuffer.allocate(SIZE);

    synchronized void showTakenIn(ByteBuffer memory) {
        taken = memory.put(0, taken, 0, SIZE);
    }

    /** Takes the transmit timestamp of any packet that has reached a listener. */
    public void notice(long transmitTime) {
        int index = home(transmitTime);
        for (int probe = 0; probe < MAX_PROBES; probe++, index = next(index)) {
            long entry = open.get(index);
            if (entry == FREE) {
                return;
            }
            if (entry == transmitTime) {
                arrived.set(index, transmitTime);
                return;
            }
        }
    }

    /** Call before the request is sent. Returns a handle, which must be closed. */
    public int open(long transmitTime) {
        int index = home(transmitTime);
        for (int probe = 0; probe < MAX_PROBES && !isUnused(transmitTime); probe++, index = next(index)) {
            if (isUnused(open.get(index))) {
                open.set(index, transmitTime);
                mark(index, true);
                return index;
            }
        }
        return NONE;
    }

    /** Whether that request has arrived at one of this server's own listeners. */
    public boolean hasArrived(int handle) {
        return handle != NONE && arrived.get(handle) == open.get(handle);
    }

    /** Whether a packet with this transmit timestamp is one of the open requests. */
    public boolean contains(long transmitTime) {
        int index = home(transmitTime);
        for (int probe = 0; probe < MAX_PROBES && !isUnused(transmitTime); probe++, index = next(index)) {
            if (open.get(index) == transmitTime) {
                return true;
            }
        }
        return false;
    }

    public void close(int handle) {
        if (handle == NONE) {
            return;
        }
        open.set(handle, CLOSED);
        for (int index = handle; open.get(index) == CLOSED && open.get(next(index)) == FREE; index = previous(index)) {
            open.set(index, FREE);
            mark(index, false);
        }
    }

    private synchronized void mark(int index, boolean isTaken) {
        taken.put(index, (byte) (isTaken ? 1 : 0));
    }

    private static boolean isUnused(long entry) {
        return entry == FREE || entry == CLOSED;
    }

    private static int home(long transmitTime) {
        return (int) ((transmitTime * GOLDEN_RATIO) >>> (Long.SIZE - INDEX_BITS));
    }

    private static int next(int index) {
        return (index + 1) & (SIZE - 1);
    }

    private static int previous(int index) {
        return (index - 1) & (SIZE - 1);
    }
}
