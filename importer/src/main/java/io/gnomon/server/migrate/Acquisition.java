package io.gnomon.server.migrate;

import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.server.directive.Line;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Where requests leave from: chrony's {@code bindacqaddress} and {@code bindacqdevice}, and OpenNTPD's {@code query from}. */
final class Acquisition {
    /** By whether it is for IPv4, which comes first. */
    private final Map<Boolean, Line> addresses = new TreeMap<>(Comparator.reverseOrder());

    private @Nullable String device;

    void add(Line line) {
        String word = line.argument(0);
        if (line.directive().equals("bindacqdevice")) {
            device = word;
            return;
        }
        InetAddress address = Networks.literal(line.arguments().getLast());
        if (address.isAnyLocalAddress()) {
            addresses.remove(address instanceof Inet4Address);
        } else {
            addresses.put(address instanceof Inet4Address, line);
        }
    }

    boolean isBound() {
        return device != null || !addresses.isEmpty();
    }

    void finish(Draft draft) {
        for (Draft.Proposal source : draft.sources) {
            Map<String, Object> entry = source.values();
            // chrony sends to a peer from its server socket.
            if (entry.containsKey("server") || entry.containsKey("pool")) {
                bindAddress(source.lines().getFirst().argument(0), entry, draft);
                if (device != null) {
                    entry.put("interface", device);
                }
            }
        }
    }

    void bindAddress(String host, Map<String, Object> entry, Draft draft) {
        Optional<AddressLiteral> literal = AddressLiteral.parse(host);
        Optional<Boolean> isIpv4 = literal.map(known -> known.address() instanceof Inet4Address)
                .or(() -> Optional.ofNullable(entry.get("family")).map("ipv4"::equals));
        Line line = isIpv4.isPresent()
                ? addresses.get(isIpv4.get())
                : addresses.values().stream().findFirst().orElse(null);
        if (line != null) {
            entry.put("from", line.arguments().getLast());
            if (isIpv4.isEmpty()) {
                draft.changed(line, "a source that is given by name is asked only in this address's family");
            }
        }
    }
}
