package io.gnomon.server.upstream;

import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.RequestSocket;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Header;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.net.DatagramBatch;
import io.gnomon.linux.net.UdpSocket;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.stamps.StampConverter;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sockets whose packets the kernel stamps both ways. */
final class KernelRequestSockets implements RequestSockets {
    private final ControlLoop control;
    private final Supplier<RequestHeaders> headers;
    private final StampConverter stamps;
    private final DatagramBatch batch = new DatagramBatch(1, Header.MAX_DATAGRAM_LENGTH);

    KernelRequestSockets(ControlLoop control, StampConverter stamps, Supplier<RequestHeaders> headers) {
        this.control = control;
        this.headers = headers;
        this.stamps = stamps;
    }

    private interface Preparation {
        void apply(UdpSocket socket) throws IOException;
    }

    @Override
    public RequestSocket ask(
            ByteBuf request, InetSocketAddress server, LocalBinding binding, RequestSocket.Receiver receiver)
            throws IOException {
        return send(request, server, binding, headers.get(), receiver, socket -> socket.connect(server));
    }

    @Override
    public RequestSocket askGroup(
            ByteBuf request, SourceSpec.Search search, int ttl, LocalBinding binding, RequestSocket.Receiver receiver)
            throws IOException {
        GroupAddress group = GroupAddress.of(search);
        return send(request, group.address(), binding, headers.get().forGroup(), receiver, socket -> {
            socket.allowBroadcast();
            socket.multicastHops(ttl);
            socket.multicastInterface(group.interfaceIndex());
        });
    }

    private RequestSocket send(
            ByteBuf request,
            InetSocketAddress to,
            LocalBinding binding,
            RequestHeaders wanted,
            RequestSocket.Receiver receiver,
            Preparation preparation)
            throws IOException {
        UdpSocket socket = UdpSocket.open(to.getAddress());
        try {
            socket.mark(wanted.dscp());
            bind(socket, binding, wanted.local(binding, to));
            preparation.apply(socket);
            KernelRequestSocket opened = new KernelRequestSocket(socket, receiver, control, batch, stamps);
            opened.send(request, to);
            return opened;
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    private static void bind(UdpSocket socket, LocalBinding binding, @Nullable InetSocketAddress local)
            throws IOException {
        try {
            if (binding.interfaceName() != null) {
                socket.bindToDevice(binding.interfaceName());
            }
            if (local != null) {
                // Each request has its own socket, connected to its server, even where they have one port.
                if (local.getPort() != 0) {
                    socket.reusePort();
                }
                socket.bind(local);
            }
        } catch (SystemCallException e) {
            if (e.errno() == Errno.ENODEV && binding.interfaceName() != null) {
                throw SendAdvice.missingInterface(binding.interfaceName(), e);
            }
            if (local != null && local.getPort() != 0 && (e.errno() == Errno.EADDRINUSE || e.errno() == Errno.EACCES)) {
                throw SendAdvice.unavailablePort(local.getPort(), e);
            }
            throw e.errno() == Errno.EADDRNOTAVAIL && binding.from() != null
                    ? SendAdvice.missingAddress(binding.from(), e)
                    : e;
        }
    }
}
