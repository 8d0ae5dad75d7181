package io.gnomon.core.serve;

import io.gnomon.core.wire.IpAddress;
import java.nio.ByteBuffer;

/** Names a client, by IPv4 address or IPv6 /64, with SipHash-2-4: without the key, nobody can aim at another's entry. */
final class ClientHash {
    /** 2^64 divided by the golden ratio. */
    private static final long MIXER = 0x9e3779b97f4a7c15L;

    private final long key0;
    private final long key1;
    private final long networkAddend;
    private final long networkMultiplier;

    ClientHash(long key0, long key1) {
        this.key0 = key0;
        this.key1 = key1;
        // Two more secrets, as the hashes of multicast /64s, which no client can have.
        networkAddend = of(-1);
        networkMultiplier = of(-2) | 1;
    }

    /** One number for a client. IPv4 falls in {@code 0:ffff::/32}, which is reserved and so clashes with no /64. */
    static long client(long addressHigh, long addressLow) {
        return IpAddress.isIpv4(addressHigh, addressLow) ? addressLow : addressHigh;
    }

    /** One number for a client's /24 or /48. */
    static long network(long client) {
        return client & (IpAddress.isIpv4(0, client) ? ~0xffL : ~0xffffL);
    }

    static String describe(long client) {
        return IpAddress.isIpv4(0, client) ? new IpAddress(0, client).toString() : new IpAddress(client, 0) + "/64";
    }

    static String describeNetwork(long network) {
        return IpAddress.isIpv4(0, network) ? new IpAddress(0, network) + "/24" : new IpAddress(network, 0) + "/48";
    }

    void writeKey(ByteBuffer to) {
        to.asLongBuffer().put(new long[] {key0, key1, networkAddend, networkMultiplier});
    }

    /** Keyed too, at a tenth of SipHash's cost. */
    long ofNetwork(long network) {
        long hash = (network + networkAddend) * networkMultiplier;
        hash = (hash ^ hash >>> 32) * MIXER;
        hash = (hash ^ hash >>> 29) * MIXER;
        return hash ^ hash >>> 32;
    }

    long of(long client) {
        long v0 = key0 ^ 0x736f6d6570736575L;
        long v1 = key1 ^ 0x646f72616e646f6dL;
        long v2 = key0 ^ 0x6c7967656e657261L;
        long v3 = key1 ^ 0x7465646279746573L;
        // Two rounds each for the word and for the block that gives its length, then four to finish.
        for (int pair = 0; pair < 4; pair++) {
            long block = pair == 0 ? client : pair == 1 ? (long) Long.BYTES << 56 : 0;
            v3 ^= block;
            v2 ^= pair == 2 ? 0xff : 0;
            for (int round = 0; round < 2; round++) {
                v0 += v1;
                v2 += v3;
                v1 = Long.rotateLeft(v1, 13) ^ v0;
                v3 = Long.rotateLeft(v3, 16) ^ v2;
                v0 = Long.rotateLeft(v0, 32) + v3;
                v2 += v1;
                v1 = Long.rotateLeft(v1, 17) ^ v2;
                v3 = Long.rotateLeft(v3, 21) ^ v0;
                v2 = Long.rotateLeft(v2, 32);
            }
            v0 ^= block;
        }
        return v0 ^ v1 ^ v2 ^ v3;
    }
}
