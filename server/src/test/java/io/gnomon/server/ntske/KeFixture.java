package io.gnomon.server.ntske;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.crypto.Keystream;
import io.gnomon.core.keys.KeyTable;
import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.nts.CookieCipher;
import io.gnomon.core.nts.CookieKeyRing;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.core.nts.KeGrant;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.core.wire.Trailer;
import io.gnomon.server.auth.TestAuthority.Issued;
import io.gnomon.server.auth.WorkerAuthenticators;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.keys.SecretFiles;
import io.gnomon.server.tls.PemFile;
import io.gnomon.server.tls.ServerIdentity;
import io.gnomon.server.tls.TlsServer;
import io.gnomon.testkit.Child;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Predicate;
import org.junit.jupiter.api.Assertions;

/** An NTS-KE server on a free loopback port, with the NTP side that its cookies are for. */
public final class KeFixture implements AutoCloseable {
    public static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    final KeServer server;
    final InetSocketAddress address;
    volatile boolean lacksCookieKeys;
    volatile KeLimits limits = limits(64, Child.PATIENCE, _ -> true);

    private final SecureRandom secure = new SecureRandom();
    private final CookieKeys keys = CookieKeyRing.create(Instant.now(), secure).keys();

    KeFixture(Issued issued) throws IOException, CredentialException {
        this(nativeTls(issued));
    }

    KeFixture(TlsServer tls) throws IOException {
        CookieCipher cookies = new CookieCipher(() -> keys, new Keystream(secure));
        server = new KeServer(1, () -> tls, (session, _) -> grant(cookies, session), () -> limits);
        address = server.listen(new InetSocketAddress(LOOPBACK, 0));
    }

    private KeGrant grant(CookieCipher cookies, SessionKeys session) {
        if (lacksCookieKeys) {
            throw new IllegalStateException("no cookie keys");
        }
        return new KeGrant(cookies.issue(session), null, 1123);
    }

    static KeLimits limits(int maxConnections, Duration timeout, Predicate<IpAddress> isAllowed) {
        return new KeLimits(maxConnections, timeout, isAllowed, _ -> false, new TokenBuckets.Rate(1, 1));
    }

    static ServerIdentity identity(Issued issued) throws CredentialException {
        return ServerIdentity.of(pem(issued.chain()), pem(issued.key()));
    }

    static TlsServer nativeTls(Issued issued) throws CredentialException {
        return TlsServer.of(identity(issued), KeMessage.ALPN_PROTOCOL, Assertions::fail);
    }

    public static PemFile pem(Path file) throws CredentialException {
        return new PemFile(file, SecretFiles.read(file));
    }

    long count(KeResult result) {
        return server.status().sessions().get(result.label());
    }

    AssociationAuthenticator.Result exchange(AssociationAuthenticator client) {
        return exchange(client, new WorkerAuthenticators(() -> KeyTable.EMPTY, () -> keys, secure).get());
    }

    /** One request and its reply, with no socket. A request that is dropped counts as refused. */
    public static AssociationAuthenticator.Result exchange(
            AssociationAuthenticator client, RequestAuthenticator server) {
        ByteBuf packet = Packet.request(6, 1).write(Unpooled.buffer());
        client.protect(packet);
        Trailer trailer = new Trailer();
        assertThat(trailer.parse(packet, packet.writerIndex())).isTrue();
        RequestAuthenticator.Result result = server.verify(packet, packet.writerIndex(), trailer);
        if (result == RequestAuthenticator.Result.REFUSED) {
            return AssociationAuthenticator.Result.REFUSED;
        }
        boolean isNak = result == RequestAuthenticator.Result.NTS_NAK;
        long now = Timestamps.fromUnixNanos(System.currentTimeMillis() * 1_000_000);
        new Packet(
                        Leap.NONE,
                        4,
                        Mode.SERVER,
                        isNak ? 0 : 1,
                        6,
                        -20,
                        0,
                        0,
                        isNak ? ReferenceId.NTSN : 1,
                        now,
                        1,
                        now,
                        now)
                .write(packet);
        return client.verify(packet.writerIndex(server.seal(packet)));
    }

    @Override
    public void close() {
        server.close();
    }
}
