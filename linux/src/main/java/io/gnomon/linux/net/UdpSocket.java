package io.gnomon.linux.net;

import static io.gnomon.linux.net.SocketCalls.SOL_IP;
import static io.gnomon.linux.net.SocketCalls.SOL_IPV6;
import static io.gnomon.linux.net.SocketCalls.SOL_SOCKET;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.SystemCallException;
import io.netty.channel.unix.FileDescriptor;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/**
 * A non-blocking UDP socket of one family, whose datagrams the kernel stamps on arrival. A {@link DatagramBatch} moves
 * the datagrams. Needs Netty's epoll library to be loaded.
 */
public final class UdpSocket implements Closeable {
    private static final int SOCK_DGRAM_NONBLOCK_CLOEXEC = 2 | 0x800 | 0x80000;
    private static final int SO_BROADCAST = 6;
    private static final int SO_RCVBUF = 8;
    private static final int SO_REUSEPORT = 15;
    private static final int SO_BINDTODEVICE = 25;
    private static final int SO_RCVBUFFORCE = 33;
    private static final int SO_MEMINFO = 55;
    private static final int SK_MEMINFO_DROPS = 8;
    private static final int IP_TOS = 1;
    private static final int IP_MTU_DISCOVER = 10;
    private static final int IP_PMTUDISC_PROBE = 3;
    private static final int IP_FREEBIND = 15;
    private static final int IP_MULTICAST_IF = 32;
    private static final int IP_MULTICAST_TTL = 33;
    private static final int IP_MULTICAST_ALL = 49;
    private static final int IPV6_MULTICAST_ALL = 29;
    private static final int IPV6_MULTICAST_IF = 17;
    private static final int IPV6_MULTICAST_HOPS = 18;
    private static final int IPV6_V6ONLY = 26;
    private static final int IPV6_RECVPKTINFO = 49;
    private static final int IPV6_TCLASS = 67;
    private static final int MCAST_JOIN_GROUP = 42;
    private static final int MCAST_LEAVE_GROUP = 45;
    private static final int SOF_TIMESTAMPING_RX_HARDWARE = 1 << 2;
    private static final int SOF_TIMESTAMPING_RAW_HARDWARE = 1 << 6;
    private static final int SOF_TIMESTAMPING_OPT_CMSG = 1 << 10;
    private static final int SOF_TIMESTAMPING_OPT_PKTINFO = 1 << 13;
    private static final int SOF_TIMESTAMPING_OPT_TX_SWHW = 1 << 14;

    /** {@code struct group_req}: an interface index, padding, and a {@code sockaddr_storage}. */
    private static final int GROUP_REQUEST_LENGTH = 136;

    private final FileDescriptor descriptor;
    private final boolean isIpv6;
    private boolean hasAddress;

    private UdpSocket(int fd, boolean isIpv6) {
        this.descriptor = new FileDescriptor(fd);
        this.isIpv6 = isIpv6;
    }

    /** Opens a socket of this address's family. */
    public static UdpSocket open(InetAddress family) throws IOException {
        boolean isIpv6 = family instanceof Inet6Address;
        Errno errno = new Errno();
        int fd = SocketCalls.socket(
                errno, isIpv6 ? SocketAddresses.AF_INET6 : SocketAddresses.AF_INET, SOCK_DGRAM_NONBLOCK_CLOEXEC);
        UdpSocket socket = new UdpSocket(errno.check(fd, "socket"), isIpv6);
        try {
            socket.set(SOL_SOCKET, SocketCalls.SO_TIMESTAMPNS, 1);
            if (isIpv6) {
                socket.set(SOL_IPV6, IPV6_V6ONLY, 1);
            }
        } catch (IOException e) {
            socket.close();
            throw e;
        }
        // Saves drawing an IP ID. Sandboxed kernels lack it.
        socket.trySet(SOL_IP, IP_MTU_DISCOVER, IP_PMTUDISC_PROBE);
        return socket;
    }

