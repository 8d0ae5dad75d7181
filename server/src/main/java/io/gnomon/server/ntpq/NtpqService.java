package io.gnomon.server.ntpq;

import io.gnomon.core.Internal;
import io.gnomon.core.ntpq.ControlResponder;
import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.server.listen.ControlQuery;
import io.gnomon.server.listen.Listeners;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import java.security.SecureRandom;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;

/** Answers mode 6 away from the workers. The main thread calls it. */
@Internal
public final class NtpqService implements AutoCloseable {
    private static final int QUEUE_CAPACITY = 256;

    private final Listeners listeners;
    private final ControlResponder responder;
    private final BlockingQueue<ControlQuery> queries = new ArrayBlockingQueue<>(QUEUE_CAPACITY);
    private final Part part;
    private NtpqSettings settings = NtpqSettings.NOBODY;

    public NtpqService(
            Listeners listeners, StatusProvider status, HistoryProvider history, String version, Parts parts) {
        this.listeners = listeners;
        responder = new ControlResponder(status, history::updates, version);
        part = parts.add("ntpq.allow", "Mode 6", this::answer);
    }

    public void configure(NtpqSettings changed) {
        if (changed.equals(settings)) {
            return;
        }
        settings = changed;
        listeners.claimControl(new NtpqGate(changed.allow(), new SecureRandom()), query -> {
            if (queries.offer(query)) {
                part.wake();
            }
        });
    }

    private void answer() {
        for (int left = queries.size(); left > 0; left--) {
            ControlQuery query = queries.remove();
            responder.answer(query.request()).forEach(query.reply());
        }
    }

    @Override
    public void close() {
        part.close(queries::clear);
    }
}
