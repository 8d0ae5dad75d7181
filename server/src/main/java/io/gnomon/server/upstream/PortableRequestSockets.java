package io.gnomon.server.upstream;

import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.RequestSocket;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.server.control.ControlLoop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.nio.NioDatagramChannel;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.PortUnreachableException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sockets of plain NIO. The stamps are read in Java, which lengthens the measured delay and so widens the bound. */
final class PortableRequestSockets implements RequestSockets {
    private final ControlLoop control;
    private final Supplier<RequestHeaders> headers;

    PortableRequestSockets(ControlLoop control, Supplier<RequestHeaders> headers) {
        this.control = control;
        this.headers = headers;
    }

    private interface Preparation {
        void apply(DatagramChannel socket) throws IOException;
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
            socket.setOption(StandardSocketOptions.SO_BROADCAST, true)
                    .setOption(StandardSocketOptions.IP_MULTICAST_TTL, ttl);
            NetworkInterface chosen = group.findInterface();
            if (chosen != null) {
                socket.setOption(StandardSocketOptions.IP_MULTICAST_IF, chosen);
            }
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
        DatagramChannel socket = open(to.getAddress());
        NioDatagramChannel channel = new NioDatagramChannel(socket);
        try {
            socket.setOption(StandardSocketOptions.IP_TOS, wanted.dscp() << 2);
            bind(socket, binding, wanted.local(binding, to));
            preparation.apply(socket);
        } catch (IOException e) {
            socket.close();
            throw e;
        }
        channel.config().setAllocator(new UnpooledByteBufAllocator(false));
        channel.pipeline().addLast(new Reader(receiver));
        var _ = control.loop().parent().register(channel);
        RequestSocket opened = () -> {
            var _ = channel.close();
        };
        try {
            ByteBuffer bytes = request.nioBuffer(0, request.writerIndex());
            receiver.departed(control.clocks().localNanos());
            socket.send(bytes, to);
        } catch (IOException e) {
            opened.close();
            throw e;
        }
        return opened;
    }

    private static void bind(DatagramChannel socket, LocalBinding binding, @Nullable InetSocketAddress local)
            throws IOException {
        if (binding.interfaceName() != null) {
            throw new IOException("interface needs the tuned transport on Linux; remove it, and use from");
        }
        int port = local == null ? 0 : local.getPort();
        try {
            if (port != 0) {
                socket.setOption(StandardSocketOptions.SO_REUSEPORT, true);
            }
            socket.bind(local);
        } catch (BindException e) {
            if (port != 0 && (binding.from() == null || NetworkInterface.getByInetAddress(binding.from()) != null)) {
                throw SendAdvice.unavailablePort(port, e);
            }
            throw binding.from() == null ? e : SendAdvice.missingAddress(binding.from(), e);
        }
    }

    private static DatagramChannel open(InetAddress family) throws IOException {
        try {
            return DatagramChannel.open(
                    family instanceof Inet6Address ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET);
        } catch (UnsupportedOperationException e) {
            throw new IOException("this host has no IPv6", e);
        }
    }

    private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {
        private final RequestSocket.Receiver receiver;

        Reader(RequestSocket.Receiver receiver) {
            super(DatagramPacket.class);
            this.receiver = receiver;
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, DatagramPacket datagram) {
            if (context.channel().isOpen()) {
                receiver.received(
                        datagram.content(), datagram.sender(), control.clocks().localNanos());
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (context.channel().isOpen()) {
                receiver.failed(
                        cause instanceof PortUnreachableException
                                ? SendAdvice.NOTHING_LISTENS
                                : "the network reports: " + cause.getMessage());
            }
        }
    }
}