    /** Whether {@link #open} fails because arrivals cannot be stamped here, as under qemu-user. */
    @Internal
    public static boolean refusesStamps() {
        int fd = SocketCalls.socket(new Errno(), SocketAddresses.AF_INET, SOCK_DGRAM_NONBLOCK_CLOEXEC);
        try (UdpSocket socket = fd < 0 ? null : new UdpSocket(fd, false)) {
            return socket != null && !socket.trySet(SOL_SOCKET, SocketCalls.SO_TIMESTAMPNS, 1);
        } catch (IOException e) {
            return false;
        }
    }

    /** Before binding: shares the port with this user's other sockets. A connected one gets all that its peer sends. */
    public void reusePort() throws SystemCallException {
        set(SOL_SOCKET, SO_REUSEPORT, 1);
        // Otherwise each of them would get a copy of a multicast that only one has joined.
        trySet(isIpv6 ? SOL_IPV6 : SOL_IP, isIpv6 ? IPV6_MULTICAST_ALL : IP_MULTICAST_ALL, 0);
    }

    /** Has each datagram say which address it was sent to, so that a reply can leave from it. */
    public void reportDestination() throws SystemCallException {
        set(isIpv6 ? SOL_IPV6 : SOL_IP, isIpv6 ? IPV6_RECVPKTINFO : SocketCalls.IP_PKTINFO, 1);
    }

    /** Without {@code CAP_NET_ADMIN}, the kernel grants no more than {@code net.core.rmem_max}. */
    public void receiveBuffer(int bytes) throws SystemCallException {
        if (!trySet(SOL_SOCKET, SO_RCVBUFFORCE, bytes)) {
            set(SOL_SOCKET, SO_RCVBUF, bytes);
        }
    }

    /** What the kernel granted, which includes its own bookkeeping. */
    @Internal
    public int receiveBufferBytes() throws SystemCallException {
        return get(SO_RCVBUF, 0);
    }

    /** Before binding: allows an address that the host does not have yet. Returns whether the kernel can. */
    @Internal
    public boolean allowAbsentAddress() {
        return trySet(SOL_IP, IP_FREEBIND, 1);
    }

    /**
     * Has each datagram and each departure carry the card's stamp, where it made one, and name its interface. See
     * {@link DatagramBatch#hardwareStampNanos}.
     */
    @Internal
    public void reportHardwareStamps() throws SystemCallException {
        reportDestination();
        set(
                SOL_SOCKET,
                SocketCalls.SO_TIMESTAMPING,
                SOF_TIMESTAMPING_RX_HARDWARE
                        | SOF_TIMESTAMPING_RAW_HARDWARE
                        | SOF_TIMESTAMPING_OPT_CMSG
                        | SOF_TIMESTAMPING_OPT_PKTINFO
                        | SOF_TIMESTAMPING_OPT_TX_SWHW);
    }

