package io.gnomon.server.inspect;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.gnomon.core.Internal;
import io.gnomon.metrics.report.ClientReport;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.SourceDetailReport;
import io.gnomon.server.control.Transport;
import io.gnomon.server.monitor.MonitorSettings;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.handler.codec.LineBasedFrameDecoder;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The socket by which the commands find this process when its settings cannot lead them to it. It changes nothing.
 *
 * <p>A request is a line with a path of the HTTP listener. The reply is its document, or a sentence that says why not.
 * Root and the server's own user may read every one, and other users what the HTTP listener would show them.
 */
@Internal
@SuppressWarnings("FutureReturnValueIgnored") // A close has no result.
public final class InspectionSocket implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(InspectionSocket.class);
    private static final int MAX_REQUEST_BYTES = 1024;
    private static final int MAX_CONNECTIONS = 8;

    private final Inspected server;
    private final String name;
    private final Part part;

    /** The loop's own. */
    private final SequencedSet<Channel> connections = new LinkedHashSet<>();

    /** The part's own. */
    private @Nullable EventLoop loop;

    public InspectionSocket(Inspected server, boolean isTakeOver, Parts parts) {
        this.server = server;
        name = SocketNames.fresh(isTakeOver);
        part = parts.add("inspection", "The socket by which commands find this process", this::listen);
    }

    /** Does nothing off Linux. */
    public void open() {
        if (Epoll.isAvailable()) {
            part.runNow();
        }
    }

    private void listen() {
        if (loop != null && !loop.isShuttingDown()) {
            return;
        }
        EventLoop fresh = Transport.TUNED.newLoop("inspection");
        try {
            bind(fresh);
        } catch (RuntimeException | OutOfMemoryError e) {
            fresh.parent().shutdownGracefully(0, 0, TimeUnit.SECONDS);
            throw e;
        }
        loop = fresh;
        fresh.terminationFuture().addListener(_ -> part.wake());
    }

    private void bind(EventLoop fresh) {
        ChannelFuture bound = new ServerBootstrap()
                .group(fresh)
                .channel(EpollServerDomainSocketChannel.class)
                .childOption(ChannelOption.ALLOCATOR, new UnpooledByteBufAllocator(false))
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel);
                    }
                })
                .bind(SocketNames.address(name))
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new UserError(
                    "gnomon status finds this server only by its settings file or its HTTP address, since it cannot open a Unix socket (%s). Check the limits on tasks and open files."
                            .formatted(bound.cause().getMessage()),
                    bound.cause());
        }
    }

    private void stop() {
        if (loop != null) {
            loop.parent().shutdownGracefully(0, 0, TimeUnit.SECONDS);
            loop = null;
        }
    }

    private void accept(Channel channel) {
        // The oldest makes way, so that idle clients can neither keep the operator out nor use up descriptors.
        if (connections.size() == MAX_CONNECTIONS) {
            connections.removeFirst().close();
        }
        connections.add(channel);
        channel.closeFuture().addListener(_ -> connections.remove(channel));
        channel.pipeline().addLast(new LineBasedFrameDecoder(MAX_REQUEST_BYTES, true, true), new Request());
    }

    private String answer(String target, Peer peer) {
        QueryStringDecoder query = new QueryStringDecoder(target);
        if (query.path().equals(Introduction.PATH)) {
            return Json.GSON.toJson(server.introduction());
        }
        MonitorSettings monitor = server.monitorSettings();
        InetSocketAddress http = monitor.address();
        boolean isOperator = peer.isRootOrSameUser();
        if (!isOperator && http == null) {
            return "its http.listen is null, so only root and its own user may look at it. Use sudo.";
        }
        boolean showsClients = isOperator
                || monitor.privacy().showBeyondLoopback()
                || (http != null && http.getAddress().isLoopbackAddress());
        String withheld = showsClients ? null : "only root and the server's own user may see them; use sudo";
        return switch (query.path()) {
            case "/status" -> Json.GSON.toJson(server.report());
            case "/source" ->
                Json.GSON.toJson(SourceDetailReport.of(
                        server.status(),
                        query.parameters().getOrDefault("name", List.of("")).getFirst()));
            case "/clients" -> Json.GSON.toJson(ClientsReport.of(server.status(), withheld));
            case "/client" ->
                ClientReport.of(server.status(), query.parameters(), withheld)
                        .map(Json.GSON::toJson)
                        .orElse(ClientReport.USAGE);
            default -> "it has no such report. Use the gnomon command of the server's own version.";
        };
    }

    @Override
    public void close() {
        part.close(this::stop);
    }

    /** A connection gets one reply, so a client that never reads cannot make them pile up. */
    private final class Request extends SimpleChannelInboundHandler<ByteBuf> {
        private boolean isAnswered;

        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf line) throws IOException {
            if (!isAnswered) {
                isAnswered = true;
                String reply = answer(line.toString(UTF_8), Peer.of(context.channel()));
                context.writeAndFlush(Unpooled.wrappedBuffer(reply.getBytes(UTF_8)))
                        .addListener(ChannelFutureListener.CLOSE);
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            LOG.debug("A client of the inspection socket got no answer: {}", cause.toString());
            context.close();
        }
    }
}
