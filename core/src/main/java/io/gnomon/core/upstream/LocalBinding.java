package io.gnomon.core.upstream;

import io.gnomon.core.Internal;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/**
 * How a source's packets leave this host. What is null is left to the resolver and the routing table.
 *
 * @param interfaceName of a network interface or a VRF
 * @param family that of {@code from}, if there is one
 */
@Internal
public record LocalBinding(
        @Nullable InetAddress from,
        @Nullable String interfaceName,
        @Nullable AddressFamily family) {
    public static final LocalBinding ANY = new LocalBinding(null, null, null);

    public LocalBinding {
        family = from == null ? family : AddressFamily.of(from);
    }

    public boolean canReach(InetAddress server) {
        return family == null || family == AddressFamily.of(server);
    }

    /** What is wrong with a name that has no address which can be reached, and the remedy. */
    String lack() {
        return from == null
                ? "has no " + family + " address; change or remove family"
                : "has no address of the same family as from; change or remove from";
    }
}
