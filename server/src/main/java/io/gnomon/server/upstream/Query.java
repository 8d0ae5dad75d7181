package io.gnomon.server.upstream;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.core.Units;
import io.gnomon.core.association.ClientDialogue;
import io.gnomon.core.association.Exchange;
import io.gnomon.core.association.Fault;
import io.gnomon.core.association.Reception;
import io.gnomon.core.keys.KeyAuthenticator;
import io.gnomon.core.keys.SymmetricKey;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.upstream.AddressFamily;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.RequestSocket;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.core.upstream.ServerName;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.auth.NtsGrant;
import io.gnomon.server.auth.NtsKeClient;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.stamps.HardwareTimestamps;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Asks one server, over the same sockets and with the same checks as a source. */
public final class Query {
    private static final int TRIES = 3;
    private static final int HANDSHAKE_TRIES = 5;

    /** A server that hangs up sooner than this has refused the client, and has not tired of waiting for it. */
    private static final Duration SLOW_HANDSHAKE = Duration.ofSeconds(1);

    private final ControlLoop control;
    private final RequestSockets sockets;
    private final Duration timeout;
    private final @Nullable NtsKeClient nts;
    private final @Nullable SymmetricKey key;

    /**
     * A server's reply, usable or not.
     *
     * @param offsetSeconds the server's clock minus the host's
     * @param eraPivotNanos within 68 years of the header's times
     * @param keyId of the symmetric key that signed it; 0 for none
     */
    public record Result(
            InetSocketAddress server,
            Packet header,
            double offsetSeconds,
            double delaySeconds,
            long eraPivotNanos,
            boolean isNts,
            List<Fault> faults,
            int keyId) {

        public Result(
                InetSocketAddress server,
                Packet header,
                double offsetSeconds,
                double delaySeconds,
                long eraPivotNanos,
                boolean isNts,
                List<Fault> faults) {
            this(server, header, offsetSeconds, delaySeconds, eraPivotNanos, isNts, faults, 0);
        }
    }

    /** Without an NTS-KE client it speaks plain NTP. The timeout is for each address. */
    public Query(ControlLoop control, Duration timeout, @Nullable NtsKeClient nts) {
        this(control, timeout, nts, null);
    }

    @Internal
    public static Query withKey(ControlLoop control, Duration timeout, SymmetricKey key) {
        return new Query(control, timeout, null, key);
    }

    private Query(ControlLoop control, Duration timeout, @Nullable NtsKeClient nts, @Nullable SymmetricKey key) {
        this.key = key;
        this.control = control;
        this.timeout = timeout;
        this.nts = nts;
        sockets = Upstreams.requestSockets(control, new HardwareTimestamps(control.transport()));
    }

    /** Tries the first few of the name's addresses in turn. A failure's message is fit for the user. */
    public Result ask(HostPort target) throws IOException, InterruptedException {
        return ask(target, null);
    }

    /** @param family null for both */
    @Internal
    public Result ask(HostPort target, @Nullable AddressFamily family) throws IOException, InterruptedException {
        return reach(target, family).result();
    }

    /**
     * Asks the address that answers first so many times in all, within one NTS session. A later request that gets no
     * reply is left out, and a kiss ends the series.
     */
    @Internal
    public List<Result> askRepeatedly(HostPort target, @Nullable AddressFamily family, int count, Duration interval)
            throws IOException, InterruptedException {
        Reply first = reach(target, family);
        List<Result> results = new ArrayList<>(List.of(first.result()));
        for (int asked = 1; asked < count && results.getLast().faults().stream().noneMatch(Fault::isKiss); asked++) {
            Thread.sleep(interval);
            try {
                results.add(exchange(first.result().server(), first.session()).result());
            } catch (IOException _) {
                // The count of results shows the loss.
            }
        }
        return results;
    }

    private record Reply(Result result, @Nullable NtsSession session) {}

    private Reply reach(HostPort target, @Nullable AddressFamily family) throws IOException, InterruptedException {
        return firstThatAnswers(
                new ServerName(target.host(), target.port()),
                family,
                address -> nts == null ? exchange(address, null) : askWithNts(nts, target.host(), address, family));
    }

    private interface Attempt {
        Reply at(InetSocketAddress address) throws IOException, InterruptedException;
    }

