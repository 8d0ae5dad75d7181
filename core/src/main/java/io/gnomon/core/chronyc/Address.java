package io.gnomon.core.chronyc;

import io.gnomon.core.wire.IpAddress;
import java.nio.ByteBuffer;

/** What the protocol knows a source by: 16 bytes, filled from the left, and a family that says how to read them. */
record Address(int family, long high, long low) {
    static final int LENGTH = 20;

    private static final int IPV4 = 1;
    private static final int IPV6 = 2;
    private static final int UNRESOLVED = 3;

    static final Address NONE = new Address(0, 0, 0);

    static Address of(IpAddress address) {
        return address.isIpv4() ? ofIpv4((int) address.low()) : new Address(IPV6, address.high(), address.low());
    }

    static Address ofIpv4(int address) {
        return new Address(IPV4, (long) address << 32, 0);
    }

    /** For a name that has no address yet. chronyc lists it only with -a, as ID#0000000001. */
    static Address unresolved(int number) {
        return new Address(UNRESOLVED, (long) number << 32, 0);
    }

    /** A client may leave anything in the bytes that the family does not use. */
    static Address read(ByteBuffer bytes, int offset) {
        int family = bytes.getChar(offset + 16);
        return family == IPV6
                ? new Address(family, bytes.getLong(offset), bytes.getLong(offset + 8))
                : new Address(family, (long) bytes.getInt(offset) << 32, 0);
    }

    boolean isIp() {
        return family == IPV4 || family == IPV6;
    }
}
