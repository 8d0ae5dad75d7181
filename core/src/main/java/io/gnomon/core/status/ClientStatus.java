package io.gnomon.core.status;

/**
 * One of the heaviest clients or networks. The counts are estimates that are never too high, and cover the last minute
 * or two.
 *
 * @param address an IPv4 address or an IPv6 /64; for a network, an IPv4 /24 or an IPv6 /48
 * @param requests includes those that were limited, denied or junk
 */
public record ClientStatus(
        String address, long requests, long limited, double requestsPerSecond, long denied, long junk) {

    /** With nothing denied, and no junk. */
    public ClientStatus(String address, long requests, long limited, double requestsPerSecond) {
        this(address, requests, limited, requestsPerSecond, 0, 0);
    }
}
