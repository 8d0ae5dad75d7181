package io.gnomon.server.audit;

import io.gnomon.metrics.report.Json;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/** What the requests table says of a period: the counts between each run's first and last rows, and the blocks. */
final class RequestFindings {
    static final int MOST_BLOCKS = 10_000;

    private final Map<String, Ends> runs = new HashMap<>();
    private final NavigableSet<RequestsRow> blocks = new TreeSet<>(Comparator.comparing(RequestsRow::time)
            .thenComparing(RequestsRow::run)
            .thenComparingLong(RequestsRow::number));
    private boolean hasLeftOutBlocks;

    /** A run's rows with the lowest and the highest number. */
    private record Ends(RequestsRow first, RequestsRow last) {
        Ends with(Ends other) {
            return new Ends(
                    other.first.number() < first.number() ? other.first : first,
                    other.last.number() > last.number() ? other.last : last);
        }

        long count(int column) {
            return last.counts().get(column)
                    - (first.number() == 1 ? 0 : first.counts().get(column));
        }
    }

    void add(RequestsRow row) {
        runs.merge(row.run(), new Ends(row, row), Ends::with);
        if (row.event() != RequestsRow.Event.COUNTS && blocks.add(row) && blocks.size() > MOST_BLOCKS) {
            blocks.pollFirst();
            hasLeftOutBlocks = true;
        }
    }

    /** Empty if there is no row. */
    Map<String, Long> counts() {
        Map<String, Long> counts = new LinkedHashMap<>();
        for (Ends run : runs.values()) {
            for (int column = 0; column < RequestsRow.COUNTS.size(); column++) {
                counts.merge(RequestsRow.COUNTS.get(column), run.count(column), Long::sum);
            }
        }
        return counts;
    }

    List<AuditReport.Block> blocks() {
        return blocks.stream()
                .map(row -> new AuditReport.Block(
                        Csv.time(row.time()),
                        Json.word(row.event()),
                        row.network(),
                        row.until().isEmpty() ? null : row.until()))
                .toList();
    }

    boolean hasLeftOutBlocks() {
        return hasLeftOutBlocks;
    }
}
