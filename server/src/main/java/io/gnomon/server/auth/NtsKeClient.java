package io.gnomon.server.auth;

import io.gnomon.server.ntske.KeClient;
import io.gnomon.server.tls.CertificateTime;
import io.gnomon.server.tls.ClockTolerance;
import io.gnomon.server.tls.Trust;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs NTS-KE with servers, on a thread of its own that starts at the first use. Any thread may call it. */
public final class NtsKeClient implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(NtsKeClient.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(15);

    private final KeClient client;

    NtsKeClient(Supplier<Trust> trust, Supplier<CertificateTime> time) {
        this(trust, time, origin -> LOG.info("The authorities for NTS sources are {}", origin));
    }

    private NtsKeClient(Supplier<Trust> trust, Supplier<CertificateTime> time, Consumer<String> onAuthorities) {
        client = new KeClient(trust, time, TIMEOUT, onAuthorities);
    }

    /**
     * For a command that runs without the daemon, by the host's clock, which may be behind.
     *
     * @param trustFile a PEM file of the authorities to trust; null for the system's
     */
    public static NtsKeClient standalone(@Nullable Path trustFile) {
        Trust trust = trustFile == null ? Trust.SYSTEM : new Trust(List.of(trustFile), false);
        return new NtsKeClient(
                () -> trust, () -> new CertificateTime(Instant.now(), ClockTolerance.BEHIND, Instant.EPOCH), _ -> {});
    }

    /**
     * Completes on this client's thread. A failure is an {@link IOException} with a message for the operator. Retries
     * are the caller's to pace (RFC 8915, section 4.2).
     *
     * @param host the name or address that the certificate must be for
     * @param address where to connect, already resolved
     */
    public CompletableFuture<NtsGrant> establish(String host, InetSocketAddress address) {
        return establish(host, address, null, null);
    }

    /** As {@link #establish(String, InetSocketAddress)}, from a local address and through an interface where given. */
    public CompletableFuture<NtsGrant> establish(
            String host, InetSocketAddress address, @Nullable InetAddress from, @Nullable String interfaceName) {
        // Not thenApply, which would wrap the failure.
        CompletableFuture<NtsGrant> result = new CompletableFuture<>();
        var _ = client.establish(host, new KeClient.Route(address, from, interfaceName))
                .whenComplete((grant, failure) -> {
                    if (failure == null) {
                        result.complete(new NtsGrant(grant.session(), grant.server(), grant.port()));
                    } else {
                        result.completeExceptionally(failure);
                    }
                });
        return result;
    }

    @Override
    public void close() {
        client.close();
    }
}
