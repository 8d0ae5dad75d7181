package io.gnomon.server.upstream;

import io.gnomon.core.upstream.LocalBinding;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * What a request's IP and UDP headers carry, apart from its addresses.
 *
 * @param port the port that it leaves from, or 0 for a random one
 */
record RequestHeaders(int port, int dscp) {
    static final RequestHeaders PLAIN = new RequestHeaders(0, 0);

    /** A group is searched from a random port, since a socket that takes anyone's packets would take other sources' too. */
    RequestHeaders forGroup() {
        return new RequestHeaders(0, dscp);
    }

    /** Null if the kernel may choose both the address and the port. */
    @Nullable
    InetSocketAddress local(LocalBinding binding, InetSocketAddress to) {
        if (binding.from() != null) {
            return new InetSocketAddress(binding.from(), port);
        }
        String wildcard = to.getAddress() instanceof Inet6Address ? "::" : "0.0.0.0";
        return port == 0 ? null : new InetSocketAddress(InetAddress.ofLiteral(wildcard), port);
    }
}
