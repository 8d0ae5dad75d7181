package io.gnomon.linux.net;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Looks up this network namespace's interfaces, including those with no address, which Java does not list. */
@Internal
public final class Interfaces {
    private static final Path L3MDEV_ACCEPT = Path.of("/proc/sys/net/ipv4/udp_l3mdev_accept");

    private static final short RTM_GETADDR = 22;

    // struct ifaddrmsg
    private static final int IFA_FAMILY = 0;
    private static final int IFA_FLAGS = 2;
    private static final int IFA_INDEX = 4;
    private static final int IFADDRMSG_LENGTH = 8;

    private static final int AF_INET = 2;
    private static final int AF_INET6 = 10;
    private static final int IFA_ADDRESS = 1;
    private static final int IFA_LOCAL = 2;
    private static final int IFA_F_TENTATIVE = 0x40;

    private static final MethodHandle IF_NAMETOINDEX =
            Libc.functionWithoutErrno("if_nametoindex", FunctionDescriptor.of(JAVA_INT, JAVA_LONG));

    private Interfaces() {}

    /** 0 if there is no such interface. */
    public static int indexOf(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return (int) IF_NAMETOINDEX.invokeExact(arena.allocateFrom(name).address());
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    /** Whether a socket that keeps to no interface is given the datagrams of every VRF. */
    public static boolean sharesSocketsAmongVrfs() {
        try {
            return Files.readAllLines(L3MDEV_ACCEPT).contains("1");
        } catch (IOException e) {
            // A kernel without VRFs has no such file.
            return false;
        }
    }

    /** For the index of each interface that has a master of this kind, such as "vrf", the master's index. */
    public static Map<Integer, Integer> masters(String kind) throws IOException {
        // A list that changes while it is read can name an interface twice.
        return Link.list(Link.OWN_NAMESPACE).stream()
                .filter(link -> link.masterKind().equals(kind))
                .collect(Collectors.toMap(Link::index, Link::master, (_, later) -> later));
    }

    /** For the index of each interface, its addresses, without those that another host has or may have. */
    public static Map<Integer, List<InetAddress>> addresses() throws IOException {
        Map<Integer, List<InetAddress>> addresses = new HashMap<>();
        for (ByteBuffer message : Netlink.dump(RTM_GETADDR, Netlink.allocate(IFADDRMSG_LENGTH))) {
            int family = message.get(IFA_FAMILY);
            if ((family == AF_INET || family == AF_INET6) && (message.get(IFA_FLAGS) & IFA_F_TENTATIVE) == 0) {
                ByteBuffer attributes = Netlink.attributes(message, IFADDRMSG_LENGTH);
                // Where there are both, the second is the far end of a point-to-point link.
                ByteBuffer local = Netlink.find(attributes, IFA_LOCAL);
                ByteBuffer address = local.hasRemaining() ? local : Netlink.find(attributes, IFA_ADDRESS);
                byte[] bytes = new byte[address.remaining()];
                address.get(bytes);
                addresses
                        .computeIfAbsent(message.getInt(IFA_INDEX), _ -> new ArrayList<>())
                        .add(InetAddress.getByAddress(bytes));
            }
        }
        return addresses;
    }
}
