package io.gnomon.server.audit;

import io.gnomon.server.audit.AuditReport.Change;
import io.gnomon.server.audit.FactRow.Kind;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What the facts table says of a period: whose record it is, and what changed, whether by a reload or a restart. */
final class FactFindings {
    private final Set<String> hosts = new TreeSet<>();
    private final Spool<FactRow> rows = new Spool<>(Comparator.comparing(FactRow::time));

    /** Takes the rows from before the period too, since they say what held at its start. */
    void add(FactRow row) {
        if (!row.host().isEmpty()) {
            hosts.add(row.host());
        }
        rows.add(row);
    }

    List<String> hosts() {
        return List.copyOf(hosts);
    }

    /** A setting is listed when it changes. A receiver is also listed as it was at the start. */
    Collection<Change> changes(Kind kind, @Nullable Instant from) {
        Listing<Change> changes = new Listing<>();
        Map<String, FactRow> standing = new HashMap<>();
        Map<String, FactRow> atStart = new HashMap<>();
        for (FactRow row : rows) {
            if (row.kind() != kind) {
                continue;
            }
            FactRow before = standing.put(row.subject(), row);
            if (from != null && row.time().isBefore(from)) {
                atStart.put(row.subject(), row);
            } else if (before == null ? kind == Kind.RECEIVER : !before.value().equals(row.value())) {
                changes.addAt(
                        row.time(),
                        new Change(
                                Csv.time(row.time()),
                                row.subject(),
                                before == null ? null : before.value(),
                                row.value()));
            }
        }
        if (kind == Kind.RECEIVER && from != null) {
            atStart.values()
                    .forEach(row -> changes.addAt(from, new Change(Csv.time(from), row.subject(), null, row.value())));
        }
        return changes;
    }
}
