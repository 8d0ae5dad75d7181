package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.IpAddress;
import java.net.InetAddress;
import java.util.List;
import java.util.stream.Stream;

/** A CIDR block, over the 128 bits of an {@link IpAddress}. An IPv6 block holds no IPv4 address. */
public record Network(long high, long low, int prefixLength) {
    private static final int IPV4_PREFIX_LENGTH = 96;

    public Network {
        high &= mask(prefixLength);
        low &= mask(prefixLength - 64);
    }

    /** Takes {@code 10.0.0.0/8}, {@code 2001:db8::/32} or one address; IPv6 may be in brackets. */
    public static Network parse(String text) {
        String bare = text.strip().replaceFirst("^\\[([^\\]]*)](?=/|$)", "$1");
        if (bare.contains("%")) {
            throw new IllegalArgumentException(
                    "\"" + text + "\" names an interface, but a network applies on all of them; leave out the % part");
        }
        int slash = bare.indexOf('/');
        String host = slash < 0 ? bare : bare.substring(0, slash);
        IpAddress address = AddressLiteral.parse(host)
                .map(literal -> IpAddress.of(literal.address()))
                .orElse(null);
        if (address == null) {
            throw new IllegalArgumentException(
                    "\"" + text + "\" is not a network; write one such as \"192.0.2.0/24\" or \"2001:db8::/32\"");
        }
        int bits = host.contains(":") ? 128 : 32;
        String prefix = slash < 0 ? Integer.toString(bits) : bare.substring(slash + 1);
        if (!prefix.matches("[0-9]{1,3}") || Integer.parseInt(prefix) > bits) {
            throw new IllegalArgumentException(
                    "the prefix length of \"" + text + "\" must be a number from 0 to " + bits);
        }
        return new Network(address.high(), address.low(), Integer.parseInt(prefix) + 128 - bits);
    }

    /** The prefix length is counted as people write it: from 0 to 32 for IPv4. */
    @Internal
    public static Network of(InetAddress address, int prefixLength) {
        IpAddress bits = IpAddress.of(address);
        return new Network(bits.high(), bits.low(), prefixLength + (bits.isIpv4() ? IPV4_PREFIX_LENGTH : 0));
    }

    public boolean contains(long addressHigh, long addressLow) {
        return (addressHigh & mask(prefixLength)) == high
                && (addressLow & mask(prefixLength - 64)) == low
                && (prefixLength >= IPV4_PREFIX_LENGTH || !IpAddress.isIpv4(addressHigh, addressLow));
    }

    /** True of itself too. */
    @Internal
    public boolean contains(Network other) {
        return prefixLength <= other.prefixLength && contains(other.high, other.low);
    }

    /**
     * The fewest networks that hold all of this one but the holes that lie inside it. 10.0.0.0/8 without 10.64.0.0/10 is
     * 10.0.0.0/10 and 10.128.0.0/9.
     */
    @Internal
    public List<Network> without(List<Network> holes) {
        List<Network> inside = holes.stream().filter(this::contains).toList();
        if (inside.isEmpty() || inside.contains(this)) {
            return inside.isEmpty() ? List.of(this) : List.of();
        }
        int length = prefixLength + 1;
        return Stream.of(
                        new Network(high, low, length),
                        new Network(high | ~mask(prefixLength), low | ~mask(prefixLength - 64), length))
                // One half of ::fffe:0:0/95 is ::ffff:0:0/96, which means all of IPv4.
                .filter(this::contains)
                .flatMap(half -> half.without(inside).stream())
                .toList();
    }

    /** The lowest one. */
    @Internal
    public InetAddress address() {
        return new IpAddress(high, low).toInetAddress();
    }

    @Internal
    public boolean isIpv4() {
        return IpAddress.isIpv4(high, low);
    }

    /** As {@link #parse} takes it, with the bits beyond the prefix cleared. */
    @Override
    public String toString() {
        return new IpAddress(high, low) + "/" + (isIpv4() ? prefixLength - IPV4_PREFIX_LENGTH : prefixLength);
    }

    private static long mask(int bits) {
        return bits <= 0 ? 0 : -1L << (64 - Math.min(bits, 64));
    }
}
