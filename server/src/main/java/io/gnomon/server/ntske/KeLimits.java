package io.gnomon.server.ntske;

import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.wire.IpAddress;
import java.time.Duration;
import java.util.function.Predicate;

/**
 * What the clients of the NTS-KE server are held to.
 *
 * @param timeout for a whole connection
 * @param isAllowed by the access lists
 * @param isRateLimited whether {@code handshakeRate} applies to a client
 */
record KeLimits(
        int maxConnections,
        Duration timeout,
        Predicate<IpAddress> isAllowed,
        Predicate<IpAddress> isRateLimited,
        TokenBuckets.Rate handshakeRate) {

    KeLimits onlyFor(Predicate<IpAddress> clients) {
        return new KeLimits(maxConnections, timeout, isAllowed.and(clients), isRateLimited, handshakeRate);
    }
}
