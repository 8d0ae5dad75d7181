package io.gnomon.core.upstream;

import io.gnomon.core.Internal;
import java.net.Inet4Address;
import java.net.InetAddress;

@Internal
public enum AddressFamily {
    IPV4,
    IPV6;

    public static AddressFamily of(InetAddress address) {
        return address instanceof Inet4Address ? IPV4 : IPV6;
    }

    @Override
    public String toString() {
        return this == IPV4 ? "IPv4" : "IPv6";
    }
}
