package io.gnomon.server.ntske;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.nts.KeGrant;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.server.auth.TestAuthority;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.tls.TlsServer;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.TriesLimit;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@ValueSource(booleans = {true, false})
class KeServerTest {
    private static final String BAD_REQUEST = "80020002000180000000";

    @TempDir
    static Path folder;

    private static TestAuthority authority;
    private static TestAuthority.Issued issued;

    private final List<Socket> sockets = new ArrayList<>();

    @Parameter
    boolean isNative;

    private Consumer<SSLParameters> tailor = _ -> {};
    private KeFixture fixture;
    private SSLContext context;

    @BeforeAll
    static void issue() throws IOException {
        authority = new TestAuthority(folder);
        issued = authority.issue();
    }

    @BeforeEach
    void start() throws IOException, CredentialException, GeneralSecurityException {
        fixture = new KeFixture(tls(issued));
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setCertificateEntry(
                "root", KeFixture.pem(authority.root()).certificates().getFirst());
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
    }

    @AfterEach
    void stop() throws IOException {
        fixture.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    @Test
    void takesARequestOneByteToARecord() throws IOException {
        SSLSocket socket = connect("TLSv1.3", "ntske/1");
        for (byte next : KeGrant.request()) {
            socket.getOutputStream().write(next);
        }
        assertGranted(socket);
    }

    /** The JDK, as the client, computes the exporter by itself. */
    @ParameterizedTest
    @CsvSource({
        "TLS_AES_128_GCM_SHA256, x25519",
        "TLS_AES_256_GCM_SHA384, secp384r1",
        "TLS_CHACHA20_POLY1305_SHA256, secp256r1",
        "TLS_AES_128_GCM_SHA256, x448 secp521r1"
    })
    void bothEndsExportTheSameKeysWithEverySuiteAndGroup(String suite, String groups) throws Exception {
        tailor = parameters -> {
            parameters.setCipherSuites(new String[] {suite});
            parameters.setNamedGroups(groups.split(" ", -1));
        };
        SSLSocket socket = connect("TLSv1.3", "ntske/1");
        SessionKeys keys = SessionKeys.export(((ExtendedSSLSession) socket.getSession())::exportKeyingMaterialData);
        socket.getOutputStream().write(KeGrant.request());
        KeMessage response = new KeMessage(KeGrant.MAX_RESPONSE_LENGTH);
        response.read(Unpooled.wrappedBuffer(socket.getInputStream().readAllBytes()));
        NtsSession session = new NtsSession(keys, KeGrant.decode(response).cookies(), new SplittableRandom(1), null);
        assertThat(fixture.exchange(session)).isEqualTo(AssociationAuthenticator.Result.AUTHENTIC);
    }

    @Test
    void sendsAChainThatIsLongerThanItsBuffers() throws Exception {
        String chain = Files.readString(issued.chain());
        // The JDK's client takes at most ten certificates, so these are large ones.
        String filler = Files.readString(authority.issue("RSA", -1, 1).chain());
        Path file = Files.writeString(folder.resolve("long.pem"), chain + filler.repeat(4));
        TestAuthority.Issued longer = new TestAuthority.Issued(file, issued.key());
        fixture.close();
        fixture = new KeFixture(tls(longer));
        SSLSocket socket = connect("TLSv1.3", "ntske/1");
        socket.getOutputStream().write(KeGrant.request());
        assertGranted(socket);
        assertThat(socket.getSession().getPeerCertificates()).hasSize(10);
    }

    @Test
    void answersAClientThatClosesItsSideFirstOrResumesASession() throws IOException {
        for (int i = 0; i < 5; i++) {
            SSLSocket socket = connect("TLSv1.3", "ntske/1");
            socket.getOutputStream().write(KeGrant.request());
            socket.shutdownOutput();
            assertGranted(socket);
        }
    }

    @Test
    void acceptsALongRequestButNotAnEndlessOne() throws IOException {
        SSLSocket padded = connect("TLSv1.3", "ntske/1");
        padded.getOutputStream().write(HexFormat.of().parseHex("40000400" + "00".repeat(1024)));
        padded.getOutputStream().write(KeGrant.request());
        assertGranted(padded);

        SSLSocket endless = connect("TLSv1.3", "ntske/1");
        endless.getOutputStream().write(HexFormat.of().parseHex("4000ffff"));
        assertThat(response(endless)).isEqualTo(BAD_REQUEST);
        assertThat(fixture.count(KeResult.REFUSED)).isOne();
    }

    @Test
    @TriesLimit("NTS-KE request")
    void aRequestAtTheLimitIsGrantedAndOneOfTenTimesThatIsRefused() throws IOException {
        assertGranted(sendPadded(4096));
        assertThat(response(sendPadded(40_960))).isEqualTo(BAD_REQUEST);
    }

    private SSLSocket sendPadded(int length) throws IOException {
        int padding = length - 4 - KeGrant.request().length;
        SSLSocket socket = connect("TLSv1.3", "ntske/1");
        socket.getOutputStream()
                .write(HexFormat.of()
                        .parseHex("4000%04x".formatted(padding)
                                + "00".repeat(padding)
                                + HexFormat.of().formatHex(KeGrant.request())));
        return socket;
    }

    @Test
    @TriesLimit("NTS-KE connections, handshakes and time")
    void tenTimesTheConnectionsKeepToTheLimitAndKeepNoOneOut() throws IOException {
        fixture.limits = KeFixture.limits(256, Child.PATIENCE, _ -> true);
        for (int opened = 1; opened <= 2560; opened++) {
            plain("127.0.0.2").getOutputStream().write(new byte[] {22, 3, 1, 1});
            if (opened % 64 == 0) {
                int expected = opened;
                eventually(() -> fixture.server.status().openConnections() == Math.min(expected, 256)
                        && fixture.count(KeResult.EVICTED) + fixture.count(KeResult.OVERLOADED)
                                == Math.max(0, expected - 256));
            }
        }
        assertGranted(sendPadded(100));
    }

    @Test
    void refusesOldTlsAndOtherProtocols() throws IOException {
        assertThatThrownBy(() -> connect("TLSv1.2", "ntske/1")).hasMessageContaining("protocol_version");
        // One library refuses this in the handshake, and the other just after it.
        var _ = catchThrowable(() -> connect("TLSv1.3", "h2"));
        connect("TLSv1.3");
        plain("127.0.0.1").getOutputStream().write("GET / HTTP/1.1\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
        eventually(() -> fixture.count(KeResult.TLS_FAILED) == 4
                && fixture.server.status().openConnections() == 0);
        assertThat(fixture.server.status().sessions().values().stream()
                        .mapToLong(count -> count)
                        .sum())
                .isEqualTo(4);
    }

    @Test
    void stalledClientsBlockNobodyEvenWhenTheyFillTheServer() throws IOException {
        fixture.limits = KeFixture.limits(8, Child.PATIENCE, _ -> true);
        for (int i = 0; i < 4; i++) {
            plain("127.0.0.1").getOutputStream().write(new byte[] {22, 3, 1, 1});
            connect("TLSv1.3", "ntske/1").getOutputStream().write(KeGrant.request(), 0, 5);
        }
        SSLSocket honest = await().atMost(Child.PATIENCE)
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> connect("TLSv1.3", "ntske/1"), Objects::nonNull);
        assertThat(fixture.server.status().openConnections()).isEqualTo(8);
        honest.getOutputStream().write(KeGrant.request());
        assertGranted(honest);
        assertThat(fixture.count(KeResult.EVICTED)).isOne();
    }

    @Test
    void aFloodFromOneAddressDoesNotEvictASlowClientAtAnother() throws IOException {
        fixture.limits = KeFixture.limits(8, Child.PATIENCE, _ -> true);
        SSLSocket slow = connect("TLSv1.3", "ntske/1");
        for (int i = 0; i < 30; i++) {
            plain("127.0.0.2");
        }
        eventually(() -> fixture.count(KeResult.EVICTED) == 31 - 8);
        slow.getOutputStream().write(KeGrant.request());
        assertGranted(slow);
    }

    @Test
    void aStalledClientIsCutOff() throws IOException {
        fixture.limits = KeFixture.limits(8, Duration.ofMillis(100), _ -> true);
        assertThat(response(plain("127.0.0.1"))).isEmpty();
        assertThat(fixture.count(KeResult.TIMED_OUT)).isOne();
    }

    @Test
    void aClientThatStallsAfterTheHandshakeIsToldSo() {
        fixture.limits = KeFixture.limits(8, Duration.ofMillis(500), _ -> true);
        // On a busy machine the handshake itself may be what runs out of time.
        await().atMost(Child.PATIENCE)
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> response(connect("TLSv1.3", "ntske/1")), BAD_REQUEST::equals);
    }

