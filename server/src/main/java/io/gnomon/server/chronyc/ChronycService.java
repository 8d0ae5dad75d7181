package io.gnomon.server.chronyc;

import io.gnomon.core.Internal;
import io.gnomon.core.chronyc.ChronycResponder;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.server.control.Transport;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.listen.BindAdvice;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the sockets of {@code chronyc.listen} open. One that cannot be had costs no other. The main thread calls it. */
@Internal
public final class ChronycService implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ChronycService.class);
    private static final String SETTING = "chronyc.listen";
    private static final List<Network> LOOPBACK = List.of(Network.parse("127.0.0.1"), Network.parse("::1"));

    /** In a take-over the older gnomon keeps the sockets until it exits, and that is no fault for this long. */
    private static final Duration TAKE_OVER_PATIENCE = Duration.ofSeconds(60);

    private static final Duration TAKE_OVER_RETRY = Duration.ofMillis(100);

    private final ChronycResponder responder;
    private final Part part;
    private volatile List<SocketAddress> wanted = List.of();
    private volatile NetworkSet allowed = new NetworkSet(LOOPBACK);
    private volatile long patientUntilNanos = System.nanoTime();

    /** The part's own. */
    private final Map<SocketAddress, AnsweringThread> open = new HashMap<>();

    public ChronycService(StatusProvider status, HistoryProvider history, Parts parts) {
        responder = new ChronycResponder(status, history);
        part = parts.add(SETTING, "Answering chronyc", this::listen);
    }

    public void configure(ChronycSettings settings, boolean isTakeOver) {
        if (settings.listen().isEmpty() && wanted.isEmpty()) {
            return;
        }
        if (isTakeOver) {
            patientUntilNanos = System.nanoTime() + TAKE_OVER_PATIENCE.toNanos();
        }
        allowed = new NetworkSet(
                Stream.concat(LOOPBACK.stream(), settings.allow().stream()).toList());
        wanted = settings.listen();
        part.runNow();
    }

    private void listen() {
        List<SocketAddress> places = wanted;
        closeAllBut(places);
        if (places.isEmpty()) {
            return;
        }
        String lack = Transport.whyNotTuned();
        if (lack != null) {
            throw new UserError(SETTING + ": chronyc is not answered, because " + lack + ".");
        }
        part.wakeAfter(Part.CHECK_INTERVAL);
        List<String> faults = new ArrayList<>();
        for (SocketAddress place : places) {
            try {
                open(place);
            } catch (IOException e) {
                if (isInUse(e) && System.nanoTime() - patientUntilNanos < 0) {
                    part.wakeAfter(TAKE_OVER_RETRY);
                } else {
                    faults.add(explain(place, e));
                }
            }
        }
        if (!faults.isEmpty()) {
            throw new UserError(String.join(" ", faults));
        }
    }

    /** Also closes what no longer answers, to be opened again. A thread's failure is then the part's. */
    private void closeAllBut(List<SocketAddress> places) {
        for (Map.Entry<SocketAddress, AnsweringThread> entry : Map.copyOf(open).entrySet()) {
            AnsweringThread thread = entry.getValue();
            if (!places.contains(entry.getKey()) || !thread.isAnswering()) {
                open.remove(entry.getKey());
                thread.stop();
                if (thread.failure() != null && places.contains(entry.getKey())) {
                    throw new IllegalStateException(thread.failure());
                }
            }
        }
    }

    private void open(SocketAddress place) throws IOException {
        if (open.containsKey(place)) {
            return;
        }
        ChronycSocket socket = place instanceof InetSocketAddress address
                ? new UdpChronycSocket(address, responder, () -> allowed)
                : new UnixChronycSocket(((UnixDomainSocketAddress) place).getPath(), responder);
        AnsweringThread thread = new AnsweringThread(socket, part::wake);
        thread.start();
        open.put(place, thread);
        LOG.info(
                "chronyc is answered at {}", place instanceof InetSocketAddress address ? HostPort.of(address) : place);
    }

    private static String explain(SocketAddress place, IOException failure) {
        if (place instanceof InetSocketAddress address) {
            return String.valueOf(BindAdvice.explain(SETTING, address, failure).getMessage());
        }
        if (isInUse(failure)) {
            return "%s: %s is another server's socket, or is no socket. Stop that server, such as chronyd, or name another path."
                    .formatted(SETTING, place);
        }
        return "%s: %s cannot be made (%s). Let the user %s write in its folder; the packaged service gets /run/chrony at a restart once chronyd has stopped, and another folder in /run with RuntimeDirectory=."
                .formatted(SETTING, place, FileErrors.reason(failure), System.getProperty("user.name"));
    }

    private static boolean isInUse(IOException failure) {
        return failure instanceof SystemCallException call && call.errno() == Errno.EADDRINUSE;
    }

    @Override
    public void close() {
        part.close(() -> closeAllBut(List.of()));
    }
}
