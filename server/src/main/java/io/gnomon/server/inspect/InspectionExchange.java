package io.gnomon.server.inspect;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.gnomon.server.control.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One request to an inspection socket, and its reply. */
@SuppressWarnings("FutureReturnValueIgnored") // A write or a close that fails ends in an empty reply.
final class InspectionExchange extends SimpleChannelInboundHandler<ByteBuf> {
    private static final int MAX_BYTES = 4 << 20;
    private static final EventLoop LOOP = Transport.TUNED.newLoop("inspector");

    private final String path;
    private final ByteArrayOutputStream received = new ByteArrayOutputStream();
    private final CompletableFuture<Reply> reply = new CompletableFuture<>();
    private @Nullable Peer peer;

    record Reply(Peer peer, String text) {}

    private InspectionExchange(String path) {
        this.path = path;
    }

    static CompletableFuture<Reply> start(String socketName, String path, Duration patience) {
        InspectionExchange exchange = new InspectionExchange(path);
        ChannelFuture connected = new Bootstrap()
                .group(LOOP)
                .channel(EpollDomainSocketChannel.class)
                .option(ChannelOption.ALLOCATOR, new UnpooledByteBufAllocator(false))
                .handler(exchange)
                .connect(SocketNames.address(socketName))
                .addListener(attempt -> {
                    if (!attempt.isSuccess()) {
                        exchange.reply.completeExceptionally(attempt.cause());
                    }
                });
        return exchange.reply
                .orTimeout(patience.toNanos(), TimeUnit.NANOSECONDS)
                .whenComplete((_, _) -> connected.channel().close());
    }

    @Override
    public void channelActive(ChannelHandlerContext context) throws IOException {
        peer = Peer.of(context.channel());
        context.writeAndFlush(Unpooled.wrappedBuffer((path + "\n").getBytes(UTF_8)));
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf part) throws IOException {
        if (received.size() + part.readableBytes() > MAX_BYTES) {
            throw new IOException("its reply is too long");
        }
        received.writeBytes(ByteBufUtil.getBytes(part));
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (peer == null || received.size() == 0) {
            reply.completeExceptionally(new IOException("it closed the connection"));
        } else {
            reply.complete(new Reply(peer, received.toString(UTF_8)));
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        reply.completeExceptionally(cause);
    }
}
