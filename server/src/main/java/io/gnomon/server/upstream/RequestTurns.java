package io.gnomon.server.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.RequestSocket;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.core.upstream.SourceSpec;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Keeps to one open request for each server while {@code acquisition-port} is set. A server may be a source twice, with a key
 * and without. Both sockets then have the same addresses and ports, and the kernel would give one of them both replies.
 */
final class RequestTurns implements RequestSockets {
    /** After this a reply is unlikely, and the socket gives way. */
    private static final long TURN_NANOS = Units.NANOS_PER_SECOND;

    private final RequestSockets sockets;
    private final Supplier<RequestHeaders> headers;
    private final LongSupplier localNanos;
    private final Map<InetSocketAddress, Turn> turns = new HashMap<>();

    private record Turn(RequestSocket socket, long startLocalNanos) {}

    RequestTurns(RequestSockets sockets, Supplier<RequestHeaders> headers, LongSupplier localNanos) {
        this.sockets = sockets;
        this.headers = headers;
        this.localNanos = localNanos;
    }

    @Override
    public RequestSocket ask(
            ByteBuf request, InetSocketAddress server, LocalBinding binding, RequestSocket.Receiver receiver)
            throws IOException {
        if (headers.get().port() == 0) {
            return sockets.ask(request, server, binding, receiver);
        }
        long now = localNanos.getAsLong();
        Turn earlier = turns.get(server);
        if (earlier != null) {
            if (now - earlier.startLocalNanos < TURN_NANOS) {
                throw new IOException("another source is asking this server from acquisition-port; they take turns");
            }
            end(server, earlier);
        }
        Turn turn = new Turn(sockets.ask(request, server, binding, receiver), now);
        turns.put(server, turn);
        return () -> end(server, turn);
    }

    private void end(InetSocketAddress server, Turn turn) {
        if (turns.remove(server, turn)) {
            turn.socket.close();
        }
    }

    @Override
    public RequestSocket askGroup(
            ByteBuf request, SourceSpec.Search search, int ttl, LocalBinding binding, RequestSocket.Receiver receiver)
            throws IOException {
        return sockets.askGroup(request, search, ttl, binding, receiver);
    }
}
