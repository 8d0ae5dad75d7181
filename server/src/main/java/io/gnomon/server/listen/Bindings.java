package io.gnomon.server.listen;

import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.net.Interfaces;
import io.gnomon.linux.net.Vrfs;
import io.gnomon.server.listen.ListenSettings.Endpoint;
import io.gnomon.server.listen.ListenSettings.Group;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.xdp.OpenPort;
import io.gnomon.server.xdp.XdpService;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the sockets and the XDP program in step with {@code listen} and with the host's network. A thread of its own looks at the network
 * every two seconds, but only if something depends on it.
 */
final class Bindings {
    private static final Logger LOG = LoggerFactory.getLogger(Bindings.class);
    private static final long REFRESH_SECONDS = 2;

    final Workers workers;
    private final XdpService xdp;

    private final ScheduledExecutorService refresher =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("listen", true));
    private final AtomicLong closedDrops = new AtomicLong();
    private final AtomicLong reportedDrops = new AtomicLong();

    /** Those that associations want, as opposed to an endpoint's own manycast groups. */
    private final Set<Group> requestedGroups = ConcurrentHashMap.newKeySet();

    private final Set<Group> homelessGroups = new HashSet<>();
    private volatile List<Binding> all = List.of();
    private @Nullable Future<?> refreshes;
    private boolean followsVrfs;
    private Map<Integer, Integer> vrfs = Map.of();

    Bindings(Workers workers, XdpService xdp) {
        this.xdp = xdp;
        this.workers = workers;
    }

    List<Binding> all() {
        return all;
    }

    /**
     * Opens what is new before it closes what has gone, and leaves the sockets of the rest alone. If it throws {@link
     * UserError}, the old endpoints are served as before.
     */
    synchronized void configure(List<Endpoint> endpoints, boolean isTakeOver) {
        List<Binding> gone = all.stream()
                .filter(binding -> endpoints.stream().noneMatch(binding.endpoint()::isAt))
                .toList();
        if (!workers.isTuned()) {
            // Java's sockets share no port, and the old ones may overlap the new.
            gone.forEach(Binding::close);
        }
        List<Binding> next = new ArrayList<>();
        try {
            for (Endpoint endpoint : endpoints) {
                add(endpoint, endpoints, next, isTakeOver);
            }
        } catch (UserError e) {
            next.stream().filter(binding -> !all.contains(binding)).forEach(Binding::close);
            refresh();
            throw e;
        }
        for (Binding binding : next) {
            endpoints.stream().filter(binding.endpoint()::isAt).forEach(binding::update);
        }
        all = List.copyOf(next);
        gone.forEach(Binding::close);
        followsVrfs = workers.isTuned() && Interfaces.sharesSocketsAmongVrfs();
        refresh();
    }

    /** Has a wildcard listener of the group's family receive it, as soon as one can. Does not wait. */
    void request(Group group) {
        if (requestedGroups.add(group) && !refresher.isShutdown()) {
            refresher.execute(this::refresh);
        }
    }

    long kernelDrops() {
        // A socket that closes between the two readings is missed by both, so the highest sum so far is returned.
        long sum =
                closedDrops.get() + all.stream().mapToLong(Binding::kernelDrops).sum();
        return reportedDrops.accumulateAndGet(sum, Math::max);
    }

    synchronized void close() {
        refresher.shutdownNow();
        xdp.configure(List.of(), false);
        all.forEach(Binding::close);
        workers.stop();
    }

    private void add(Endpoint endpoint, List<Endpoint> endpoints, List<Binding> next, boolean isTakeOver) {
        if (!workers.isTuned() && isCoveredByDualStack(endpoint, endpoints)) {
            return;
        }
        Binding binding = all.stream()
                .filter(old -> old.endpoint().isAt(endpoint))
                .findFirst()
                .orElseGet(() -> new Binding(endpoint, workers, closedDrops));
        try {
            if (!workers.isTuned() && !endpoint.manycast().isEmpty()) {
                throw PortableListener.needsTuned("multicast");
            }
            if (!all.contains(binding)) {
                binding.refresh(isTakeOver || holdsPort(all, endpoint) || holdsPort(next, endpoint));
            }
            next.add(binding);
        } catch (IOException | UnsupportedOperationException e) {
            boolean lacksFamily = e instanceof UnsupportedOperationException
                    || (e instanceof SystemCallException call && call.errno() == Errno.EAFNOSUPPORT);
            if (!lacksFamily
                    || endpoints.stream().noneMatch(other -> other.address().getAddress() instanceof Inet4Address)) {
                throw BindAdvice.explain(
                        "listen", endpoint.describe(), endpoint.address().getPort(), e);
            }
            LOG.warn("Not listening on {}, since this host has no IPv6", endpoint.describe());
        }
    }

    synchronized void refresh() {
        if (refresher.isShutdown()) {
            return;
        }
        for (Binding binding : all) {
            try {
                binding.refresh(holdsPort(all, binding.endpoint()));
            } catch (IOException e) {
                // The binding has it as its problem.
            }
            binding.report();
        }
        boolean hasGroups = refreshGroups();
        refreshVrfs();
        boolean hasXdp = xdp.refresh(all.stream()
                .filter(Binding::isOpen)
                .map(Binding::endpoint)
                .map(endpoint -> new OpenPort(endpoint.address(), endpoint.interfaceName(), endpoint.rules()))
                .toList());
        boolean isNeeded = hasXdp || hasGroups || followsVrfs || all.stream().anyMatch(Binding::canChange);
        if (isNeeded && refreshes == null) {
            refreshes =
                    refresher.scheduleWithFixedDelay(this::refresh, REFRESH_SECONDS, REFRESH_SECONDS, TimeUnit.SECONDS);
        } else if (!isNeeded && refreshes != null) {
            refreshes.cancel(false);
            refreshes = null;
        }
    }

    /** Returns whether any group is wanted. */
    private boolean refreshGroups() {
        Set<Group> unplaced = new HashSet<>(requestedGroups);
        boolean hasGroups = false;
        for (Binding binding : all) {
            Endpoint endpoint = binding.endpoint();
            Set<Group> wanted = new HashSet<>(endpoint.manycast());
            unplaced.stream().filter(group -> canReceive(endpoint, group)).forEach(wanted::add);
            unplaced.removeAll(wanted);
            binding.memberships.update(binding.first(), wanted, endpoint.interfaceName());
            hasGroups |= !wanted.isEmpty();
        }
        homelessGroups.retainAll(unplaced);
        for (Group group : unplaced) {
            if (homelessGroups.add(group)) {
                Memberships.warn(group, "listen has no wildcard address of its family");
            }
        }
        return hasGroups;
    }

    private void refreshVrfs() {
        try {
            Map<Integer, Integer> current = followsVrfs ? Interfaces.masters("vrf") : Map.of();
            if (!current.equals(vrfs)) {
                vrfs = current;
                workers.setVrfs(new Vrfs(current));
            }
        } catch (IOException e) {
            followsVrfs = false;
            LOG.warn(
                    "Cannot list the VRFs, so their clients need an entry in listen that names their VRF as its interface: {}",
                    e.getMessage());
        }
    }

    private static boolean holdsPort(List<Binding> bindings, Endpoint endpoint) {
        return bindings.stream()
                .anyMatch(binding -> binding.isOpen() && binding.endpoint().overlaps(endpoint));
    }

    private static boolean canReceive(Endpoint endpoint, Group group) {
        return endpoint.isWildcard()
                && ListenSettings.isSameFamily(endpoint.address().getAddress(), group.address())
                && (endpoint.interfaceName().isEmpty()
                        || group.interfaceName().isEmpty()
                        || endpoint.interfaceName().equals(group.interfaceName()));
    }

    /** Java's IPv6 wildcard always takes IPv4 as well, and so leaves no room for a second socket. */
    private static boolean isCoveredByDualStack(Endpoint endpoint, List<Endpoint> endpoints) {
        InetSocketAddress both = new InetSocketAddress(
                InetAddress.ofLiteral("::"), endpoint.address().getPort());
        return endpoint.address().getAddress() instanceof Inet4Address
                && endpoint.isWildcard()
                && !NetUtil.isIpV4StackPreferred()
                && endpoints.contains(new Endpoint(both, endpoint.rules(), List.of(), endpoint.interfaceName()));
    }
}
