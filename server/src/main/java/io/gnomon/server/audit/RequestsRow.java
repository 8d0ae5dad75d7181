package io.gnomon.server.audit;

import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.metrics.report.Json;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One row of a requests file. Its counts run from the start of the run, so a row that is lost or repeated changes no sum.
 *
 * @param number counts the run's rows in this table from 1
 * @param counts in the order of {@link #COUNTS}
 * @param network empty, like {@code until}, but for a block or its end
 */
record RequestsRow(
        Instant time, String run, long number, Event event, List<Long> counts, String network, String until) {
    static final List<String> COUNTS =
            List.of("answered", "limited", "denied", "junk", "unauthenticated", "kernel_drops");
    static final String HEADER = "time_utc,run,row,event," + String.join(",", COUNTS) + ",network,until_utc,format";

    /** Why a row was written. */
    enum Event {
        COUNTS,
        BLOCK,
        UNBLOCK,
        BLOCK_EXPIRED
    }

    /** All but the first are requests that got no reply. */
    static List<Long> countsOf(TrafficTotals totals) {
        Map<Outcome, Long> counts = totals.byOutcome();
        return List.of(
                sum(counts, Stream.of(Outcome.values()).filter(Outcome::isAnswered)),
                sum(counts, Stream.of(Outcome.RATE_LIMITED)),
                sum(counts, Stream.of(Outcome.DENIED)),
                sum(counts, Stream.of(Outcome.values()).filter(Outcome::isJunk)),
                sum(counts, Stream.of(Outcome.AUTHENTICATION_REQUIRED, Outcome.AUTHENTICATION_FAILED)),
                totals.kernelDrops());
    }

    private static long sum(Map<Outcome, Long> counts, Stream<Outcome> outcomes) {
        return outcomes.mapToLong(outcome -> counts.getOrDefault(outcome, 0L)).sum();
    }

    String toLine() {
        String cells = counts.stream().map(Object::toString).collect(Collectors.joining(","));
        return Csv.row(Csv.time(time), run, number, Json.word(event), cells, Csv.text(network), until);
    }

    /** Throws {@link IllegalArgumentException} with the cell at fault. */
    static RequestsRow of(Cells cells) {
        return new RequestsRow(
                cells.time("time_utc"),
                cells.required("run"),
                cells.whole("row"),
                cells.word("event", Event.values()),
                COUNTS.stream().map(cells::whole).toList(),
                cells.text("network"),
                cells.text("until_utc").isEmpty() ? "" : Csv.time(cells.time("until_utc")));
    }
}