    private static Reply firstThatAnswers(ServerName target, @Nullable AddressFamily only, Attempt attempt)
            throws IOException, InterruptedException {
        // Two of each family, since a host may have a route to only one.
        List<InetSocketAddress> addresses = SystemResolver.addressesOf(target).stream()
                .filter(address -> only == null || only == AddressFamily.of(address.getAddress()))
                .collect(Collectors.groupingBy(
                        address -> AddressFamily.of(address.getAddress()), LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .flatMap(family -> family.stream().limit(2))
                .toList();
        if (addresses.isEmpty()) {
            throw new IOException(target.host() + " has no " + only + " address; ask in the other family");
        }
        Set<String> failures = new LinkedHashSet<>();
        for (InetSocketAddress address : addresses) {
            try {
                return attempt.at(address);
            } catch (IOException e) {
                failures.add(String.valueOf(e.getMessage()));
            }
        }
        throw new IOException(String.join("\n", failures));
    }

    private Reply askWithNts(
            NtsKeClient client, String host, InetSocketAddress keAddress, @Nullable AddressFamily family)
            throws IOException, InterruptedException {
        NtsGrant grant = establish(client, host, keAddress);
        return grant.server() == null
                ? exchange(new InetSocketAddress(keAddress.getAddress(), grant.port()), grant.session())
                : firstThatAnswers(
                        new ServerName(NtsGrant.nameToResolve(grant.server(), host), grant.port()),
                        family,
                        server -> exchange(server, grant.session()));
    }

    /** chrony hangs up after 2 s. On a slow host, each stage of a JVM's first handshake can take that long. */
    private static NtsGrant establish(NtsKeClient client, String host, InetSocketAddress address)
            throws IOException, InterruptedException {
        for (int attempt = 1; ; attempt++) {
            long startNanos = System.nanoTime();
            try {
                return client.establish(host, address).get();
            } catch (ExecutionException e) {
                Throwable failure = requireNonNull(e.getCause());
                Throwable cause = failure.getCause();
                boolean hasHungUp = cause instanceof EOFException || cause instanceof ClosedChannelException;
                boolean wasSlow = System.nanoTime() - startNanos >= SLOW_HANDSHAKE.toNanos();
                if (!hasHungUp || !wasSlow || attempt == HANDSHAKE_TRIES) {
                    throw new IOException(failure.getMessage(), e);
                }
            }
        }
    }

    private Reply exchange(InetSocketAddress server, @Nullable NtsSession session)
            throws IOException, InterruptedException {
        Call call = new Call(server, session);
        try {
            for (int attempt = 0; attempt < TRIES; attempt++) {
                control.run(call::send);
                try {
                    return new Reply(call.result.get(timeout.toNanos() / TRIES, TimeUnit.NANOSECONDS), session);
                } catch (TimeoutException _) {
                    // The request or its reply may be lost, so another goes out.
                }
            }
            throw new IOException(HostPort.of(server) + ": " + control.call(() -> call.silence));
        } catch (ExecutionException e) {
            throw new IOException(
                    HostPort.of(server) + ": " + requireNonNull(e.getCause()).getMessage(), e);
        } finally {
            control.run(call::hangUp);
        }
    }

    /** Control thread only, but for its result. */
    private final class Call implements RequestSocket.Receiver {
        private final InetSocketAddress server;
        private final @Nullable NtsSession session;
        private final ClientDialogue dialogue;
        private final CompletableFuture<Result> result = new CompletableFuture<>();
        private String silence = Fault.NO_REPLY.explanation()
                + (key == null
                        ? ""
                        : ". A server that lacks key " + Integer.toUnsignedString(key.id())
                                + " does not answer either");
        private @Nullable RequestSocket opened;

        Call(InetSocketAddress server, @Nullable NtsSession session) {
            this.server = server;
            this.session = session;
            dialogue = new ClientDialogue(
                    false, key == null ? session : new KeyAuthenticator(() -> key), _ -> false, new SecureRandom());
        }

        void send() {
            hangUp();
            ByteBuf request = Unpooled.buffer();
            try {
                if (dialogue.writeRequest(
                        request, SourceSpec.DEFAULT_MIN_POLL, control.clocks().localNanos())) {
                    opened = sockets.ask(request, server, LocalBinding.ANY, this);
                }
            } catch (IOException e) {
                failed("cannot send: " + e.getMessage());
            }
        }

        @Override
        public void departed(long localNanos) {
            dialogue.departed(localNanos);
        }

        @Override
        public void received(ByteBuf packet, InetSocketAddress sender, long arrivedLocalNanos) {
            switch (dialogue.receive(packet, arrivedLocalNanos)) {
                case Reception.Answer answer -> result.complete(resultOf(answer));
                case Reception.Ignored(Fault fault) ->
                    silence = "its reply is refused: "
                            + (fault == Fault.NOT_AUTHENTIC && session != null
                                    ? session.refusal()
                                    : fault.explanation());
            }
        }

        private Result resultOf(Reception.Answer answer) {
            Exchange exchange = requireNonNull(answer.exchange());
            long hostTimeNanos = exchange.localNanos() + control.clocks().hostOffsetNanos();
            long pivotNanos = Math.max(Timestamps.EARLIEST_NANOS, hostTimeNanos);
            boolean hasTime = answer.header().receiveTime() != 0
                    && answer.header().transmitTime() != 0
                    && answer.faults().stream().noneMatch(Fault::isKiss);
            return new Result(
                    server,
                    answer.header(),
                    hasTime ? Units.nanosToSeconds(exchange.timeNanos(pivotNanos) - hostTimeNanos) : Double.NaN,
                    hasTime ? exchange.delaySeconds() : Double.NaN,
                    pivotNanos,
                    session != null,
                    answer.faults(),
                    key == null ? 0 : key.id());
        }

        @Override
        public void failed(String reason) {
            result.completeExceptionally(new IOException(reason));
        }

        void hangUp() {
            if (opened != null) {
                opened.close();
                opened = null;
            }
        }
    }
}
