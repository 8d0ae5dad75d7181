package io.gnomon.server.audit;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.audit.FactRow.Kind;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes a run's rows of facts, for those that are new. */
final class FactRecorder {
    private static final String PROGRAM = "gnomon "
            + Objects.requireNonNullElse(FactRecorder.class.getPackage().getImplementationVersion(), "unpackaged");

    private final Map<Key, String> stated = new HashMap<>();
    private @Nullable LocalDate day;
    private String host = "";

    private record Key(Kind kind, String subject) {}

    /** The rows that are due after this one of the clock. */
    List<FactRow> after(ClockRow now, AuditSettings settings, List<SourceStatus> referenceClocks) {
        LocalDate today = LocalDate.ofInstant(now.time(), ZoneOffset.UTC);
        if (!today.equals(day) || !host.equals(settings.host())) {
            day = today;
            host = settings.host();
            stated.clear();
        }
        List<FactRow> rows = new ArrayList<>();
        state(rows, now, new Key(Kind.HOST, ""), PROGRAM);
        // A host that boots in 1970 would put its changes before all that went earlier.
        if (now.state() != ClockState.STARTING) {
            settings.inForce().forEach((name, value) -> state(rows, now, new Key(Kind.SETTING, name), value));
            referenceClocks.forEach(source -> state(rows, now, new Key(Kind.RECEIVER, source.name()), stateOf(source)));
        }
        return rows;
    }

    private void state(List<FactRow> rows, ClockRow now, Key key, String value) {
        if (!value.equals(stated.put(key, value))) {
            rows.add(new FactRow(now.time(), now.run(), host, key.kind(), key.subject(), value));
        }
    }

    private static String stateOf(SourceStatus source) {
        ReceiverStatus receiver = source.receiver();
        List<String> words = new ArrayList<>();
        if (receiver == null) {
            words.add(
                    source.estimate().verdict() == Verdict.UNREACHABLE || source.reach() == 0
                            ? "silent"
                            : "delivering");
        } else {
            words.add(Json.word(receiver.condition()));
            words.addAll(receiver.alarms());
        }
        if (source.estimate().verdict() == Verdict.REFUSED) {
            words.add(Json.word(Verdict.REFUSED));
        }
        return String.join(", ", words);
    }
}
