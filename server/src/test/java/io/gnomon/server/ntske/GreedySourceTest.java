package io.gnomon.server.ntske;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.gnomon.server.auth.TestAuthority;
import io.gnomon.server.tls.CertificateTime;
import io.gnomon.server.tls.ClockTolerance;
import io.gnomon.server.tls.Trust;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.TriesLimit;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The NTS-KE client against a source, on the JDK's own TLS sockets, that tries to make it spend memory. */
class GreedySourceTest {
    private static final String GRANT = "800100020000" + "80040002000f" + "00050040" + "11".repeat(64) + "80000000";

    private static final Path SEND_BUFFERS = Path.of("/proc/sys/net/ipv4/tcp_wmem");
    private static String usualSendBuffers;

    private KeClient client;
    private SSLSocket source;
    private CompletableFuture<KeClient.Grant> attempt;

    /** The kernel would otherwise take 150,000 answers before any waits in gnomon. This JVM has a network of its own. */
    @BeforeAll
    static void shrinkSendBuffers() throws IOException {
        Prerequisites.isolation();
        usualSendBuffers = Files.readAllLines(SEND_BUFFERS).getFirst();
        Files.writeString(SEND_BUFFERS, "4096 16384 16384");
    }

    @AfterAll
    static void restoreSendBuffers() throws IOException {
        if (usualSendBuffers != null) {
            Files.writeString(SEND_BUFFERS, usualSendBuffers);
        }
    }

    @BeforeEach
    void connect(@TempDir Path folder) throws Exception {
        TestAuthority authority = new TestAuthority(folder);
        client = new KeClient(
                () -> new Trust(List.of(authority.root()), false),
                () -> new CertificateTime(Instant.now(), ClockTolerance.NONE, Instant.EPOCH),
                Duration.ofMinutes(10));
        try (SSLServerSocket listener = (SSLServerSocket)
                tls(authority.issue()).getServerSocketFactory().createServerSocket()) {
            listener.setReceiveBufferSize(4096);
            listener.bind(new InetSocketAddress(KeFixture.LOOPBACK, 0));
            attempt = client.establish(
                    "localhost", new KeClient.Route((InetSocketAddress) listener.getLocalSocketAddress(), null, null));
            source = (SSLSocket) listener.accept();
        }
        SSLParameters parameters = source.getSSLParameters();
        parameters.setApplicationProtocols(new String[] {"ntske/1"});
        source.setSSLParameters(parameters);
        source.startHandshake();
    }

    @AfterEach
    void close() throws IOException {
        client.close();
        source.close();
    }

    /** After the handshake, each call sends a key update that asks for one in return (RFC 8446, 4.6.3). */
    @Test
    @Timeout(value = 240, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void oneThatKeepsAskingForKeyUpdatesAndNeverReadsIsCutOff() {
        assertThatThrownBy(() -> {
                    for (int update = 0; update < 100_000; update++) {
                        source.startHandshake();
                    }
                })
                .isInstanceOf(IOException.class);
        assertThatThrownBy(attempt::get).hasMessageContaining("NTS-KE with localhost");
    }

    @Test
    @TriesLimit("NTS-KE response from a source")
    void aResponseAtTheLimitIsTaken() throws Exception {
        source.getOutputStream().write(HexFormat.of().parseHex(padding(65_536 - GRANT.length() / 2) + GRANT));
        assertThat(attempt.get().session().cookieCount()).isOne();
    }

    @Test
    @TriesLimit("NTS-KE response from a source")
    void aResponseOfTenTimesThatFails() {
        // The client may hang up before all is sent.
        var _ = catchThrowable(() -> source.getOutputStream()
                .write(HexFormat.of().parseHex(padding(65_536).repeat(10) + GRANT)));
        assertThatThrownBy(attempt::get).hasMessageContaining("longer than 65536 bytes");
    }

    /** A record of an unknown type, which may be ignored. */
    private static String padding(int length) {
        return "4000%04x".formatted(length - 4) + "00".repeat(length - 4);
    }

    private static SSLContext tls(TestAuthority.Issued issued) throws Exception {
        char[] noPassword = {};
        byte[] key =
                Base64.getMimeDecoder().decode(Files.readString(issued.key()).replaceAll("-----.*-----", ""));
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry(
                "a",
                KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(key)),
                noPassword,
                KeFixture.pem(issued.chain()).certificates().toArray(X509Certificate[]::new));
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        keys.init(store, noPassword);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        return context;
    }
}
