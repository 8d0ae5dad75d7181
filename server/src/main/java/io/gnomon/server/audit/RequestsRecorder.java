package io.gnomon.server.audit;

import io.gnomon.server.audit.RequestsRow.Event;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Makes one run's rows of the requests table. Control thread only. */
final class RequestsRecorder {
    private static final double INTERVAL_SECONDS = 60;

    private final String run;
    private final Supplier<List<Long>> totals;
    private final List<Long> atStart;
    private List<Long> written;
    private long rows;
    private double dueUptimeSeconds = INTERVAL_SECONDS;

    /** @param totals since the server started, which may be long before the run */
    RequestsRecorder(String run, Supplier<List<Long>> totals) {
        this.run = run;
        this.totals = totals;
        atStart = totals.get();
        written = atStart;
    }

    /** A row each minute and at the stop, but none while nothing has come. */
    Optional<RequestsRow> after(ClockRow clock) {
        if (clock.uptimeSeconds() < dueUptimeSeconds && clock.event() != ClockRow.Event.STOP) {
            return Optional.empty();
        }
        dueUptimeSeconds = clock.uptimeSeconds() + INTERVAL_SECONDS;
        return totals.get().equals(written) ? Optional.empty() : Optional.of(row(clock.time(), Event.COUNTS, "", ""));
    }

    RequestsRow row(Instant time, Event event, String network, String until) {
        written = totals.get();
        List<Long> counts = IntStream.range(0, written.size())
                .mapToObj(index -> Math.max(0, written.get(index) - atStart.get(index)))
                .toList();
        return new RequestsRow(time, run, ++rows, event, counts, network, until);
    }
}