    @Test
    void aFailureToMakeCookiesIsAnsweredWithAnInternalError() throws IOException {
        fixture.lacksCookieKeys = true;
        SSLSocket socket = connect("TLSv1.3", "ntske/1");
        socket.getOutputStream().write(KeGrant.request());
        assertThat(response(socket)).isEqualTo("80020002000280000000");
    }

    @Test
    void aClientOverItsLimitIsClosedBeforeTlsAndSilentConnectionsAreFree() throws IOException {
        TokenBuckets.Rate twoAnHour = new TokenBuckets.Rate(Duration.ofHours(1).toNanos(), 2);
        fixture.limits = new KeLimits(64, Child.PATIENCE, _ -> true, _ -> true, twoAnHour);
        Socket early = plain("127.0.0.1");
        for (int i = 0; i < 2; i++) {
            plain("127.0.0.1").close();
            SSLSocket socket = connect("TLSv1.3", "ntske/1");
            socket.getOutputStream().write(KeGrant.request());
            assertGranted(socket);
        }
        assertThat(response(plain("127.0.0.1"))).isEmpty();
        early.getOutputStream().write(22);
        assertThat(response(early)).isEmpty();
        assertThat(fixture.count(KeResult.RATE_LIMITED)).isEqualTo(2);

        fixture.limits = new KeLimits(64, Child.PATIENCE, _ -> true, _ -> false, twoAnHour);
        SSLSocket exempt = connect("TLSv1.3", "ntske/1");
        exempt.getOutputStream().write(KeGrant.request());
        assertGranted(exempt);
    }

