package io.gnomon.server.migrate;

import io.gnomon.core.wire.Header;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.settings.HostPort;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Where and how clients are answered, gathered from several lines. */
final class ListenEntries {
    static final List<InetAddress> WILDCARDS = List.of(Networks.ALL_IPV4.address(), Networks.ALL_IPV6.address());

    /** @param interfaceName empty for all */
    record Place(InetAddress address, String interfaceName) {}

    int port = Header.NTP_PORT;
    boolean requiresAuthentication;

    private final List<Place> places = new ArrayList<>(
            WILDCARDS.stream().map(address -> new Place(address, "")).toList());

    private final List<InetAddress> manycastGroups = new ArrayList<>();

    /** The lines to blame if the result is refused. */
    private final List<Line> lines = new ArrayList<>();

    private boolean smears;

    /** The address takes the place of whatever its own family had. */
    void replaceFamily(Line line, InetAddress address) {
        String interfaceName = places.getFirst().interfaceName;
        places.removeIf(earlier -> isSameFamily(earlier.address, address));
        places.add(new Place(address, interfaceName));
        lines.add(line);
    }

    void keepTo(Line line, String interfaceName) {
        places.replaceAll(place -> new Place(place.address, interfaceName));
        lines.add(line);
    }

    void replaceAll(List<Line> reasons, Collection<Place> others) {
        places.clear();
        places.addAll(others);
        lines.addAll(reasons);
    }

    void addManycastGroups(Line line) {
        List<InetAddress> groups =
                line.arguments().stream().map(Networks::literal).toList();
        if (!groups.stream().allMatch(InetAddress::isMulticastAddress)) {
            throw new Untranslatable("a manycast group must be a multicast address");
        }
        manycastGroups.addAll(groups);
        lines.add(line);
    }

    void smear(Line line, Draft draft) {
        smears = true;
        draft.changed(
                line,
                "gnomon smears a leap second evenly from noon to noon; do not mix it with servers that smear otherwise");
    }

    List<String> at(int port) {
        return places.stream()
                .map(place -> text(place.address, port))
                .distinct()
                .toList();
    }

    void finish(Draft draft) {
        List<Object> entries =
                port == 0 ? List.of() : places.stream().map(this::entry).toList();
        draft.set(lines, Map.of("listen", entries));
    }

    boolean keepsToInterfaces() {
        return places.stream().anyMatch(place -> !place.interfaceName.isEmpty());
    }

    private Object entry(Place place) {
        Map<String, Object> entry = new LinkedHashMap<>(Map.of("address", text(place.address, port)));
        if (!place.interfaceName.isEmpty()) {
            entry.put("interface", place.interfaceName);
        }
        if (smears) {
            entry.put("smear", true);
        }
        if (requiresAuthentication) {
            entry.put("require-authentication", true);
        }
        List<String> groups = manycastGroups.stream()
                .filter(group -> place.address.isAnyLocalAddress() && isSameFamily(group, place.address))
                .map(NetUtil::toAddressString)
                .toList();
        if (!groups.isEmpty()) {
            entry.put("manycast", groups);
        }
        return entry.size() == 1 ? text(place.address, port) : entry;
    }

    /** Whether a listener on it would be one too many, beside these. */
    static boolean isUnderWildcard(InetAddress address, Collection<InetAddress> others) {
        return !address.isAnyLocalAddress()
                && WILDCARDS.stream()
                        .anyMatch(wildcard -> isSameFamily(wildcard, address) && others.contains(wildcard));
    }

    static boolean isSameFamily(InetAddress one, InetAddress other) {
        return one instanceof Inet4Address == other instanceof Inet4Address;
    }

    static int port(String word) {
        long port = Line.whole(word);
        if (port < 0 || port > 65_535) {
            throw new Untranslatable("a port runs from 0 to 65535");
        }
        return (int) port;
    }

    static String text(InetAddress address, int port) {
        return new HostPort(NetUtil.toAddressString(address), port).toString();
    }
}
