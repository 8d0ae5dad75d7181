package io.gnomon.server.xdp;

import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.XdpRules.Destination;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.linux.net.Interfaces;
import io.gnomon.linux.net.Link;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The host's interfaces and addresses at one moment. The program runs before routing, so it must be told which frames
 * the kernel would deliver to which listener: a wildcard must not catch what the host only forwards.
 */
record HostNetwork(List<Link> links, Map<Integer, List<InetAddress>> addresses) {
    /** The kernel's order: the more exact address, and between equals the one that names an interface. */
    private static final Comparator<OpenPort> PRECEDENCE = Comparator.comparing(
                    (OpenPort port) -> port.address().getAddress().isAnyLocalAddress())
            .thenComparing(port -> port.interfaceName().isEmpty());

    static HostNetwork read() throws IOException {
        return new HostNetwork(Link.list(Link.OWN_NAMESPACE), Interfaces.addresses());
    }

    Optional<Link> find(String name) {
        return links.stream().filter(link -> link.name().equals(name)).findFirst();
    }

    /** What may be answered on this interface, untagged and in each of its VLANs. */
    Map<Destination, ListenerRules> destinations(Link device, List<OpenPort> ports) {
        List<Link> vlans = links.stream()
                .filter(link -> link.vlan() != 0
                        && link.parent() == device.index()
                        && link.parentNamespace() == Link.OWN_NAMESPACE)
                .toList();
        Map<Destination, ListenerRules> destinations = new HashMap<>();
        // A card may take the tag off a frame, and only its address then tells that the reply would need one.
        add(destinations, device, 0, vlans.isEmpty(), ports);
        vlans.forEach(vlan -> add(destinations, vlan, vlan.vlan(), true, ports));
        return destinations;
    }

    /** A veth drops what a native program sends back, unless its peer has a native program too. */
    boolean canSendNatively(Link device) {
        if (!device.kind().equals("veth")) {
            return true;
        }
        try {
            List<Link> peers =
                    device.parentNamespace() == Link.OWN_NAMESPACE ? links : Link.list(device.parentNamespace());
            return peers.stream().anyMatch(peer -> peer.index() == device.parent() && peer.xdp() == Link.Xdp.NATIVE);
        } catch (IOException e) {
            // The peer is in a namespace that gnomon may not look into.
            return false;
        }
    }

    /** @param takesAnycast the addresses on loopback count too */
    private void add(
            Map<Destination, ListenerRules> destinations,
            Link link,
            int vlan,
            boolean takesAnycast,
            List<OpenPort> ports) {
        boolean isInVrf = link.masterKind().equals("vrf");
        if (link.master() != 0 && !isInVrf) {
            return;
        }
        List<InetAddress> own = new ArrayList<>(addressesOf(link));
        if (takesAnycast && !isInVrf) {
            links.stream()
                    .filter(Link::isLoopback)
                    .flatMap(loopback -> addressesOf(loopback).stream())
                    .filter(address -> !address.isLinkLocalAddress())
                    .forEach(own::add);
        }
        own.removeIf(address -> address.isLoopbackAddress() || address.isMulticastAddress());
        for (InetAddress address : own) {
            Map<Integer, OpenPort> best = new HashMap<>();
            ports.stream()
                    .filter(port -> receives(port, link, address))
                    .sorted(PRECEDENCE)
                    .forEach(port -> best.putIfAbsent(port.address().getPort(), port));
            // Whether a listener that names no interface hears a VRF is up to a sysctl, and so is left to the kernel.
            best.values().removeIf(port -> isInVrf && port.interfaceName().isEmpty());
            best.forEach((number, port) -> destinations.put(
                    new Destination(link.hardwareAddress(), vlan, IpAddress.of(address), number), port.rules()));
        }
    }

    private boolean receives(OpenPort port, Link link, InetAddress address) {
        InetAddress bound = port.address().getAddress();
        int zone = bound instanceof Inet6Address ipv6 ? ipv6.getScopeId() : 0;
        return bound.getClass() == address.getClass()
                && (bound.isAnyLocalAddress() || bound.equals(address))
                && (zone == 0 || zone == link.index())
                && (port.interfaceName().isEmpty()
                        || find(port.interfaceName())
                                .filter(named -> named.index() == link.index() || named.index() == link.master())
                                .isPresent());
    }

    private List<InetAddress> addressesOf(Link link) {
        return addresses.getOrDefault(link.index(), List.of());
    }
}
