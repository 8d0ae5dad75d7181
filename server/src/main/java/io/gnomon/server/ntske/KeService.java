package io.gnomon.server.ntske;

import io.gnomon.core.Internal;
import io.gnomon.core.crypto.Keystream;
import io.gnomon.core.nts.CookieCipher;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.core.nts.KeGrant;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.listen.BindAdvice;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.tls.ServerIdentity;
import io.gnomon.server.tls.TlsServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the NTS-KE server in step with its settings. Its caller serialises every method but {@link #status}. */
@Internal
public final class KeService implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(KeService.class);

    private final boolean hasIpv6 = hasIpv6();
    private final ThreadLocal<CookieCipher> cookies;
    private final KeServer server;
    private final Set<InetSocketAddress> bound = new HashSet<>();
    private volatile KeSettings settings;
    private volatile List<InetSocketAddress> ntpAddresses;
    private volatile TlsServer tls;
    private volatile Predicate<IpAddress> admits = _ -> true;

    public KeService(
            KeSettings settings,
            ServerIdentity identity,
            List<InetSocketAddress> ntpAddresses,
            Supplier<CookieKeys> cookieKeys) {
        this.settings = settings;
        this.ntpAddresses = ntpAddresses;
        tls = TlsServer.of(identity, KeMessage.ALPN_PROTOCOL, LOG::warn);
        SecureRandom secure = new SecureRandom();
        cookies = ThreadLocal.withInitial(() -> new CookieCipher(cookieKeys, new Keystream(secure)));
        server = new KeServer(
                settings.threads(),
                () -> tls,
                this::grant,
                () -> this.settings.limits().onlyFor(admits));
    }

    /** Clients must pass this test, besides the access lists. */
    @Internal
    public void admitBy(Predicate<IpAddress> test) {
        admits = test;
    }

    private KeGrant grant(SessionKeys keys, InetAddress local) {
        KeSettings current = settings;
        return new KeGrant(cookies.get().issue(keys), current.ntpServer(), current.ntpPortAt(local, ntpAddresses));
    }

    /** Connections that are open keep the identity that they began with. */
    public void setIdentity(ServerIdentity identity) {
        if (!identity.equals(tls.identity())) {
            tls = TlsServer.of(identity, KeMessage.ALPN_PROTOCOL, LOG::warn);
        }
    }

    public void reconfigure(KeSettings changed, List<InetSocketAddress> changedNtpAddresses) {
        if (changed.threads() != settings.threads()) {
            LOG.warn("A change of nts.threads takes a restart, or serve --take-over");
        }
        settings = changed;
        ntpAddresses = changedNtpAddresses;
        for (InetSocketAddress address : List.copyOf(bound)) {
            if (!changed.addresses(ntpAddresses, hasIpv6).contains(address)) {
                server.stopListening(address);
                bound.remove(address);
            }
        }
    }

    /** Binds the addresses that are not bound yet, and then throws a {@link UserError} if any cannot be had. */
    public void listen() {
        List<String> problems = new ArrayList<>();
        for (InetSocketAddress address : settings.addresses(ntpAddresses, hasIpv6)) {
            try {
                bind(address);
            } catch (IOException e) {
                problems.add(BindAdvice.explain("nts.listen", address, e).getMessage());
            }
        }
        if (!problems.isEmpty()) {
            throw new UserError("Waiting to serve NTS-KE. " + String.join(" ", problems));
        }
    }

    private static boolean hasIpv6() {
        try (var _ = ServerSocketChannel.open(StandardProtocolFamily.INET6)) {
            return true;
        } catch (UnsupportedOperationException e) {
            return false;
        } catch (IOException e) {
            // A host that is out of descriptors must not be taken for one without IPv6 for good.
            throw new UncheckedIOException(e);
        }
    }

    private void bind(InetSocketAddress address) throws IOException {
        if (!bound.contains(address)) {
            server.listen(address);
            bound.add(address);
            LOG.info(
                    "NTS-KE is listening on {}, using {}, with the certificate of {}",
                    HostPort.of(address),
                    tls.library(),
                    tls.identity());
        }
    }

    /** Any thread. */
    public NtsStatus status() {
        return server.status();
    }

    @Override
    public void close() {
        server.close();
    }
}
