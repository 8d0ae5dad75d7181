package io.gnomon.server.xdp;

import io.gnomon.linux.Libc;
import io.gnomon.linux.bpf.XdpLink;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.DomainSocketReadMode;
import io.netty.channel.unix.FileDescriptor;
import io.netty.channel.unix.UnixChannelOption;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Passes an interface's link from a gnomon to the one that takes over from it, which swaps its own program in. To
 * detach and attach again would leave a flood to the sockets meanwhile, and makes many drivers reset their queues.
 *
 * <p>The link is offered to the same user on an abstract Unix socket, whose name belongs to the network namespace as
 * the interface does. Whoever holds the name has the say over the link. The sockets run on the control thread.
 */
final class Handover {
    private static final long PATIENCE_MILLIS = 2000;
    private static final long CLOSING_MILLIS = 200;

    private final EventLoop loop;
    private final DomainSocketAddress name;
    private @Nullable Channel offer;
    private volatile boolean isGivenAway;

    Handover(EventLoop loop, int interfaceIndex) {
        this.loop = loop;
        name = new DomainSocketAddress("\0gnomon-xdp-" + interfaceIndex);
    }

    /** Null if no gnomon of this user offers one. */
    @Nullable
    XdpLink receive() {
        Promise<XdpLink> received = loop.newPromise();
        Channel channel = new Bootstrap()
                .group(loop)
                .channel(EpollDomainSocketChannel.class)
                .option(UnixChannelOption.DOMAIN_SOCKET_READ_MODE, DomainSocketReadMode.FILE_DESCRIPTORS)
                .handler(new ChannelInboundHandlerAdapter() {
                    @Override
                    public void channelRead(ChannelHandlerContext context, Object message) throws IOException {
                        FileDescriptor descriptor = (FileDescriptor) message;
                        if (!isOwnUser((EpollDomainSocketChannel) context.channel())
                                || !received.trySuccess(new XdpLink(descriptor.intValue()))) {
                            descriptor.close();
                        }
                    }
                })
                .connect(name)
                .channel();
        channel.closeFuture().addListener(_ -> received.cancel(false));
        received.awaitUninterruptibly(PATIENCE_MILLIS);
        received.cancel(false);
        channel.close().awaitUninterruptibly(CLOSING_MILLIS);
        return received.getNow();
    }

    /** Takes the name if it is free, and returns whether it did so just now. */
    boolean offer(XdpLink link) {
        if (offer != null && offer.isOpen()) {
            return false;
        }
        ChannelFuture bound = new ServerBootstrap()
                .group(loop)
                .channel(EpollServerDomainSocketChannel.class)
                .childHandler(new ChannelInitializer<EpollDomainSocketChannel>() {
                    @Override
                    protected void initChannel(EpollDomainSocketChannel successor) throws IOException {
                        give(link, successor);
                    }
                })
                .bind(name);
        offer = bound.channel();
        boolean isTaken = bound.awaitUninterruptibly(PATIENCE_MILLIS) && bound.isSuccess();
        if (isTaken) {
            isGivenAway = false;
        } else {
            withdraw();
        }
        return isTaken;
    }

    /** Whether a successor has the link, and has not ended since. */
    boolean isGivenAway() {
        return isGivenAway;
    }

    /** Before the link is closed. */
    void withdraw() {
        if (offer != null && !loop.isShuttingDown()) {
            offer.close().awaitUninterruptibly(CLOSING_MILLIS);
        }
        offer = null;
    }

    private void give(XdpLink link, EpollDomainSocketChannel successor) throws IOException {
        if (!successor.parent().isOpen() || !isOwnUser(successor)) {
            ChannelFuture _ = successor.close();
            return;
        }
        isGivenAway = true;
        successor
                .parent()
                .close()
                .addListener(_ -> successor
                        .writeAndFlush(new FileDescriptor(link.descriptor()))
                        .addListener(ChannelFutureListener.CLOSE));
    }

    private static boolean isOwnUser(EpollDomainSocketChannel channel) throws IOException {
        return channel.peerCredentials().uid() == Libc.effectiveUser();
    }
}
