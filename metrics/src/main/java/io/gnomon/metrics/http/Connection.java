package io.gnomon.metrics.http;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_URI_TOO_LONG;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One HTTP connection: refuses all but small reads, and ends a peer that is slow to ask or to listen. */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails closes the channel, and a close needs no follow-up.
final class Connection extends SimpleChannelInboundHandler<HttpObject> {
    private static final int MAX_LINE_BYTES = 2048;

    /** Room for the cookies of everything else that a browser has met on localhost. */
    private static final int MAX_HEADER_BYTES = 16 * 1024;

    private static final String CONTENT_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'";

    private final Endpoints endpoints;
    private final Function<HttpHeaders, @Nullable String> objection;
    private final Duration patience;
    private final Consumer<Throwable> faults;
    private @Nullable Future<?> deadline;
    private boolean isClosing;

    Connection(
            Endpoints endpoints,
            Function<HttpHeaders, @Nullable String> objection,
            Duration patience,
            Consumer<Throwable> faults) {
        this.endpoints = endpoints;
        this.objection = objection;
        this.patience = patience;
        this.faults = faults;
    }

    static HttpServerCodec newCodec() {
        return new HttpServerCodec(
                new HttpDecoderConfig().setMaxInitialLineLength(MAX_LINE_BYTES).setMaxHeaderSize(MAX_HEADER_BYTES));
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        renewDeadline(context);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        cancelDeadline();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (isClosing || !(message instanceof HttpRequest request)) {
            return;
        }
        if (!context.channel().isWritable()) {
            // The client sends requests without reading the replies, which would pile up in memory.
            isClosing = true;
            context.close();
            return;
        }
        Reply refusal = refusal(request);
        isClosing = refusal != null || !HttpUtil.isKeepAlive(request);
        FullHttpResponse response = toResponse(refusal != null ? refusal : answer(request));
        response.headers().set(HttpHeaderNames.CONNECTION, isClosing ? "close" : "keep-alive");
        renewDeadline(context);
        context.writeAndFlush(response)
                .addListener(isClosing ? ChannelFutureListener.CLOSE : ChannelFutureListener.CLOSE_ON_FAILURE);
    }

    /** A peer that resets its connection is no news. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        isClosing = true;
        context.close();
    }

    private static @Nullable Reply refusal(HttpRequest request) {
        if (request.decoderResult().isFailure()) {
            return switch (request.decoderResult().cause()) {
                case TooLongHttpLineException _ ->
                    Reply.text(REQUEST_URI_TOO_LONG, "the request line is over " + MAX_LINE_BYTES + " bytes");
                case TooLongHttpHeaderException _ ->
                    Reply.text(REQUEST_HEADER_FIELDS_TOO_LARGE, "the headers are over " + MAX_HEADER_BYTES + " bytes");
                default -> Reply.text(BAD_REQUEST, "this port speaks plain HTTP/1.1");
            };
        }
        if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
            return Reply.text(METHOD_NOT_ALLOWED, "this server is read-only; use GET");
        }
        if (HttpUtil.getContentLength(request, 0L) > 0
                || request.headers().contains(HttpHeaderNames.TRANSFER_ENCODING)) {
            return Reply.text(REQUEST_ENTITY_TOO_LARGE, "a request may not have a body");
        }
        return null;
    }

    private Reply answer(HttpRequest request) {
        try {
            return endpoints.get(request.uri(), () -> objection.apply(request.headers()));
        } catch (RuntimeException | LinkageError e) {
            faults.accept(e);
            return Reply.text(INTERNAL_SERVER_ERROR, "gnomon could not make this page; its log says why");
        }
    }

    private static FullHttpResponse toResponse(Reply reply) {
        FullHttpResponse response =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, reply.status, Unpooled.wrappedBuffer(reply.body));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, reply.contentType)
                .setInt(HttpHeaderNames.CONTENT_LENGTH, reply.body.length)
                .set(HttpHeaderNames.ALLOW, "GET, HEAD")
                .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
                .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, CONTENT_POLICY)
                .set("x-content-type-options", "nosniff");
        return response;
    }

    /** Only a whole request renews the deadline, so a client cannot hold a connection by trickling bytes. */
    private void renewDeadline(ChannelHandlerContext context) {
        cancelDeadline();
        deadline = context.executor().schedule(() -> context.close(), patience.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void cancelDeadline() {
        if (deadline != null) {
            deadline.cancel(false);
        }
    }
}
