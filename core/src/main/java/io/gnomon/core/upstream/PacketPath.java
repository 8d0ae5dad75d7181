package io.gnomon.core.upstream;

import io.gnomon.core.serve.OwnRequests;
import io.gnomon.core.wire.Header;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** How one association's packets leave this host, and whether they come back to its own listeners. */
final class PacketPath {
    private final SourceSpec spec;
    private final InetSocketAddress remote;
    private final RequestSockets sockets;
    private final OwnListeners listeners;

    private @Nullable RequestSocket socket;
    private OwnListeners.@Nullable ReturnPath returnPath;
    private int requestHandle = OwnRequests.NONE;

    PacketPath(SourceSpec spec, InetSocketAddress remote, RequestSockets sockets, OwnListeners listeners) {
        this.spec = spec;
        this.remote = remote;
        this.sockets = sockets;
        this.listeners = listeners;
    }

    InetSocketAddress remote() {
        return remote;
    }

    /** A peer is answered from the listener that it last reached. */
    void returnBy(OwnListeners.ReturnPath path) {
        returnPath = path;
    }

    void send(ByteBuf packet, RequestSocket.Receiver receiver, Scheduler scheduler) throws IOException {
        close();
        requestHandle = listeners.ownRequests().open(packet.getLong(Header.TRANSMIT_TIME));
        if (spec.kind() != SourceSpec.Kind.PEER && spec.kind() != SourceSpec.Kind.PASSIVE_PEER) {
            socket = sockets.ask(packet, remote, spec.binding(), receiver);
            return;
        }
        receiver.departed(scheduler.nowLocalNanos());
        if (returnPath == null
                || spec.binding().from() != null
                || spec.binding().interfaceName() != null) {
            listeners.sendToPeer(packet, remote, spec.binding());
        } else {
            returnPath.send(packet);
        }
    }

    /** Whether the latest packet has arrived at one of this server's own listeners. */
    boolean hasLooped() {
        return listeners.ownRequests().hasArrived(requestHandle);
    }

    /** Stops waiting for a reply on the request's own socket. */
    void closeSocket() {
        if (socket != null) {
            socket.close();
            socket = null;
        }
    }

    void close() {
        closeSocket();
        listeners.ownRequests().close(requestHandle);
        requestHandle = OwnRequests.NONE;
    }
}