    @Test
    void theAccessListsApply() throws IOException {
        fixture.limits = KeFixture.limits(8, Child.PATIENCE, _ -> false);
        assertThat(response(plain("127.0.0.1"))).isEmpty();
        assertThat(fixture.count(KeResult.DENIED)).isOne();
    }

    private TlsServer tls(TestAuthority.Issued files) throws CredentialException {
        return isNative
                ? KeFixture.nativeTls(files)
                : TlsServer.onJdk(KeFixture.identity(files), KeMessage.ALPN_PROTOCOL);
    }

    private static void eventually(Callable<Boolean> condition) {
        await().atMost(Child.PATIENCE).pollInterval(Duration.ofMillis(10)).until(condition);
    }

    private static void assertGranted(Socket socket) throws IOException {
        assertThat(response(socket))
                .matches("800100020000" + "80040002000f" + "800700020463" + "(0005005c.{184}){8}" + "80000000");
    }

    private static String response(Socket socket) throws IOException {
        return HexFormat.of().formatHex(socket.getInputStream().readAllBytes());
    }

    private Socket plain(String from) throws IOException {
        Socket socket = new Socket(KeFixture.LOOPBACK, fixture.address.getPort(), InetAddress.ofLiteral(from), 0);
        sockets.add(socket);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout((int) Child.PATIENCE.toMillis());
        return socket;
    }

    private SSLSocket connect(String version, String... protocols) throws IOException {
        SSLSocket socket = (SSLSocket) context.getSocketFactory()
                .createSocket(plain("127.0.0.1"), "localhost", fixture.address.getPort(), true);
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setProtocols(new String[] {version});
        parameters.setApplicationProtocols(protocols);
        tailor.accept(parameters);
        socket.setSSLParameters(parameters);
        socket.startHandshake();
        return socket;
    }
}
