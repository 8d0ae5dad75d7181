package io.gnomon.server.ntske;

import static io.gnomon.core.auth.AssociationAuthenticator.Result.AUTHENTIC;
import static io.gnomon.core.auth.AssociationAuthenticator.Result.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.nts.KeGrant;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.auth.TestAuthority;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.tls.CertificateTime;
import io.gnomon.server.tls.ClockTolerance;
import io.gnomon.server.tls.TlsServer;
import io.gnomon.server.tls.Trust;
import io.gnomon.testkit.Child;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeClientTest {
    private final Instant farFuture = Instant.now().plus(Duration.ofDays(20 * 365));

    @TempDir
    Path folder;

    private TestAuthority authority;
    private Trust trust;
    private CertificateTime time = new CertificateTime(Instant.now(), ClockTolerance.NONE, Instant.EPOCH);
    private Duration timeout = Child.PATIENCE;
    private KeFixture fixture;
    private InetAddress from;
    private String interfaceName;

    @BeforeEach
    void start() throws Exception {
        authority = new TestAuthority(folder);
        trust = new Trust(List.of(authority.root()), false);
        fixture = new KeFixture(authority.issue());
    }

    @AfterEach
    void stop() {
        fixture.close();
    }

    @ParameterizedTest
    @CsvSource({"EC,localhost", "P-384,localhost", "P-521,localhost", "EC,localhost.", "RSA,127.0.0.1", "Ed25519,::1"})
    void agreesOnKeysWithTheServer(String algorithm, String host) throws Exception {
        serve(authority.issue(algorithm, -1, 1));
        KeClient.Grant grant = establish(host);
        assertThat(grant.port()).isEqualTo(1123);
        assertThat(grant.server()).isNull();
        assertThat(grant.session().cookieCount()).isEqualTo(8);
        assertThat(fixture.exchange(grant.session())).isEqualTo(AUTHENTIC);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ntp.example.org", "127.0.0.9"})
    void refusesACertificateForAnotherName(String host) {
        assertThatThrownBy(() -> establish(host))
                .hasMessageStartingWith("NTS-KE with " + host + ":" + fixture.address.getPort() + " failed: ")
                .hasMessageContaining("is for another name");
    }

    @Test
    void connectsFromTheAddressAndThroughTheInterfaceGivenOrNotAtAll() throws Exception {
        from = InetAddress.ofLiteral("127.0.0.7");
        interfaceName = "lo";
        fixture.limits = KeFixture.limits(8, Child.PATIENCE, IpAddress.of(from)::equals);
        assertThat(fixture.exchange(establish("localhost").session())).isEqualTo(AUTHENTIC);
        interfaceName = "absent0";
        assertFails("the interface absent0 cannot be used");
        interfaceName = null;
        from = InetAddress.ofLiteral("192.0.2.7");
        assertFails("check that this host has that address");
    }

    @Test
    void refusesAnUnknownAuthority() throws IOException {
        trust = new Trust(List.of(new TestAuthority(folder).root()), true);
        assertFails("does not lead to a trusted authority; name the authority's certificate in nts.trust");
    }

    @Test
    void aTrustedClockRefusesCertificatesOutsideTheirDates() throws Exception {
        serve(authority.issue("EC", -9, -1));
        assertFails("its certificate expired at");
        serve(authority.issue("EC", 1, 9));
        assertFails("its certificate is not valid before");
    }

    @Test
    void aPinnedCertificateIsTrustedButStillExpires() throws Exception {
        TestAuthority.Issued issued = authority.issue();
        serve(issued);
        trust = new Trust(List.of(issued.chain()), false);
        assertThat(fixture.exchange(establish("localhost").session())).isEqualTo(AUTHENTIC);
        time = new CertificateTime(farFuture, ClockTolerance.BEHIND, Instant.EPOCH);
        assertFails("its certificate expired at");
    }

    @Test
    void aHostThatStartsIn1970GetsTheTime() throws Exception {
        time = new CertificateTime(Instant.EPOCH, ClockTolerance.BEHIND, Instant.EPOCH);
        assertThat(fixture.exchange(establish("localhost").session())).isEqualTo(AUTHENTIC);
        assertThatThrownBy(() -> establish("ntp.example.org")).hasMessageContaining("is for another name");
        trust = new Trust(List.of(new TestAuthority(folder).root()), false);
        assertFails("does not lead to a trusted authority");
    }

    @Test
    void aHostThatIsAheadGetsTheTimeOnlyWhenToldTo() throws Exception {
        time = new CertificateTime(farFuture, ClockTolerance.BEHIND, Instant.EPOCH);
        assertFails("set nts.tolerate-clock = any");
        time = new CertificateTime(farFuture, ClockTolerance.ANY, Instant.EPOCH);
        assertThat(fixture.exchange(establish("localhost").session())).isEqualTo(AUTHENTIC);
    }

    @Test
    void aWrongClockDoesNotReviveAnExpiredCertificate() throws Exception {
        serve(authority.issue("EC", -90, -30));
        time = new CertificateTime(Instant.EPOCH, ClockTolerance.BEHIND, Instant.EPOCH);
        NtsSession session = establish("localhost").session();
        assertThat(fixture.exchange(session)).isEqualTo(REFUSED);
        assertThat(session.refusal()).contains("by the server's own time");

        time = new CertificateTime(
                Instant.EPOCH, ClockTolerance.BEHIND, Instant.now().minus(Duration.ofDays(1)));
        assertFails("before this server was last synchronised");
    }

    @Test
    void explainsAServerThatIsAbsentSilentOrSomethingElse() throws Exception {
        InetSocketAddress address;
        try (ServerSocket listener = new ServerSocket(0, 5, KeFixture.LOOPBACK)) {
            address = (InetSocketAddress) listener.getLocalSocketAddress();
            try (KeClient client = client()) {
                CompletableFuture<KeClient.Grant> attempt =
                        client.establish("localhost", new KeClient.Route(address, null, null));
                try (Socket web = listener.accept()) {
                    web.getOutputStream().write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
                    assertThatThrownBy(attempt::get).hasMessageContaining("does not speak TLS");
                }
            }
            timeout = Duration.ofMillis(100);
            assertThatThrownBy(() -> establish("localhost", address)).hasMessageContaining("no response within");
        }
        timeout = Child.PATIENCE;
        assertThatThrownBy(() -> establish("localhost", address)).hasMessageContaining("connection was refused");
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3, speaks TLS but not NTS-KE", "TLSv1.2, TLS 1.3 failed"})
    void refusesAServerWithOlderTlsOrWithoutNtsKe(String version, String reason) throws Exception {
        TestAuthority.Issued issued = authority.issue();
        char[] noPassword = {};
        X509Certificate[] chain = KeFixture.pem(issued.chain()).certificates().toArray(X509Certificate[]::new);
        byte[] der =
                Base64.getMimeDecoder().decode(Files.readString(issued.key()).replaceAll("-----.*-----", ""));
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry(
                "a", KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(der)), noPassword, chain);
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        keys.init(store, noPassword);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        SSLEngine engine = context.createSSLEngine();
        engine.setUseClientMode(false);
        SSLParameters parameters = engine.getSSLParameters();
        parameters.setProtocols(new String[] {version});
        engine.setSSLParameters(parameters);
        EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        try {
            Channel listener = new ServerBootstrap()
                    .group(loop)
                    .channel(NioServerSocketChannel.class)
                    .childHandler(new ChannelInitializer<>() {
                        @Override
                        protected void initChannel(Channel channel) {
                            channel.pipeline().addLast(new SslHandler(engine), new ChannelInboundHandlerAdapter() {
                                @Override
                                public void exceptionCaught(ChannelHandlerContext context, Throwable expected) {}
                            });
                        }
                    })
                    .bind(KeFixture.LOOPBACK, 0)
                    .sync()
                    .channel();
            assertThatThrownBy(() -> establish("localhost", (InetSocketAddress) listener.localAddress()))
                    .hasMessageContaining(reason);
        } finally {
            loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
        }
    }

    @Test
    void refusesAResponsePastTheLimit() throws Exception {
        TestAuthority.Issued issued = authority.issue();
        TlsServer tls = KeFixture.nativeTls(issued);
        KeGrant lavish = new KeGrant(Collections.nCopies(64, new byte[1024]), null, 123);
        try (KeServer server = new KeServer(1, () -> tls, (_, _) -> lavish, () -> fixture.limits)) {
            InetSocketAddress address = server.listen(new InetSocketAddress(KeFixture.LOOPBACK, 0));
            assertThatThrownBy(() -> establish("localhost", address))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining("longer than 65536 bytes");
        }
    }

    private void assertFails(String reason) {
        assertThatThrownBy(() -> establish("localhost"))
                .isInstanceOf(IOException.class)
                .hasMessageContaining(reason);
    }

    private void serve(TestAuthority.Issued issued) throws IOException, CredentialException {
        fixture.close();
        fixture = new KeFixture(issued);
    }

    private KeClient client() {
        return new KeClient(() -> trust, () -> time, timeout, _ -> {});
    }

    private KeClient.Grant establish(String host) throws Exception {
        return establish(host, fixture.address);
    }

    private KeClient.Grant establish(String host, InetSocketAddress address) throws Exception {
        try (KeClient client = client()) {
            return client.establish(host, new KeClient.Route(address, from, interfaceName))
                    .get();
        } catch (ExecutionException e) {
            throw (Exception) e.getCause();
        }
    }
}