    /** Keeps the socket to an interface or a VRF. Fails with {@code ENODEV} while there is none of that name. */
    @Internal
    public void bindToDevice(String name) throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            Errno errno = new Errno();
            errno.check(
                    SocketCalls.setsockopt(errno, fd(), SOL_SOCKET, SO_BINDTODEVICE, arena.allocateFrom(name)),
                    "bind to interface " + name);
        }
    }

    /** Marks what it sends with a Differentiated Services code point (RFC 2474). 0, the default, costs no call. */
    @Internal
    public void mark(int dscp) throws SystemCallException {
        if (dscp != 0) {
            // The two bits below it are ECN's.
            set(isIpv6 ? SOL_IPV6 : SOL_IP, isIpv6 ? IPV6_TCLASS : IP_TOS, dscp << 2);
        }
    }

    public void allowBroadcast() throws SystemCallException {
        set(SOL_SOCKET, SO_BROADCAST, 1);
    }

    public void multicastHops(int hops) throws SystemCallException {
        set(isIpv6 ? SOL_IPV6 : SOL_IP, isIpv6 ? IPV6_MULTICAST_HOPS : IP_MULTICAST_TTL, hops);
    }

    public void multicastInterface(int index) throws SystemCallException {
        if (isIpv6) {
            set(SOL_IPV6, IPV6_MULTICAST_IF, index);
        } else {
            // struct ip_mreqn
            set(SOL_IP, IP_MULTICAST_IF, 0, 0, index);
        }
    }

    /** With interface 0, the routing table chooses. */
    public void joinGroup(InetAddress group, int interfaceIndex) throws SystemCallException {
        changeMembership(MCAST_JOIN_GROUP, "join ", group, interfaceIndex);
    }

    @Internal
    public void leaveGroup(InetAddress group, int interfaceIndex) throws SystemCallException {
        changeMembership(MCAST_LEAVE_GROUP, "leave ", group, interfaceIndex);
    }

    private void changeMembership(int option, String operation, InetAddress group, int interfaceIndex)
            throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment request = arena.allocate(GROUP_REQUEST_LENGTH, 8);
            request.set(JAVA_INT, 0, interfaceIndex);
            SocketAddresses.write(request.asSlice(8), new InetSocketAddress(group, 0));
            Errno errno = new Errno();
            errno.check(
                    SocketCalls.setsockopt(errno, fd(), isIpv6 ? SOL_IPV6 : SOL_IP, option, request),
                    operation + group.getHostAddress());
        }
    }

    public void bind(InetSocketAddress address) throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            Errno errno = new Errno();
            errno.check(SocketCalls.bind(errno, fd(), SocketAddresses.write(newAddress(arena), address)), "bind");
            hasAddress = !address.getAddress().isAnyLocalAddress();
        }
    }

    /** From now on the socket takes in only what this address sends. An unbound one gets a random port. */
    public void connect(InetSocketAddress address) throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            Errno errno = new Errno();
            errno.check(SocketCalls.connect(errno, fd(), SocketAddresses.write(newAddress(arena), address)), "connect");
        }
    }

    public InetSocketAddress localAddress() throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            Errno errno = new Errno();
            MemorySegment address = newAddress(arena);
            errno.check(
                    SocketCalls.getsockname(errno, fd(), address, arena.allocateFrom(JAVA_INT, SocketAddresses.LENGTH)),
                    "getsockname");
            return SocketAddresses.read(address);
        }
    }

    /** How many datagrams the kernel dropped for want of room in the queue. The count wraps at 32 bits. */
    public int dropCount() throws SystemCallException {
        return get(SO_MEMINFO, SK_MEMINFO_DROPS);
    }

    @Override
    public void close() throws IOException {
        descriptor.close();
    }

    /** Whether it is bound to one address, from which all that it sends leaves. */
    boolean hasAddress() {
        return hasAddress;
    }

    FileDescriptor descriptor() {
        return descriptor;
    }

    /** No descriptor once closed, since by then the number may be another file's. */
    int fd() {
        return descriptor.isOpen() ? descriptor.intValue() : -1;
    }

    private static MemorySegment newAddress(Arena arena) {
        return arena.allocate(SocketAddresses.LENGTH, 4);
    }

    /** One integer of an option of the socket level. */
    private int get(int name, int index) throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            Errno errno = new Errno();
            MemorySegment values = arena.allocate(JAVA_INT, index + 1L);
            MemorySegment length = arena.allocateFrom(JAVA_INT, (int) values.byteSize());
            errno.check(SocketCalls.getsockopt(errno, fd(), SOL_SOCKET, name, values, length), "getsockopt " + name);
            return values.getAtIndex(JAVA_INT, index);
        }
    }

    private boolean trySet(int level, int name, int value) {
        try {
            set(level, name, value);
            return true;
        } catch (SystemCallException e) {
            return false;
        }
    }

    private void set(int level, int name, int... value) throws SystemCallException {
        try (Arena arena = Arena.ofConfined()) {
            Errno errno = new Errno();
            errno.check(
                    SocketCalls.setsockopt(errno, fd(), level, name, arena.allocateFrom(JAVA_INT, value)),
                    "setsockopt " + level + "/" + name);
        }
    }
}
