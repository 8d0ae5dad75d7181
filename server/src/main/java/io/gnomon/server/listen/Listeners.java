package io.gnomon.server.listen;

import io.gnomon.core.Internal;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.ControlGate;
import io.gnomon.core.serve.OwnRequests;
import io.gnomon.core.serve.PeerGate;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.Service;
import io.gnomon.core.status.ListenerStatus;
import io.gnomon.linux.ThreadPriority;
import io.gnomon.linux.net.SourceAddress;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.control.Transport;
import io.gnomon.server.listen.ListenSettings.Endpoint;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.stamps.HardwareTimestamps;
import io.gnomon.server.xdp.XdpService;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Serves every endpoint on every worker, and is the associations' way in and out through those ports. */
public final class Listeners implements AutoCloseable {
    /** Leaves a worker two thirds of a shared core. More would starve HTTP and NTS-KE on a host that is busy anyway. */
    private static final int NICE_AFTER_START = 3;

    private final ListenSettings settings;
    private final Transport transport;
    private final Service service;
    private final PublishedClock clock;
    private final Forwarder forwarder;
    private final HardwareTimestamps hardware;
    private final XdpService xdp;
    private volatile List<Endpoint> endpoints;
    private volatile List<String> xdpInterfaces;
    private volatile @Nullable Bindings bindings;

    public Listeners(ListenSettings settings, ControlLoop control, Service service, PublishedClock clock) {
        this.settings = settings;
        this.transport = control.transport();
        this.service = service;
        this.clock = clock;
        forwarder = new Forwarder(control.loop());
        hardware = new HardwareTimestamps(transport);
        xdp = new XdpService(control, service, clock, settings.dscp());
        endpoints = settings.endpoints();
        xdpInterfaces = settings.xdpInterfaces();
    }

    /**
     * Starts serving. An address or an interface that is absent is a warning, and is served once it appears.
     *
     * @param authenticators gives each worker its source of authenticators
     * @param sharesPorts joins another gnomon on its ports, where otherwise that would be an error
     */
    public void open(Supplier<Supplier<RequestAuthenticator>> authenticators, boolean sharesPorts) {
        boolean warmsUp = WarmUp.IS_WANTED && transport == Transport.TUNED && !endpoints.isEmpty();
        // First, so that the warm-up meets the rate limiter's table where it will stay.
        xdp.configure(xdpInterfaces, sharesPorts);
        if (warmsUp) {
            xdp.renewal().warmUp();
            WarmUp.run(service, authenticators.get(), hardware.newConverter());
        }
        Bindings opened = new Bindings(
                new Workers(settings, transport, service, clock, forwarder, xdp.renewal(), hardware, authenticators),
                xdp);
        bindings = opened;
        opened.configure(endpoints, sharesPorts);
        if (warmsUp) {
            // The rest of the start yields to the workers, as do the threads that it starts, such as that of HTTP.
            ThreadPriority.lower(NICE_AFTER_START);
            Parts.lowerPriority(NICE_AFTER_START);
        }
    }

    /**
     * Serves the endpoints of these settings from now on. Those that stay lose no request. If it throws a {@link
     * io.gnomon.server.settings.UserError}, as for a port in use, nothing has changed. Not for the control thread.
     */
    @Internal
    public void reconfigure(ListenSettings changed) {
        Bindings open = bindings;
        if (open != null) {
            open.configure(changed.endpoints(), false);
        }
        endpoints = changed.endpoints();
        xdpInterfaces = changed.xdpInterfaces();
    }

    /** Has the workers and the XDP program go by these rules, on the interfaces of the latest {@link #reconfigure}. */
    @Internal
    public void setPolicy(ClientPolicy policy) {
        service.setPolicy(policy);
        Bindings open = bindings;
        if (open != null) {
            xdp.configure(xdpInterfaces, false);
            open.refresh();
        }
    }

    @Internal
    public XdpService xdp() {
        return xdp;
    }

    /** Whether these settings differ from those in force in more than {@link #reconfigure} changes. */
    @Internal
    public boolean needsRestart(ListenSettings changed) {
        return changed.workers() != settings.workers()
                || changed.forcesPortable() != settings.forcesPortable()
                || changed.receiveBufferBytes() != settings.receiveBufferBytes()
                || changed.dscp() != settings.dscp()
                || changed.gathers() != settings.gathers();
    }

    /** What every NTP packet that leaves is marked with. */
    @Internal
    public int dscp() {
        return settings.dscp();
    }

    /** As configured, even before they are bound. */
    public List<InetSocketAddress> addresses() {
        return endpoints.stream().map(Endpoint::address).distinct().toList();
    }

    /** Empty until {@link #open}. Any thread. */
    @Internal
    public List<ListenerStatus> status() {
        return all().stream().map(Binding::status).toList();
    }

