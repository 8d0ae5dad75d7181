package io.gnomon.server.xdp;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.ListenerRules;
import java.net.InetSocketAddress;

/**
 * An entry of {@code listen} whose sockets are open.
 *
 * @param interfaceName the interface or VRF that it keeps to, or empty
 */
@Internal
public record OpenPort(InetSocketAddress address, String interfaceName, ListenerRules rules) {}
