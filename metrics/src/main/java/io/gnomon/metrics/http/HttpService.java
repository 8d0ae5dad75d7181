package io.gnomon.metrics.http;

import io.gnomon.core.Internal;
import io.gnomon.core.Units;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.metrics.report.History;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The monitoring's thread, with its history and its HTTP listeners. Its methods are for other threads. */
@SuppressWarnings("FutureReturnValueIgnored") // Neither a close nor a timer that catches its faults has a result.
public final class HttpService implements AutoCloseable {
    static final int MAX_CONNECTIONS = 64;

    /** For a connection's first request, and from each request to the next. */
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private static final Logger LOG = LoggerFactory.getLogger(HttpService.class);

    /** Unpooled, since a pool's first arena would take more memory than all replies in flight together. */
    private static final ByteBufAllocator ALLOCATOR = new UnpooledByteBufAllocator(false);

    private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory("gnomon-http", true), NioIoHandler.newFactory());
    private final SequencedSet<Channel> connections = new LinkedHashSet<>();
    private final Endpoints endpoints;
    private final Duration patience;
    private volatile ClientPrivacy privacy = ClientPrivacy.DEFAULT;
    private volatile IntSupplier connectionLimit = () -> MAX_CONNECTIONS;
    private volatile boolean isStarted;
    private long faults;

    /** A bound port. Closing it leaves its connections to finish. */
    public interface Listener extends AutoCloseable {
        InetSocketAddress address();

        @Override
        void close();
    }

    public HttpService(StatusProvider provider, String version) {
        this(provider, version, millisSince(System.nanoTime()), PATIENCE);
        loop.scheduleWithFixedDelay(this::recordHistory, 0, 1, TimeUnit.SECONDS);
    }

    /** Shows a history that the caller fills, and so has nothing to wake for between requests. */
    @Internal
    public HttpService(StatusProvider provider, String version, History history, LongSupplier uptimeMillis) {
        this(new Endpoints(provider, version, history, uptimeMillis), PATIENCE);
    }

    /** Records no history by itself. */
    HttpService(StatusProvider provider, String version, LongSupplier uptimeMillis, Duration patience) {
        this(new Endpoints(provider, version, new History(), uptimeMillis), patience);
    }

    private HttpService(Endpoints endpoints, Duration patience) {
        this.endpoints = endpoints;
        this.patience = patience;
    }

    private static LongSupplier millisSince(long startNanos) {
        return () -> (System.nanoTime() - startNanos) / Units.NANOS_PER_MILLI;
    }

    public void setPrivacy(ClientPrivacy privacy) {
        this.privacy = privacy;
    }

    /** Lowers the limit on connections to what the supplier says as each one comes. */
    @Internal
    public void limitConnections(IntSupplier limit) {
        connectionLimit = limit;
    }

    /** The action runs if the thread ends, by {@link #close} or by a fault. */
    @Internal
    public void onEnd(Runnable action) {
        loop.next().terminationFuture().addListener(_ -> action.run());
    }

    @Internal
    public boolean hasEnded() {
        return loop.isShuttingDown();
    }

    public Listener listen(InetSocketAddress address) throws IOException {
        if (!isStarted) {
            // With nothing scheduled, Netty's NIO loop wakes each second. This also starts the thread, and may be tried
            // again if the host gives none.
            loop.scheduleWithFixedDelay(() -> {}, 1, 1, TimeUnit.HOURS);
            isStarted = true;
        }
        // Left to itself, Java would take 0.0.0.0 to mean every IPv6 address too.
        SocketProtocolFamily family =
                address.getAddress() instanceof Inet4Address ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
        ChannelFactory<NioServerSocketChannel> sockets =
                () -> new NioServerSocketChannel(SelectorProvider.provider(), family);
        boolean isLoopback = address.getAddress().isLoopbackAddress();
        ChannelFuture bound = new ServerBootstrap()
                .group(loop)
                .channelFactory(sockets)
                .option(ChannelOption.SO_REUSEADDR, true)
                .childOption(ChannelOption.ALLOCATOR, ALLOCATOR)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel, isLoopback);
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw bound.cause() instanceof IOException cause
                    ? cause
                    : new IOException(bound.cause().getMessage(), bound.cause());
        }
        return new BoundPort(bound.channel());
    }

    private void accept(Channel channel, boolean isLoopback) {
        // The oldest makes way, so that idle connections cannot keep a health check out.
        int limit = Math.min(MAX_CONNECTIONS, connectionLimit.getAsInt());
        while (connections.size() >= limit) {
            connections.removeFirst().close();
        }
        connections.add(channel);
        channel.closeFuture().addListener(_ -> connections.remove(channel));
        channel.pipeline()
                .addLast(
                        Connection.newCodec(),
                        new Connection(
                                endpoints, headers -> privacy.objection(isLoopback, headers), patience, this::fault));
    }

    Future<?> recordHistoryNow() {
        return loop.submit(this::recordHistory);
    }

    private void recordHistory() {
        try {
            endpoints.recordHistory();
        } catch (RuntimeException e) {
            fault(e);
        }
    }

    private void fault(Throwable cause) {
        if (Long.bitCount(++faults) == 1) {
            LOG.error(
                    "The monitoring could not read the server's status (fault {}); time is still served",
                    faults,
                    cause);
        }
    }

    @Override
    public void close() {
        loop.shutdownGracefully(0, 0, TimeUnit.SECONDS).awaitUninterruptibly(500);
    }

    private record BoundPort(Channel channel) implements Listener {
        @Override
        public InetSocketAddress address() {
            return (InetSocketAddress) channel.localAddress();
        }

        @Override
        public void close() {
            channel.close().awaitUninterruptibly();
            // Java frees the port only at the selector's next turn, which comes before any timer.
            channel.eventLoop().schedule(() -> {}, 10, TimeUnit.MILLISECONDS).awaitUninterruptibly();
        }
    }
}
