package io.gnomon.server.listen;

import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.serve.Gathering;
import io.gnomon.core.serve.GroupSize;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.Responder;
import io.gnomon.core.serve.Service;
import io.gnomon.linux.net.SpareSocket;
import io.gnomon.linux.net.UdpSocket;
import io.gnomon.linux.net.Vrfs;
import io.gnomon.server.control.Transport;
import io.gnomon.server.stamps.HardwareTimestamps;
import io.gnomon.server.xdp.ClockRenewal;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The serving threads. They open and close the listeners of an endpoint, of which each worker has one. */
final class Workers {
    private static final Logger LOG = LoggerFactory.getLogger(Workers.class);

    /** What the kernel charges a queue for one request, with a driver that gives each packet a page. */
    private static final int QUEUED_REQUEST_BYTES = 4096;

    private static final long CLOSING_MILLIS = 400;

    private final List<Worker> all = new ArrayList<>();
    private final int receiveBufferBytes;
    private final int dscp;
    private final Transport transport;
    private final Service service;
    private final HardwareTimestamps hardware;

    Workers(
            ListenSettings settings,
            Transport transport,
            Service service,
            PublishedClock clock,
            Forwarder forwarder,
            ClockRenewal xdpClock,
            HardwareTimestamps hardware,
            Supplier<Supplier<RequestAuthenticator>> authenticators) {
        this.transport = transport;
        this.service = service;
        this.hardware = hardware;
        receiveBufferBytes = settings.receiveBufferBytes();
        dscp = settings.dscp();
        int queueCapacity = isTuned() && settings.gathers() ? queueCapacity() : 0;
        for (int index = 0; index < (isTuned() ? settings.workers() : 1); index++) {
            Supplier<RequestAuthenticator> own = authenticators.get();
            EventExecutor loop = isTuned()
                    ? new WorkerLoop(new Gathering(queueCapacity), new GroupSize(GroupSize.MAX), own)
                    : transport.newLoop("worker");
            // Starts the thread now, so that it has this one's present priority.
            loop.execute(() -> {});
            all.add(new Worker(loop, service.newCounters(), own, clock, forwarder, xdpClock));
        }
    }

    boolean isTuned() {
        return transport == Transport.TUNED;
    }

    /**
     * Returns a listener for each worker, or opens none.
     *
     * @param device the interface to keep to, or empty
     */
    List<Listener> open(InetSocketAddress address, String device, ListenerRules rules) throws IOException {
        if (!isTuned()) {
            if (!device.isEmpty()) {
                throw PortableListener.needsTuned("keeping to an interface");
            }
            Worker worker = all.getFirst();
            return List.of(PortableListener.bind(
                    address, receiveBufferBytes, dscp, worker, service.newResponder(rules, worker.counters)));
        }
        List<Listener> listeners = new ArrayList<>();
        try {
            for (Worker worker : all) {
                UdpSocket socket = bind(address, device);
                Responder responder = service.newResponder(rules, worker.counters);
                listeners.add(worker.loop
                        .submit(() -> new TunedListener(
                                address,
                                socket,
                                new SpareSocket(address, device, dscp),
                                worker,
                                responder,
                                hardware.newConverter()))
                        .syncUninterruptibly()
                        .getNow());
            }
        } catch (IOException e) {
            close(listeners);
            throw e;
        }
        return List.copyOf(listeners);
    }

    void setRules(List<Listener> listeners, ListenerRules rules) {
        for (int index = 0; index < listeners.size(); index++) {
            listeners.get(index).setResponder(service.newResponder(rules, all.get(index).counters));
        }
    }

    void setVrfs(Vrfs vrfs) {
        for (Worker worker : all) {
            if (worker.loop instanceof WorkerLoop loop) {
                loop.execute(() -> loop.batch.setVrfs(vrfs));
            }
        }
    }

    /** Takes what {@link #open} returned, and waits until their queues are answered. */
    void close(List<Listener> listeners) {
        List<Future<?>> closings = new ArrayList<>();
        for (int index = 0; index < listeners.size(); index++) {
            Listener listener = listeners.get(index);
            EventExecutor loop = all.get(index).loop;
            // A loop that has ended takes no more tasks.
            if (!loop.isShuttingDown()) {
                closings.add(loop.submit(() -> close(listener)));
            }
        }
        closings.forEach(closing -> closing.awaitUninterruptibly(CLOSING_MILLIS));
    }

    boolean hasLostThread() {
        for (Worker worker : all) {
            if (worker.loop.isShuttingDown()) {
                return true;
            }
        }
        return false;
    }

    void stop() {
        all.forEach(worker ->
                worker.loop.shutdownGracefully(0, 100, TimeUnit.MILLISECONDS).addListener(_ -> {}));
    }

    private UdpSocket bind(InetSocketAddress address, String device) throws IOException {
        UdpSocket socket = UdpSocket.open(address.getAddress());
        try {
            socket.reusePort();
            socket.mark(dscp);
            socket.receiveBuffer(receiveBufferBytes);
            if (!address.getAddress().isAnyLocalAddress()) {
                socket.allowAbsentAddress();
            }
            // Even with one address, a reply may have to keep to the link or the VRF of its request.
            if (!address.getAddress().isLoopbackAddress()) {
                socket.reportDestination();
            }
            if (!device.isEmpty()) {
                socket.bindToDevice(device);
            }
            socket.bind(address);
            return socket;
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    /** The kernel may grant less than the setting asks for. */
    private int queueCapacity() {
        try (UdpSocket socket = UdpSocket.open(InetAddress.ofLiteral("0.0.0.0"))) {
            socket.receiveBuffer(receiveBufferBytes);
            return socket.receiveBufferBytes() / QUEUED_REQUEST_BYTES;
        } catch (IOException e) {
            LOG.warn("Not gathering requests, since the size of a queue is unknown: {}", e.getMessage());
            return 0;
        }
    }

    private static void close(Listener listener) {
        try {
            listener.close();
        } catch (IOException e) {
            LOG.debug("Closing a listener: {}", e.getMessage());
        }
    }
}
