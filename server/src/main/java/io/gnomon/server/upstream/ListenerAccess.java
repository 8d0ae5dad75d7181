package io.gnomon.server.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.serve.OwnRequests;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.OwnListeners;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.listen.Listeners;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The sources' view of {@link Listeners}, and of the host's addresses behind a wildcard. Control thread only. */
final class ListenerAccess implements OwnListeners {
    private static final Logger LOG = LoggerFactory.getLogger(ListenerAccess.class);

    /** How old the list of the host's addresses may be: for a new server, and for each reply. */
    private static final long FRESH_NANOS = Units.NANOS_PER_SECOND;

    private static final long RECENT_NANOS = 60 * Units.NANOS_PER_SECOND;

    private final Listeners listeners;
    private final HostClocks clocks;
    private List<InetAddress> hostAddresses = List.of();
    private long listedLocalNanos;

    ListenerAccess(Listeners listeners, HostClocks clocks) {
        this.listeners = listeners;
        this.clocks = clocks;
    }

    @Override
    public void sendToPeer(ByteBuf packet, InetSocketAddress peer, LocalBinding binding) throws IOException {
        listeners.send(packet, peer, binding.from(), binding.interfaceName());
    }

    @Override
    public OwnRequests ownRequests() {
        return listeners.ownRequests();
    }

    @Override
    public boolean includes(InetSocketAddress address) {
        return listeners.addresses().stream()
                .filter(listener -> listener.getPort() == address.getPort())
                .flatMap(listener -> served(listener, FRESH_NANOS))
                .anyMatch(address.getAddress()::equals);
    }

    /** A reference ID of 127.0.0.1 names this server only if the one that sent it is on this host too. */
    @Override
    public boolean isNamedBy(InetAddress server, int referenceId) {
        return listeners.addresses().stream()
                .flatMap(listener -> served(listener, RECENT_NANOS))
                .filter(own -> server.isLoopbackAddress() || !own.isLoopbackAddress())
                .anyMatch(own -> ReferenceId.ofAddress(own) == referenceId);
    }

    private Stream<InetAddress> served(InetSocketAddress listener, long maxAgeNanos) {
        if (!listener.getAddress().isAnyLocalAddress()) {
            return Stream.of(listener.getAddress());
        }
        if (hostAddresses.isEmpty() || clocks.localNanos() - listedLocalNanos > maxAgeNanos) {
            listedLocalNanos = clocks.localNanos();
            try {
                hostAddresses = NetworkInterface.networkInterfaces()
                        .flatMap(NetworkInterface::inetAddresses)
                        .toList();
            } catch (SocketException e) {
                LOG.debug("Cannot list the interfaces: {}", e.getMessage());
            }
        }
        boolean isIpv6 = listener.getAddress() instanceof Inet6Address;
        return hostAddresses.stream().filter(address -> address instanceof Inet6Address == isIpv6);
    }
}
