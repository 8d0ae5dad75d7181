package io.gnomon.core.serve;

import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.IpAddress;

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

    public boolean contains(long addressHigh, long addressLow) {
        return (addressHigh & mask(prefixLength)) == high
                && (addressLow & mask(prefixLength - 64)) == low
                && (prefixLength >= IPV4_PREFIX_LENGTH || !IpAddress.isIpv4(addressHigh, addressLow));
    }

    /** As {@link #parse} takes it, with the bits beyond the prefix cleared. */
    @Override
    public String toString() {
        IpAddress address = new IpAddress(high, low);
        return address + "/" + (address.isIpv4() ? prefixLength - IPV4_PREFIX_LENGTH : prefixLength);
    }

    private static long mask(int bits) {
        return bits <= 0 ? 0 : -1L << (64 - Math.min(bits, 64));
    }
}