    /** Has the packets that the gate claims delivered on the control thread. Replaces any earlier claim. */
    public void claim(PeerGate gate, Consumer<PeerDatagram> receiver) {
        forwarder.peers.deliverTo(receiver);
        service.setPeerGate(gate);
    }

    /** Has the mode 6 queries that the gate admits delivered on the worker that read them. Replaces any earlier claim. */
    @Internal
    public void claimControl(ControlGate gate, Consumer<ControlQuery> receiver) {
        forwarder.queries = receiver;
        service.setControlGate(gate);
    }

    /** Shared with the sources, which configure and close it. */
    @Internal
    public HardwareTimestamps hardwareTimestamps() {
        return hardware;
    }

    @Internal
    public OwnRequests ownRequests() {
        return service.ownRequests();
    }

    /** Sends the packet, up to its writer index, from the first listener that can reach the address. */
    public void send(ByteBuf packet, InetSocketAddress to) throws IOException {
        send(packet, to, null, null);
    }

    /** Like the other, from a chosen address, by a chosen interface or VRF, or both. */
    @Internal
    public void send(ByteBuf packet, InetSocketAddress to, @Nullable InetAddress from, @Nullable String interfaceName)
            throws IOException {
        String name = interfaceName == null ? "" : interfaceName;
        Binding binding = best(
                endpoint -> reaches(endpoint, to)
                        && (from == null
                                || endpoint.isWildcard()
                                || endpoint.address().getAddress().equals(from))
                        && (name.isEmpty()
                                || endpoint.interfaceName().isEmpty()
                                || endpoint.interfaceName().equals(name)),
                name,
                "no listener can reach " + HostPort.of(to)
                        + (from == null ? "" : " from " + from.getHostAddress())
                        + (name.isEmpty() ? "" : " by " + name)
                        + "; add one to listen");
        Endpoint endpoint = binding.endpoint();
        int index = 0;
        if (!name.isEmpty() && endpoint.interfaceName().isEmpty()) {
            index = Binding.indexOf(name);
            if (index == 0) {
                throw new IOException("there is no interface " + name);
            }
        }
        boolean needsSource = index != 0 || (from != null && endpoint.isWildcard());
        listener(binding)
                .send(
                        packet,
                        to,
                        needsSource
                                ? new SourceAddress(
                                        from == null ? endpoint.address().getAddress() : from, index)
                                : null);
    }

    /** Like {@link #send}, to a broadcast or multicast address. With interface 0, the routing table chooses. */
    public void broadcast(ByteBuf packet, InetSocketAddress to, int interfaceIndex, int hops) throws IOException {
        listener(best(endpoint -> reaches(endpoint, to), "", "no address in listen can reach it"))
                .broadcast(packet, to, interfaceIndex, hops);
    }

    /** Answers from the address at which a packet arrived. */
    public void reply(ByteBuf packet, PeerDatagram request) throws IOException {
        ReturnPath path = request.returnPath();
        if (path != null) {
            path.send(packet);
        } else {
            listener(best(endpoint -> endpoint.address().equals(request.listener()), "", "the listener is closed"))
                    .send(packet, request.sender(), null);
        }
    }

    /** Has a wildcard listener of the group's family receive it. Does nothing before {@link #open}; failure is logged once. */
    public void join(ListenSettings.Group group) {
        Bindings open = bindings;
        if (open != null) {
            open.request(group);
        }
    }

    public long kernelDrops() {
        Bindings open = bindings;
        return open == null ? 0 : open.kernelDrops();
    }

    public boolean hasLostWorker() {
        Bindings open = bindings;
        return open != null && open.workers.hasLostThread();
    }

    @Override
    public void close() {
        Bindings open = bindings;
        if (open != null) {
            open.close();
        }
    }

    private List<Binding> all() {
        Bindings open = bindings;
        return open == null ? List.of() : open.all();
    }

    /** The first that suits and is served, preferring one that keeps to just this interface. */
    private Binding best(Predicate<Endpoint> suits, String interfaceName, String otherwise) throws IOException {
        return all().stream()
                .filter(binding -> binding.isServed() && suits.test(binding.endpoint()))
                .min(Comparator.comparing(
                        binding -> !binding.endpoint().interfaceName().equals(interfaceName)))
                .orElseThrow(() -> new IOException(otherwise));
    }

    private static Listener listener(Binding binding) throws IOException {
        Listener listener = binding.first();
        if (listener == null) {
            throw new IOException("the listener is closed");
        }
        return listener;
    }

    private static boolean reaches(Endpoint endpoint, InetSocketAddress to) {
        InetAddress from = endpoint.address().getAddress();
        return ListenSettings.isSameFamily(from, to.getAddress())
                && (!from.isLoopbackAddress() || to.getAddress().isLoopbackAddress());
    }
}
