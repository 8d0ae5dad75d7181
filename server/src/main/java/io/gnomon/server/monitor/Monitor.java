package io.gnomon.server.monitor;

import io.gnomon.core.Internal;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.metrics.http.HttpService;
import io.gnomon.server.listen.BindAdvice;
import io.gnomon.server.parts.Descriptors;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Owns the HTTP listener. Created, reconfigured and closed on the main thread, after NTP is being served. */
public final class Monitor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Monitor.class);
    private static final String SETTING = "http.listen";

    /** Short in a take-over, where it is the time for which health checks find nobody. */
    private static final Duration TAKE_OVER_RETRY = Duration.ofMillis(100);

    private static final Duration CLOSING_PATIENCE = Duration.ofMillis(500);

    private final Supplier<HttpService> newService;
    private final Part part;
    private volatile MonitorSettings settings;

    // The part's own.
    private @Nullable HttpService service;
    private HttpService.@Nullable Listener listener;
    private @Nullable InetSocketAddress bound;
    private boolean awaitsPredecessor;
    private boolean hasAnnouncedWait;

    /** In a take-over, an older gnomon may hold the port until it exits. */
    public Monitor(MonitorSettings settings, StatusProvider status, String version, boolean isTakeOver) {
        this(settings, () -> new HttpService(status, version), isTakeOver);
    }

    @Internal
    public Monitor(MonitorSettings settings, Supplier<HttpService> newService, boolean isTakeOver) {
        this(settings, newService, isTakeOver, new Parts());
    }

    @Internal
    public Monitor(MonitorSettings settings, Supplier<HttpService> newService, boolean isTakeOver, Parts parts) {
        this.settings = settings;
        this.newService = newService;
        awaitsPredecessor = isTakeOver;
        part = parts.add(SETTING, "HTTP", this::listen);
        part.runNow();
    }

    /** If the new address cannot be had, the old one is served until it can. */
    public void reconfigure(MonitorSettings next) {
        settings = next;
        part.runNow();
    }

    private void listen() {
        MonitorSettings wanted = settings;
        InetSocketAddress address = wanted.address();
        if (service != null && service.hasEnded()) {
            service = null;
            listener = null;
            bound = null;
        }
        if (service != null) {
            service.setPrivacy(wanted.privacy());
        }
        if (address == null) {
            unbind();
        } else if (!address.equals(bound)) {
            try {
                move(address, wanted);
                awaitsPredecessor = false;
                LOG.info("The status page is at {}", url(address));
            } catch (IOException e) {
                if (!awaitsPredecessor || !isInUse(e)) {
                    throw explain(address, e);
                }
                if (!hasAnnouncedWait) {
                    hasAnnouncedWait = true;
                    LOG.info("Waiting for the older gnomon to give up {}", url(address));
                }
                part.wakeAfter(TAKE_OVER_RETRY);
            }
        }
    }

    private void move(InetSocketAddress address, MonitorSettings wanted) throws IOException {
        InetSocketAddress old = bound;
        if (old != null && old.getPort() == address.getPort()) {
            // The two may overlap, as 127.0.0.1 and 0.0.0.0 do.
            unbind();
        }
        try {
            bind(address, wanted);
        } catch (IOException e) {
            if (old != null && bound == null) {
                bind(old, wanted);
            }
            throw e;
        }
    }

    private void bind(InetSocketAddress address, MonitorSettings wanted) throws IOException {
        if (service == null) {
            service = newService.get();
            service.setPrivacy(wanted.privacy());
            service.limitConnections(Descriptors::forHttp);
            service.onEnd(part::wake);
        }
        HttpService.Listener next = service.listen(address);
        unbind();
        listener = next;
        bound = address;
    }

    private void unbind() {
        if (listener != null) {
            listener.close();
        }
        listener = null;
        bound = null;
    }

    private UserError explain(InetSocketAddress address, IOException failure) {
        if (bound != null || settings.isExplicit()) {
            return new UserError(
                    (bound != null ? "Keeping the old HTTP address: " : "No status page or metrics for now: ")
                            + BindAdvice.explain(SETTING, address, failure).getMessage(),
                    failure);
        }
        return new UserError(
                "No status page or metrics for now: cannot listen on %s (%s). If another gnomon has it, gnomon status reports on that one. Set %s to a free port, or to null; until then this keeps trying."
                        .formatted(HostPort.of(address), failure.getMessage(), SETTING),
                failure);
    }

    @Override
    public void close() {
        part.close(() -> Optional.ofNullable(service).ifPresent(HttpService::close));
        part.awaitEnd(CLOSING_PATIENCE);
    }

    private static boolean isInUse(IOException failure) {
        return String.valueOf(failure.getMessage()).contains("already in use");
    }

    private static String url(InetSocketAddress address) {
        return "http://" + HostPort.of(address) + "/";
    }
}
