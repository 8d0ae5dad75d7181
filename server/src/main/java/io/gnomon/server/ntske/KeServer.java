package io.gnomon.server.ntske;

import io.gnomon.core.Units;
import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.nts.KeGrant;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.nts.Validity;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.parts.Descriptors;
import io.gnomon.server.tls.TlsServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The NTS-KE server: it accepts connections, and applies every limit before TLS, which is the costly part. */
final class KeServer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(KeServer.class);

    /** Queued connections cost gnomon nothing, but in a longer queue their clients would give up before their turn. */
    private static final int BACKLOG = 1024;

    /** Connections that are open already get a turn after this many new ones. */
    private static final int ACCEPT_BATCH = 32;

    private static final int RATE_LIMIT_BUCKETS = 16_384;

    /** Called on any of this server's threads. */
    interface Granter {
        KeGrant grant(SessionKeys keys, InetAddress localAddress);
    }

    /** The first also accepts. */
    private final List<KeThread> threads = new ArrayList<>();

    private final Supplier<TlsServer> tls;
    private final Granter granter;
    private final Supplier<KeLimits> limits;
    private final AtomicLongArray results = new AtomicLongArray(KeResult.values().length);
    private final ConnectionTable connections = new ConnectionTable();
    private final TokenBuckets handshakes = new TokenBuckets(RATE_LIMIT_BUCKETS, new SecureRandom());
    private final Map<InetSocketAddress, ServerSocketChannel> listeners = new HashMap<>();
    private int nextThread;

    KeServer(int threadCount, Supplier<TlsServer> tls, Granter granter, Supplier<KeLimits> limits) {
        this.tls = tls;
        this.granter = granter;
        this.limits = limits;
        try {
            for (int number = 1; number <= threadCount; number++) {
                threads.add(new KeThread("nts-ke-" + number));
            }
        } catch (UncheckedIOException e) {
            threads.forEach(KeThread::close);
            throw e;
        }
    }

    /** Returns the address that was bound. */
    InetSocketAddress listen(InetSocketAddress address) throws IOException {
        threads.getFirst().start();
        // Left to itself, Java would widen the IPv4 wildcard to IPv6.
        ServerSocketChannel listener = address.getAddress() instanceof Inet4Address
                ? ServerSocketChannel.open(StandardProtocolFamily.INET)
                : ServerSocketChannel.open();
        try {
            listener.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address, BACKLOG);
            threads.getFirst().register(listener, SelectionKey.OP_ACCEPT, () -> accept(listener));
        } catch (IOException | UnsupportedAddressTypeException e) {
            listener.close();
            throw e instanceof IOException failure ? failure : new IOException("this host has no IPv6", e);
        }
        // Wakes the thread to see the new listener.
        threads.getFirst().execute(() -> {});
        listeners.put(address, listener);
        return (InetSocketAddress) listener.getLocalAddress();
    }

    /** On the thread that called {@link #listen}, or under the same lock. The port is free when it returns. */
    void stopListening(InetSocketAddress address) {
        ServerSocketChannel listener = listeners.remove(address);
        if (listener == null) {
            return;
        }
        CompletableFuture<Boolean> released = new CompletableFuture<>();
        threads.getFirst().execute(() -> {
            try {
                threads.getFirst().release(listener);
            } catch (IOException e) {
                LOG.debug("Cannot close the listener on {}", address, e);
            } finally {
                released.complete(true);
            }
        });
        released.completeOnTimeout(false, 5, TimeUnit.SECONDS).join();
    }

    /** A connection that comes alone stays on this thread, which is awake. Those that have queued up are shared out. */
    private void accept(ServerSocketChannel listener) {
        try {
            SocketChannel channel = listener.accept();
            for (int count = 1; channel != null; count++) {
                nextThread = count == 1 ? nextThread : (nextThread + 1) % threads.size();
                admit(channel, started(count == 1 ? 0 : nextThread));
                channel = count < ACCEPT_BATCH ? listener.accept() : null;
            }
        } catch (IOException e) {
            // Out of descriptors, most likely. The listener stays ready, so without a pause this would spin.
            LOG.debug("Cannot accept a connection", e);
            LockSupport.parkNanos(10 * Units.NANOS_PER_MILLI);
        }
    }

    private KeThread started(int index) {
        try {
            threads.get(index).start();
            return threads.get(index);
        } catch (OutOfMemoryError _) {
            // The host gives no more threads, so this one does the work.
            return threads.getFirst();
        }
    }

    private void admit(SocketChannel channel, KeThread thread) throws IOException {
        KeLimits current = limits.get();
        IpAddress client = IpAddress.of(((InetSocketAddress) channel.getRemoteAddress()).getAddress());
        long nowNanos = System.nanoTime();
        if (!current.isAllowed().test(client)) {
            turnAway(channel, KeResult.DENIED);
            return;
        }
        if (current.isRateLimited().test(client)
                && !handshakes.hasToken(client.high(), client.low(), current.handshakeRate(), nowNanos)) {
            turnAway(channel, KeResult.RATE_LIMITED);
            return;
        }
        KeConnection connection = new KeConnection(
                this, thread, channel, client, nowNanos + current.timeout().toNanos());
        int capacity = Math.min(current.maxConnections(), Descriptors.forKeyExchange());
        ConnectionTable.Entry entry = connections.add(client, capacity, nowNanos, connection::evict);
        if (entry == null) {
            turnAway(channel, KeResult.OVERLOADED);
        } else {
            thread.execute(() -> connection.open(entry));
        }
    }

    /** Null if the handshake may start; otherwise why not. */
    @Nullable
    KeResult admitHandshake(IpAddress client, ConnectionTable.Entry entry) {
        KeLimits current = limits.get();
        long nowNanos = System.nanoTime();
        if (!entry.startHandshake(nowNanos)) {
            return KeResult.EVICTED;
        }
        boolean hasToken = !current.isRateLimited().test(client)
                || handshakes.take(client.high(), client.low(), current.handshakeRate(), nowNanos);
        return hasToken ? null : KeResult.RATE_LIMITED;
    }

    TlsServer tls() {
        return tls.get();
    }

    KeGrant grant(SessionKeys keys, InetAddress localAddress) {
        return granter.grant(keys, localAddress);
    }

    private void turnAway(SocketChannel channel, KeResult result) {
        count(result);
        closeQuietly(channel);
    }

    static void closeQuietly(SocketChannel channel) {
        try {
            channel.close();
        } catch (IOException e) {
            LOG.debug("Cannot close a connection", e);
        }
    }

    @SuppressWarnings("EnumOrdinal") // Indexes counters that never leave this class.
    void count(KeResult result) {
        results.incrementAndGet(result.ordinal());
    }

    NtsStatus status() {
        Map<String, Long> sessions = new LinkedHashMap<>();
        KeResult[] kinds = KeResult.values();
        for (int i = 0; i < kinds.length; i++) {
            sessions.put(kinds[i].label(), results.get(i));
        }
        Validity dates = tls.get().identity().validity();
        return new NtsStatus(Collections.unmodifiableMap(sessions), connections.size(), dates.end(), dates.start());
    }

    @Override
    public void close() {
        List.copyOf(listeners.keySet()).forEach(this::stopListening);
        threads.forEach(KeThread::close);
    }
}
