package io.gnomon.bench.upstream;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.serve.OwnRequests;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.Admission;
import io.gnomon.core.upstream.ListenerPacket;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.NetworkSources;
import io.gnomon.core.upstream.OwnListeners;
import io.gnomon.core.upstream.RequestSocket;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.core.upstream.Scheduler;
import io.gnomon.core.upstream.ServerName;
import io.gnomon.core.upstream.SourceEvent;
import io.gnomon.core.upstream.SourceKeys;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.ReferenceId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Runs the shipped code for servers, pools and symmetric peers in a simulation. It has no keys, and so no NTS. */
public final class SimulatedSources implements AutoCloseable {
    /** The socket number of the listener, from which peers send. */
    public static final int LISTENER = 0;

    private final Host host;
    private final InetSocketAddress ownListener;
    private final NetworkSources sources;
    private final OwnRequests ownRequests = new OwnRequests();
    private final Map<Integer, OpenRequest> openRequests = new HashMap<>();
    private int lastSocket = LISTENER;

    /** The simulated machine. */
    public interface Host {
        long localNanos();

        /** The time may be in the past. Running the task early does no harm. */
        void schedule(long atLocalNanos, Runnable task);

        /** Empty if the lookup fails. */
        List<InetAddress> resolve(String host);

        /** A reply must be handed back in a later event, and not from within this call. */
        void send(int socket, InetSocketAddress to, byte[] packet);

        default void log(SourceEvent event) {}
    }

    private record OpenRequest(InetSocketAddress server, RequestSocket.Receiver receiver) {}

    public SimulatedSources(SourceRegistry registry, Host host, InetSocketAddress ownListener, RandomGenerator random) {
        this.host = host;
        this.ownListener = ownListener;
        sources = new NetworkSources(
                registry, new Timers(), this::resolve, new Sockets(), new Listener(), new NoKeys(), random, host::log);
    }

    /** At the start, and for a reload. */
    public void configure(List<SourceSpec> specs) {
        sources.configure(specs, Admission.NOBODY, Admission.NOBODY);
    }

    /** Takes a packet that arrives now at a request's socket. It is lost if that is closed. */
    public void received(int socket, InetSocketAddress from, byte[] packet) {
        OpenRequest request = openRequests.get(socket);
        if (request != null && request.server().equals(from)) {
            request.receiver().received(Unpooled.wrappedBuffer(packet), from, host.localNanos());
        }
    }

    /** Takes any packet that arrives now at the listener. Returns false if it is for the responder to answer. */
    public boolean heard(InetSocketAddress from, byte[] bytes) {
        ByteBuf packet = Unpooled.wrappedBuffer(bytes);
        ownRequests.notice(packet.getLong(Header.TRANSMIT_TIME));
        int mode = Header.mode(packet.getByte(Header.FLAGS));
        if (mode != Mode.SYMMETRIC_ACTIVE && mode != Mode.SYMMETRIC_PASSIVE) {
            return false;
        }
        IpAddress sender = IpAddress.of(from.getAddress());
        boolean isClaimed = sources.claims(mode, sender.high(), sender.low(), from.getPort(), 0);
        if (isClaimed) {
            sources.deliver(new ListenerPacket(packet, from, host.localNanos(), reply -> send(LISTENER, from, reply)));
        }
        return isClaimed;
    }

    /** As {@code gnomon retry}. */
    public List<String> retry() {
        return sources.retry();
    }

    public List<SourceStatus> status() {
        return sources.status();
    }

    public Map<String, AssociationStatus> associations() {
        return sources.associations();
    }

    @Override
    public void close() {
        sources.close();
    }

    private void resolve(ServerName name, Consumer<List<InetSocketAddress>> onAddresses, Consumer<String> onFailure) {
        host.schedule(host.localNanos(), () -> {
            List<InetSocketAddress> addresses = host.resolve(name.host()).stream()
                    .map(address -> new InetSocketAddress(address, name.port()))
                    .toList();
            if (addresses.isEmpty()) {
                onFailure.accept("the name " + name.host() + " does not resolve");
            } else {
                onAddresses.accept(addresses);
            }
        });
    }

    private void send(int socket, InetSocketAddress to, ByteBuf packet) {
        host.send(socket, to, ByteBufUtil.getBytes(packet));
    }

    private final class Timers implements Scheduler {
        @Override
        public long nowLocalNanos() {
            return host.localNanos();
        }

        @Override
        public Runnable schedule(long atLocalNanos, Runnable task) {
            Timer timer = new Timer(task);
            host.schedule(Math.max(atLocalNanos, host.localNanos()), timer);
            return timer::cancel;
        }
    }

    private static final class Timer implements Runnable {
        private final Runnable task;
        private boolean isCancelled;

        Timer(Runnable task) {
            this.task = task;
        }

        void cancel() {
            isCancelled = true;
        }

        @Override
        public void run() {
            if (!isCancelled) {
                task.run();
            }
        }
    }

    private final class Sockets implements RequestSockets {
        @Override
        public RequestSocket ask(
                ByteBuf request, InetSocketAddress server, LocalBinding binding, RequestSocket.Receiver receiver) {
            int socket = ++lastSocket;
            openRequests.put(socket, new OpenRequest(server, receiver));
            send(socket, server, request);
            return () -> openRequests.remove(socket);
        }

        @Override
        public RequestSocket askGroup(
                ByteBuf request,
                SourceSpec.Search search,
                int ttl,
                LocalBinding binding,
                RequestSocket.Receiver receiver)
                throws IOException {
            throw new IOException("the simulated network has no multicast");
        }
    }

    private final class Listener implements OwnListeners {
        @Override
        public void sendToPeer(ByteBuf packet, InetSocketAddress peer, LocalBinding binding) {
            send(LISTENER, peer, packet);
        }

        @Override
        public boolean includes(InetSocketAddress address) {
            return address.equals(ownListener);
        }

        @Override
        public boolean isNamedBy(InetAddress server, int referenceId) {
            return referenceId == ReferenceId.ofAddress(ownListener.getAddress());
        }

        @Override
        public OwnRequests ownRequests() {
            return ownRequests;
        }
    }

    private static final class NoKeys implements SourceKeys {
        @Override
        public AssociationAuthenticator symmetric(int keyId) {
            throw new IllegalArgumentException("a simulated source cannot have a key");
        }

        @Override
        public void runNtsKe(
                SourceSpec source, InetSocketAddress address, Consumer<Grant> onGrant, Consumer<Failure> onFailure) {
            throw new IllegalArgumentException("a simulated source cannot use NTS");
        }
    }
}
