package io.gnomon.server.listen;

import io.gnomon.core.serve.Responder;
import io.gnomon.core.serve.Slot;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.linux.net.SourceAddress;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.IoEventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The fallback: a plain NIO channel, one datagram at a time, stamped in user space. */
final class PortableListener extends SimpleChannelInboundHandler<DatagramPacket> implements Listener {
    private final InetSocketAddress address;
    private final Worker worker;
    private final Slot slot;
    private final NioDatagramChannel channel;
    private volatile Responder nextResponder;

    private PortableListener(InetSocketAddress address, Worker worker, Responder responder) {
        this.address = address;
        this.worker = worker;
        nextResponder = responder;
        slot = new Slot(Unpooled.wrappedBuffer(new byte[Header.MAX_DATAGRAM_LENGTH + 1]), worker.authenticators.get());
        channel = new NioDatagramChannel(
                address.getAddress() instanceof Inet6Address ? SocketProtocolFamily.INET6 : SocketProtocolFamily.INET);
    }

    static PortableListener bind(
            InetSocketAddress address, int receiveBufferBytes, int dscp, Worker worker, Responder responder)
            throws IOException {
        PortableListener listener = new PortableListener(address, worker, responder);
        check(new Bootstrap()
                .group((IoEventLoop) worker.loop)
                .channelFactory((ChannelFactory<NioDatagramChannel>) () -> listener.channel)
                .option(ChannelOption.SO_RCVBUF, receiveBufferBytes)
                .option(ChannelOption.IP_TOS, dscp << 2)
                .option(ChannelOption.ALLOCATOR, UnpooledByteBufAllocator.DEFAULT)
                .option(ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(Header.MAX_DATAGRAM_LENGTH + 1))
                .handler(listener)
                .bind(address));
        return listener;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket datagram) {
        Responder responder = nextResponder;
        long now = worker.begin(responder);
        InetSocketAddress sender = datagram.sender();
        IpAddress client = IpAddress.of(sender.getAddress());
        int length = datagram.content().readableBytes();
        slot.packet().setBytes(0, datagram.content(), length);
        slot.arrived(length, client.high(), client.low(), sender.getPort(), false, now);
        responder.identify(new Slot[] {slot}, 1);
        Outcome outcome = responder.answer(slot);
        if (Forwarder.takes(outcome)) {
            worker.forwarder.forward(outcome, slot, sender, address, packet -> send(packet, sender, null));
        } else if (outcome.isAnswered() && !channel.isWritable()) {
            worker.counters.sendErrors(1);
        } else if (outcome.isAnswered()) {
            int replyLength = responder.finish(slot, worker.clocks.localNanos());
            context.writeAndFlush(new DatagramPacket(slot.packet().copy(0, replyLength), sender))
                    .addListener(sent -> worker.counters.sendErrors(sent.isSuccess() ? 0 : 1));
        }
    }

    @Override
    public void setResponder(Responder responder) {
        nextResponder = responder;
    }

    @Override
    public long kernelDrops() {
        return 0;
    }

    @Override
    public void send(ByteBuf packet, InetSocketAddress to, @Nullable SourceAddress source) throws IOException {
        if (source != null) {
            throw needsTuned("choosing the address of a wildcard listener");
        }
        check(channel.writeAndFlush(new DatagramPacket(packet.copy(0, packet.writerIndex()), to)));
    }

    @Override
    public void broadcast(ByteBuf packet, InetSocketAddress to, int interfaceIndex, int hops) throws IOException {
        throw needsTuned("that");
    }

    @Override
    public void join(InetAddress group, int interfaceIndex) throws IOException {
        throw needsTuned("multicast");
    }

    @Override
    public void leave(InetAddress group, int interfaceIndex) throws IOException {
        throw needsTuned("multicast");
    }

    @Override
    public void close() {
        channel.close().addListener(_ -> {});
    }

    static IOException needsTuned(String feature) {
        return new IOException(feature + " needs the tuned transport, on Linux");
    }

    /** Waits by a listener, since Netty forbids its own threads to wait on a promise. */
    private static void check(ChannelFuture future) throws IOException {
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        future.addListener(result -> done.complete(result.isSuccess()));
        if (!done.join()) {
            throw new IOException(future.cause().getMessage(), future.cause());
        }
    }
}
