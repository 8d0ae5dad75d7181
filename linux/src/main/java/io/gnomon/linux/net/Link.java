package io.gnomon.linux.net;

import static io.gnomon.linux.net.Netlink.find;
import static io.gnomon.linux.net.Netlink.findNumber;
import static io.gnomon.linux.net.Netlink.findText;

import io.gnomon.linux.Internal;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * An interface, as {@code ip -details link} shows it.
 *
 * @param kind such as "veth" or "vlan"; empty for a card
 * @param hardwareAddress its 48 bits, with the first byte highest
 * @param master the index of the bridge, bond or VRF that it is in, or 0
 * @param parent the index of the interface that carries a VLAN, or of a veth's peer, or 0
 * @param parentNamespace the number of the network namespace that the parent is in, or {@link #OWN_NAMESPACE}
 * @param vlan its 802.1Q number, or 0
 */
@Internal
public record Link(
        int index,
        String name,
        String kind,
        boolean isEthernet,
        boolean isLoopback,
        long hardwareAddress,
        int master,
        String masterKind,
        int parent,
        int parentNamespace,
        int vlan,
        Xdp xdp) {
    public static final int OWN_NAMESPACE = -1;

    /** Where its XDP program runs, in the order of the kernel's {@code XDP_ATTACHED_} values. */
    @Internal
    public enum Xdp {
        NONE,
        NATIVE,
        GENERIC,
        /** On the card, or in several places. */
        OTHER
    }

    private static final short RTM_GETLINK = 18;
    private static final int ARPHRD_ETHER = 1;
    private static final int ARPHRD_LOOPBACK = 772;

    /** 0x8100, as a little-endian machine reads it from the network's byte order. */
    private static final int ETH_P_8021Q = 0x0081;

    // struct ifinfomsg
    private static final int IFI_TYPE = 2;
    private static final int IFI_INDEX = 4;
    private static final int IFINFOMSG_LENGTH = 16;

    private static final int IFLA_ADDRESS = 1;
    private static final int IFLA_IFNAME = 3;
    private static final int IFLA_LINK = 5;
    private static final int IFLA_MASTER = 10;
    private static final int IFLA_LINKINFO = 18;
    private static final int IFLA_LINK_NETNSID = 37;
    private static final int IFLA_XDP = 43;
    private static final short IFLA_TARGET_NETNSID = 46;
    private static final int IFLA_INFO_KIND = 1;
    private static final int IFLA_INFO_DATA = 2;
    private static final int IFLA_INFO_SLAVE_KIND = 4;
    private static final int IFLA_VLAN_ID = 1;
    private static final int IFLA_VLAN_PROTOCOL = 5;
    private static final int IFLA_XDP_ATTACHED = 2;

    /** Another namespace shows its interfaces only to one who has CAP_NET_ADMIN over it. */
    public static List<Link> list(int namespace) throws IOException {
        ByteBuffer request = Netlink.allocate(IFINFOMSG_LENGTH + (namespace == OWN_NAMESPACE ? 0 : Long.BYTES));
        if (namespace != OWN_NAMESPACE) {
            request.position(IFINFOMSG_LENGTH)
                    .putShort((short) Long.BYTES)
                    .putShort(IFLA_TARGET_NETNSID)
                    .putInt(namespace);
        }
        return Netlink.dump(RTM_GETLINK, request).stream().map(Link::read).toList();
    }

    private static Link read(ByteBuffer message) {
        ByteBuffer attributes = Netlink.attributes(message, IFINFOMSG_LENGTH);
        ByteBuffer information = find(attributes, IFLA_LINKINFO);
        String kind = findText(information, IFLA_INFO_KIND);
        ByteBuffer details = find(information, IFLA_INFO_DATA);
        boolean isVlan = kind.equals("vlan") && findNumber(details, IFLA_VLAN_PROTOCOL, 0) == ETH_P_8021Q;
        long hardwareAddress = 0;
        for (ByteBuffer bytes = find(attributes, IFLA_ADDRESS); bytes.hasRemaining(); ) {
            hardwareAddress = hardwareAddress << Byte.SIZE | Byte.toUnsignedLong(bytes.get());
        }
        int xdp = findNumber(find(attributes, IFLA_XDP), IFLA_XDP_ATTACHED, 0);
        return new Link(
                message.getInt(IFI_INDEX),
                findText(attributes, IFLA_IFNAME),
                kind,
                message.getChar(IFI_TYPE) == ARPHRD_ETHER,
                message.getChar(IFI_TYPE) == ARPHRD_LOOPBACK,
                hardwareAddress,
                findNumber(attributes, IFLA_MASTER, 0),
                findText(information, IFLA_INFO_SLAVE_KIND),
                findNumber(attributes, IFLA_LINK, 0),
                findNumber(attributes, IFLA_LINK_NETNSID, OWN_NAMESPACE),
                isVlan ? findNumber(details, IFLA_VLAN_ID, 0) : 0,
                Xdp.values()[Math.min(xdp, Xdp.values().length - 1)]);
    }
}
