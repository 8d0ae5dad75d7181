package io.gnomon.server.listen;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.Header;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.Value;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where and how clients are served. A reload changes the endpoints and XDP's interfaces; the rest takes a restart. */
public record ListenSettings(
        List<Endpoint> endpoints,
        int workers,
        boolean forcesPortable,
        int receiveBufferBytes,
        boolean gathers,
        List<String> xdpInterfaces,
        int dscp) {
    static final int MAX_ENDPOINTS = 32;
    static final int MAX_WORKERS = 256;

    /** These carry millions of requests a second. More would only each wake for fewer requests. */
    private static final int MAX_DEFAULT_WORKERS = 8;

    /** What Linux allows. */
    private static final Pattern INTERFACE_NAME = Pattern.compile("[^\\s/:]{1,15}");

    private static final Pattern NAMED_ZONE = Pattern.compile("%(?![0-9]+(?:[]:]|$))([^]:]+)");

    public ListenSettings(List<Endpoint> endpoints, int workers, boolean forcesPortable, int receiveBufferBytes) {
        this(endpoints, workers, forcesPortable, receiveBufferBytes, true);
    }

    public ListenSettings(
            List<Endpoint> endpoints, int workers, boolean forcesPortable, int receiveBufferBytes, boolean gathers) {
        this(endpoints, workers, forcesPortable, receiveBufferBytes, gathers, List.of());
    }

    public ListenSettings(
            List<Endpoint> endpoints,
            int workers,
            boolean forcesPortable,
            int receiveBufferBytes,
            boolean gathers,
            List<String> xdpInterfaces) {
        this(endpoints, workers, forcesPortable, receiveBufferBytes, gathers, xdpInterfaces, 0);
    }

    /**
     * One entry of {@code listen}.
     *
     * @param interfaceName the interface or VRF that it keeps to, or empty
     */
    public record Endpoint(InetSocketAddress address, ListenerRules rules, List<Group> manycast, String interfaceName) {

        public Endpoint(InetSocketAddress address, ListenerRules rules, List<Group> manycast) {
            this(address, rules, manycast, "");
        }

        /** Such as {@code 0.0.0.0:123 on eth0}. */
        @Internal
        public String describe() {
            return HostPort.of(address) + (interfaceName.isEmpty() ? "" : " on " + interfaceName);
        }

        boolean isWildcard() {
            return address.getAddress().isAnyLocalAddress();
        }

        /** Whether the same sockets serve both. */
        boolean isAt(Endpoint other) {
            return address.equals(other.address) && interfaceName.equals(other.interfaceName);
        }

        /** Whether some datagram suits both. */
        boolean overlaps(Endpoint other) {
            return address.getPort() == other.address.getPort()
                    && isSameFamily(address.getAddress(), other.address.getAddress())
                    && (address.equals(other.address) || isWildcard() || other.isWildcard())
                    && (interfaceName.equals(other.interfaceName)
                            || interfaceName.isEmpty()
                            || other.interfaceName.isEmpty());
        }
    }

    /**
     * A multicast group.
     *
     * @param interfaceName empty to let the routing table choose
     */
    public record Group(InetAddress address, String interfaceName) {

        /** Takes {@code 239.1.1.1} or {@code ff05::101%eth0}. */
        public static Group parse(String text) {
            return AddressLiteral.parse(text.replace("[", "").replace("]", ""))
                    .filter(literal -> literal.address().isMulticastAddress())
                    .map(literal -> new Group(literal.address(), literal.zone()))
                    .orElseThrow(() -> new IllegalArgumentException(
                            "\"" + text + "\" is not a multicast address, such as 224.0.1.1 or ff05::101"));
        }
    }

    public static ListenSettings read(Value root) {
        Value listen = root.get("listen");
        if (listen.list().size() > MAX_ENDPOINTS) {
            throw listen.error("has more than " + MAX_ENDPOINTS + " entries. Use a wildcard address instead.");
        }
        List<Endpoint> endpoints = new ArrayList<>();
        for (Value entry : listen.list()) {
            Endpoint endpoint = endpoint(entry);
            for (Endpoint earlier : endpoints) {
                if (earlier.overlaps(endpoint) && earlier.interfaceName.equals(endpoint.interfaceName)) {
                    throw entry.error("overlaps " + earlier.describe() + ". Remove one, or give it another port.");
                }
            }
            endpoints.add(endpoint);
        }
        return new ListenSettings(
                List.copyOf(endpoints),
                root.get("workers")
                        .orElse(
                                Math.min(
                                        MAX_DEFAULT_WORKERS,
                                        Runtime.getRuntime().availableProcessors()),
                                workers -> workers.integer(1, MAX_WORKERS)),
                root.get("transport").oneOf("auto", "nio").equals("nio"),
                root.get("receive-buffer").bytes(4 << 10, 256 << 20),
                root.get("gather").bool(),
                root.get("xdp").list(name -> name.parsed(ListenSettings::checkInterfaceName)),
                root.get("dscp").integer(0, 63));
    }

    private static Endpoint endpoint(Value entry) {
        if (!entry.isObject()) {
            return entry.parsed(ListenSettings::parse);
        }
        entry.allowOnly(List.of("address", "interface", "smear", "require-authentication", "manycast"));
        Endpoint place = entry.get("address").parsed(ListenSettings::parse);
        InetSocketAddress address = place.address;
        String interfaceName = entry.get("interface")
                .orElse(place.interfaceName, name -> name.parsed(ListenSettings::checkInterfaceName));
        if (!place.interfaceName.isEmpty() && !place.interfaceName.equals(interfaceName)) {
            throw entry.get("interface")
                    .error("differs from the %" + place.interfaceName + " of the address. Remove one.");
        }
        List<Group> groups = entry.get("manycast").list(group -> group.parsed(Group::parse));
        if (!groups.stream()
                .allMatch(group -> address.getAddress().isAnyLocalAddress()
                        && isSameFamily(group.address, address.getAddress()))) {
            throw entry.get("manycast").error("needs the wildcard address of the group's family: 0.0.0.0 or [::]");
        }
        ListenerRules rules = new ListenerRules(
                entry.get("smear").orElse(false, Value::bool),
                entry.get("require-authentication").orElse(false, Value::bool),
                !groups.isEmpty());
        return new Endpoint(address, rules, groups, interfaceName);
    }

    /** The interface of {@code [fe80::1%eth0]} is kept by name, since it may not be there yet. */
    private static Endpoint parse(String text) {
        Matcher zone = NAMED_ZONE.matcher(text);
        String interfaceName = zone.find() ? checkInterfaceName(zone.group(1)) : "";
        return new Endpoint(
                HostPort.parseLocal(zone.replaceFirst(""), Header.NTP_PORT),
                ListenerRules.PLAIN,
                List.of(),
                interfaceName);
    }

    private static String checkInterfaceName(String name) {
        if (!INTERFACE_NAME.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "\"" + name + "\" cannot be an interface; write a name that ip link shows, such as \"eth0\"");
        }
        return name;
    }

    static boolean isSameFamily(InetAddress one, InetAddress other) {
        return one instanceof Inet6Address == other instanceof Inet6Address;
    }
}
