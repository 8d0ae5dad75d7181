package io.gnomon.linux.net;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.Descriptor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Hears of changes to interfaces and addresses, which costs far less than listing them. For one thread at a time. */
@Internal
public final class NetworkChanges implements AutoCloseable {
    private static final int SOCK_NONBLOCK = 0x800;

    /** RTMGRP_LINK, RTMGRP_IPV4_IFADDR and RTMGRP_IPV6_IFADDR. */
    private static final int GROUPS = 0x1 | 0x10 | 0x100;

    private final Descriptor socket;

    /** A notice that does not fit is cut short, and its content is of no interest. */
    private final MemorySegment notice = Arena.ofAuto().allocate(1);

    public NetworkChanges() throws SystemCallException {
        Errno errno = new Errno();
        int number = SocketCalls.socket(errno, Netlink.AF_NETLINK, Netlink.SOCK_RAW_CLOEXEC | SOCK_NONBLOCK);
        socket = new Descriptor(errno.check(number, "open a netlink socket"), "netlink");
        try (Arena arena = Arena.ofConfined()) {
            // struct sockaddr_nl
            if (SocketCalls.bind(errno, number, arena.allocateFrom(JAVA_INT, Netlink.AF_NETLINK, 0, GROUPS)) < 0) {
                socket.close();
                throw new SystemCallException("bind a netlink socket", errno.value());
            }
        }
    }

    /** Whether there has been any since the last call. */
    public boolean take() {
        boolean hasAny = false;
        try {
            while (socket.read(notice) > 0) {
                hasAny = true;
            }
            return hasAny;
        } catch (SystemCallException e) {
            // More came than the socket holds.
            return true;
        }
    }

    @Override
    public void close() {
        socket.close();
    }
}
