package io.gnomon.server.ntske;

import io.gnomon.core.Internal;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.server.control.Transport;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.listen.BindAdvice;
import io.gnomon.server.tls.Authorities;
import io.gnomon.server.tls.CertificateTime;
import io.gnomon.server.tls.ServerVerifier;
import io.gnomon.server.tls.TlsServer;
import io.gnomon.server.tls.Trust;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.unix.RawUnixChannelOption;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** The NTS-KE client, on the JDK's TLS and a thread of its own that starts at the first use. Any thread may call it. */
@Internal
public final class KeClient implements AutoCloseable {
    private static final int SOL_SOCKET = 1;
    private static final int SO_BINDTODEVICE = 25;

    /** Where to connect, and from which local address and through which interface if that matters. */
    @Internal
    public record Route(
            InetSocketAddress server,
            @Nullable InetAddress from,
            @Nullable String interfaceName) {}

    /** The keys and cookies, and the NTP server that takes them; a null server is the one that was connected to. */
    @Internal
    public record Grant(NtsSession session, @Nullable String server, int port) {}

    /** Only epoll's sockets can be bound to an interface. */
    private final Transport transport = Transport.best();

    private final EventLoop loop = transport.newLoop("nts-client");
    private final SecureRandom secure = new SecureRandom();
    private final Supplier<Trust> trust;
    private final Supplier<CertificateTime> time;
    private final Duration timeout;
    private final Consumer<String> onAuthorities;
    private String knownAuthorities = "";

    /** @param onAuthorities told where the trusted authorities come from, at the first use and after a change */
    public KeClient(
            Supplier<Trust> trust, Supplier<CertificateTime> time, Duration timeout, Consumer<String> onAuthorities) {
        this.onAuthorities = onAuthorities;
        this.trust = trust;
        this.time = time;
        this.timeout = timeout;
    }

    /** A failure is an {@link IOException} with a message for the operator. The certificate must be for the host. */
    public CompletableFuture<Grant> establish(String host, Route route) {
        CompletableFuture<Grant> exchange = new CompletableFuture<>();
        CompletableFuture<Grant> explained = new CompletableFuture<>();
        var _ = exchange.whenComplete((grant, failure) -> {
            if (failure == null) {
                explained.complete(grant);
            } else {
                String server =
                        NetUtil.toSocketAddressString(host, route.server().getPort());
                explained.completeExceptionally(
                        new IOException("NTS-KE with " + server + " failed: " + explain(failure, route), failure));
            }
        });
        try {
            loop.execute(() -> {
                try {
                    connect(host, route, exchange);
                } catch (CredentialException | GeneralSecurityException | IOException | RuntimeException e) {
                    exchange.completeExceptionally(e);
                }
            });
        } catch (RejectedExecutionException e) {
            exchange.completeExceptionally(new IOException("gnomon is stopping"));
        }
        return explained;
    }

    private void connect(String host, Route route, CompletableFuture<Grant> result)
            throws CredentialException, GeneralSecurityException, IOException {
        InetSocketAddress address = route.server();
        Authorities authorities = trust.get().load();
        if (!authorities.origin().equals(knownAuthorities)) {
            knownAuthorities = authorities.origin();
            onAuthorities.accept(knownAuthorities);
        }
        ServerVerifier verifier = new ServerVerifier(authorities, time.get());
        SSLEngine engine = newEngine(host, address.getPort(), verifier);
        SslHandler tls = new SslHandler(engine);
        // The deadline below is for the whole exchange.
        tls.setHandshakeTimeoutMillis(0);
        Channel socket = newSocket(route.interfaceName());
        ChannelFactory<Channel> sockets = () -> socket;
        ChannelFuture connected = new Bootstrap()
                .group(loop)
                .channelFactory(sockets)
                .localAddress(route.from() == null ? null : new InetSocketAddress(route.from(), 0))
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        channel.pipeline().addLast(tls, new KeClientHandler(engine, verifier, secure, result));
                    }
                })
                .connect(address)
                .addListener(attempt -> {
                    if (!attempt.isSuccess()) {
                        result.completeExceptionally(attempt.cause());
                    }
                });
        Future<?> deadline = loop.schedule(
                () -> result.completeExceptionally(new IOException("no response within " + timeout.toSeconds()
                        + " s; check that TCP port " + address.getPort() + " is open on the way")),
                timeout.toNanos(),
                TimeUnit.NANOSECONDS);
        var _ = result.whenComplete((_, _) -> {
            deadline.cancel(false);
            var _ = connected.channel().close();
        });
    }

    /** The option is set here, since a bootstrap would only log its failure and connect by another way. */
    private Channel newSocket(@Nullable String interfaceName) throws IOException {
        if (interfaceName == null) {
            return transport == Transport.TUNED ? new EpollSocketChannel() : new NioSocketChannel();
        }
        if (transport != Transport.TUNED) {
            throw new IOException("an interface cannot be chosen, because " + Transport.whyNotTuned());
        }
        EpollSocketChannel socket = new EpollSocketChannel();
        byte[] name = interfaceName.getBytes(StandardCharsets.UTF_8);
        try {
            socket.config()
                    .setOption(
                            new RawUnixChannelOption("SO_BINDTODEVICE", SOL_SOCKET, SO_BINDTODEVICE, name.length),
                            ByteBuffer.wrap(name));
        } catch (ChannelException e) {
            socket.fd().close();
            throw new IOException("the interface " + interfaceName + " cannot be used; check that it exists", e);
        }
        return socket;
    }

    /** A context of its own, so that no session is resumed and every run checks the certificate. */
    private SSLEngine newEngine(String host, int port, ServerVerifier verifier) throws GeneralSecurityException {
        SSLContext context = SSLContext.getInstance(TlsServer.VERSION);
        context.init(null, new TrustManager[] {verifier}, secure);
        SSLEngine engine = context.createSSLEngine(host.replaceFirst("\\.$", ""), port);
        engine.setUseClientMode(true);
        SSLParameters parameters = engine.getSSLParameters();
        parameters.setProtocols(new String[] {TlsServer.VERSION});
        parameters.setApplicationProtocols(new String[] {KeMessage.ALPN_PROTOCOL});
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        engine.setSSLParameters(parameters);
        return engine;
    }

    private static String explain(Throwable failure, Route route) {
        Throwable cause = failure.getCause();
        if (cause != null && (failure instanceof DecoderException || cause instanceof CertificateTime.Refusal)) {
            return explain(cause, route);
        }
        String usualPort = "check the port, which is usually " + KeMessage.DEFAULT_PORT;
        return switch (failure) {
            case IOException bind
            when route.from() != null && BindAdvice.isAbsentAddress(bind) ->
                "it cannot be reached from " + route.from().getHostAddress()
                        + "; check that this host has that address";
            case ConnectException _ -> "the connection was refused or timed out; " + usualPort;
            case ClosedChannelException _ ->
                "it closed the connection during the TLS handshake, as a server does to a client that it denies or limits";
            case NotSslRecordException _ -> "it does not speak TLS; " + usualPort;
            case SSLException _ -> "TLS 1.3 failed: " + failure.getMessage();
            default -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        };
    }

    @Override
    public void close() {
        loop.parent().shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
