package io.gnomon.server.migrate;

import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.stream.Stream;

/** A network in an access rule, in the form that gnomon's settings take. */
record Subnet(InetAddress address, int prefixLength) {
    static final Subnet ALL_IPV4 = new Subnet(InetAddress.ofLiteral("0.0.0.0"), 0);
    static final Subnet ALL_IPV6 = new Subnet(InetAddress.ofLiteral("::"), 0);

    /** A leading zero is octal to one daemon and decimal to the other. */
    private static final String OCTET = "(0|[1-9]\\d{0,2})";

    /** Takes an address, or one with a prefix length. */
    static Subnet parse(String text) {
        List<String> parts = List.of(text.split("/", 2));
        InetAddress address = literal(parts.getFirst());
        int bits = address.getAddress().length * 8;
        long length = parts.size() == 1 ? bits : Line.whole(parts.getLast());
        if (length < 0 || length > bits) {
            throw new Untranslatable("a prefix length runs from 0 to " + bits);
        }
        return of(address, (int) length);
    }

    static Subnet of(InetAddress address, int prefixLength) {
        byte[] bytes = address.getAddress();
        for (int index = 0; index < bytes.length; index++) {
            bytes[index] &= (byte) (0xff00 >> Math.clamp(prefixLength - index * 8L, 0, 8));
        }
        return new Subnet(addressOf(bytes), prefixLength);
    }

    static Subnet of(InetAddress host) {
        return new Subnet(host, host.getAddress().length * 8);
    }

    /** Sixteen bytes stay IPv6, even where the JDK would take them for a mapped IPv4 address. */
    private static InetAddress addressOf(byte[] bytes) {
        try {
            return bytes.length == 4 ? InetAddress.getByAddress(bytes) : Inet6Address.getByAddress(null, bytes, -1);
        } catch (UnknownHostException e) {
            throw new AssertionError("four or sixteen bytes are always an address", e);
        }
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

    /** The fewest networks that hold all of this one but the holes. */
    List<Subnet> without(List<Subnet> holes) {
        List<Subnet> inside = holes.stream().filter(this::contains).toList();
        if (inside.isEmpty() || inside.contains(this)) {
            return inside.isEmpty() ? List.of(this) : List.of();
        }
        byte[] upper = address.getAddress();
        upper[prefixLength / 8] |= (byte) (0x80 >> prefixLength % 8);
        return Stream.of(address, addressOf(upper))
                .flatMap(half -> new Subnet(half, prefixLength + 1).without(inside).stream())
                .toList();
    }

    /** True of itself too. */
    boolean contains(Subnet other) {
        return isIpv4() == other.isIpv4()
                && prefixLength <= other.prefixLength
                && of(other.address, prefixLength).equals(this);
    }

    boolean isIpv4() {
        return address instanceof Inet4Address;
    }

    @Override
    public String toString() {
        return NetUtil.toAddressString(address) + "/" + prefixLength;
    }
}
