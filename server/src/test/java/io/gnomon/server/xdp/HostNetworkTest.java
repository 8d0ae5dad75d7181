package io.gnomon.server.xdp;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.serve.ListenerRules;
import io.gnomon.linux.net.Link;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HostNetworkTest {
    private static final ListenerRules SMEARS = new ListenerRules(true, false, false);
    private static final Link LOOPBACK = link(1, "lo", "", 0, "", 0, 0);
    private static final Link CARD = link(2, "eth0", "", 0, "", 0, 0);
    private static final Link BLUE = link(9, "blue", "vrf", 0, "", 0, 0);
    private static final Map<Integer, List<InetAddress>> ADDRESSES = Map.of(
            1, addresses("127.0.0.1", "::1", "203.0.113.123"),
            2, addresses("192.0.2.1", "2001:db8::1"),
            3, addresses("198.51.100.1"));

    @Test
    void aWildcardTakesTheAddressesOfItsFamilyOnTheInterfaceAndOnLoopback() {
        Link other = link(3, "eth1", "", 0, "", 0, 0);
        assertThat(destinations(List.of(LOOPBACK, CARD, other), port("0.0.0.0", "", ListenerRules.PLAIN)))
                .containsExactlyInAnyOrder("vlan 0 192.0.2.1", "vlan 0 203.0.113.123");
    }

    @Test
    void theMoreExactAddressWinsAndThenTheNamedInterface() {
        assertThat(destinations(
                        List.of(CARD),
                        port("0.0.0.0", "eth0", ListenerRules.PLAIN),
                        port("192.0.2.1", "", SMEARS),
                        port("::", "", ListenerRules.PLAIN),
                        port("::", "eth0", SMEARS)))
                .containsExactlyInAnyOrder("vlan 0 192.0.2.1 smeared", "vlan 0 2001:db8::1 smeared");
        assertThat(destinations(List.of(CARD, BLUE), port("0.0.0.0", "blue", SMEARS)))
                .isEmpty();
    }

    @Test
    void eachVlanHasItsOwnAddressesAndAnUntaggedFrameMayHaveLostItsTag() {
        Link vlan = link(3, "eth0.7", "vlan", 0, "", 2, 7);
        assertThat(destinations(List.of(LOOPBACK, CARD, vlan), port("0.0.0.0", "", ListenerRules.PLAIN)))
                .containsExactlyInAnyOrder("vlan 0 192.0.2.1", "vlan 7 198.51.100.1", "vlan 7 203.0.113.123");
    }

    @Test
    void aVrfHasOnlyTheListenersThatNameItAndABridgePortHasNone() {
        List<Link> inVrf = List.of(LOOPBACK, link(2, "eth0", "", 9, "vrf", 0, 0), BLUE);
        assertThat(destinations(inVrf, port("0.0.0.0", "blue", SMEARS), port("::", "", SMEARS)))
                .containsExactly("vlan 0 192.0.2.1 smeared");
        assertThat(destinations(List.of(LOOPBACK, link(2, "eth0", "", 8, "bridge", 0, 0)), port("0.0.0.0", "", SMEARS)))
                .isEmpty();
    }

    private static List<String> destinations(List<Link> links, OpenPort... ports) {
        HostNetwork network = new HostNetwork(links, ADDRESSES);
        return network.destinations(network.find("eth0").orElseThrow(), List.of(ports)).entrySet().stream()
                .map(entry -> "vlan " + entry.getKey().vlan() + " "
                        + entry.getKey().address() + (entry.getValue().smears() ? " smeared" : ""))
                .toList();
    }

    private static OpenPort port(String address, String interfaceName, ListenerRules rules) {
        return new OpenPort(new InetSocketAddress(InetAddress.ofLiteral(address), 123), interfaceName, rules);
    }

    private static Link link(int index, String name, String kind, int master, String masterKind, int parent, int vlan) {
        return new Link(
                index,
                name,
                kind,
                index != 1,
                index == 1,
                0x0200_0000_0001L,
                master,
                masterKind,
                parent,
                Link.OWN_NAMESPACE,
                vlan,
                Link.Xdp.NONE);
    }

    private static List<InetAddress> addresses(String... literals) {
        return Stream.of(literals).map(InetAddress::ofLiteral).toList();
    }
}
