package io.gnomon.server.upstream;

import io.gnomon.core.upstream.NameResolver;
import io.gnomon.core.upstream.ServerName;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.security.Security;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Looks names up, each on a thread of its own, so that a stalled lookup holds up nothing else. */
final class SystemResolver implements NameResolver, AutoCloseable {
    static {
        // Lookups are paced here, and each is made because the last answer would not do.
        Security.setProperty("networkaddress.cache.ttl", "0");
        Security.setProperty("networkaddress.cache.negative.ttl", "0");
    }

    private final ExecutorService threads = Executors.newCachedThreadPool(new DefaultThreadFactory("resolver", true));
    private final Executor control;

    SystemResolver(Executor control) {
        this.control = control;
    }

    /** Blocks. The exception's message is fit for the user. */
    static List<InetSocketAddress> addressesOf(ServerName target) throws IOException {
        List<InetSocketAddress> addresses;
        try {
            // Ad blockers answer 0.0.0.0, which would reach this very host.
            addresses = Stream.of(InetAddress.getAllByName(target.host()))
                    .filter(address -> !address.isAnyLocalAddress() && !address.isMulticastAddress())
                    .map(address -> new InetSocketAddress(address, target.port()))
                    .distinct()
                    .toList();
        } catch (UnknownHostException e) {
            throw new IOException(
                    "the name " + target.host() + " does not resolve; check its spelling, and that DNS works", e);
        }
        if (addresses.isEmpty()) {
            throw new IOException(
                    target.host() + " resolves to no host's own address; check that DNS does not block it");
        }
        return addresses;
    }

    @Override
    public void resolve(ServerName target, Consumer<List<InetSocketAddress>> onAddresses, Consumer<String> onFailure) {
        try {
            threads.execute(() -> {
                try {
                    List<InetSocketAddress> addresses = addressesOf(target);
                    deliver(() -> onAddresses.accept(addresses));
                } catch (IOException e) {
                    deliver(() -> onFailure.accept(String.valueOf(e.getMessage())));
                }
            });
        } catch (OutOfMemoryError _) {
            deliver(() -> onFailure.accept("no thread can be started to look up " + target.host()
                    + "; raise the limit on tasks, such as TasksMax"));
        }
    }

    private void deliver(Runnable result) {
        if (!threads.isShutdown()) {
            control.execute(result);
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
