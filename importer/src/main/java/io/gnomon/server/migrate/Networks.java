package io.gnomon.server.migrate;

import io.gnomon.core.serve.Network;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.List;

/** Reads the addresses and networks in another daemon's rules, and refuses any that the two could read differently. */
final class Networks {
    static final Network ALL_IPV4 = Network.parse("0.0.0.0/0");
    static final Network ALL_IPV6 = Network.parse("::/0");

    /** A leading zero is octal to one daemon and decimal to the other. */
    private static final String OCTET = "(0|[1-9]\\d{0,2})";

    private Networks() {}

    /** Takes an address, or one with a prefix length. */
    static Network parse(String text) {
        List<String> parts = List.of(text.split("/", 2));
        InetAddress address = literal(parts.getFirst());
        int bits = address.getAddress().length * 8;
        long length = parts.size() == 1 ? bits : Line.whole(parts.getLast());
        if (length < 0 || length > bits) {
            throw new Untranslatable("a prefix length runs from 0 to " + bits);
        }
        return Network.of(address, (int) length);
    }

    static Network of(InetAddress host) {
        return Network.of(host, host.getAddress().length * 8);
    }

    static InetAddress literal(String text) {
        String bare = text.replaceFirst("^\\[(.*)]$", "$1");
        boolean isIpv4 = bare.matches(OCTET + "(\\." + OCTET + "){3}");
        return AddressLiteral.parse(bare)
                .filter(literal -> literal.zone().isEmpty() && literal.address() instanceof Inet4Address == isIpv4)
                .orElseThrow(() -> new Untranslatable(
                        "\"" + text + "\" is not a plain IP address, and gnomon takes nothing else here"))
                .address();
    }
}
