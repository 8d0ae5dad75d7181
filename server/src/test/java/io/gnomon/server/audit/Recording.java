package io.gnomon.server.audit;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.server.audit.ClockRow.Event;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** One run of a server in virtual time, written through the real files. */
final class Recording {
    final AuditFolder folder;
    private final String run;
    private final FactRecorder facts = new FactRecorder();
    private AuditSettings named;
    private List<SourceStatus> receivers = List.of();
    private Instant time;
    private long rows;
    private double uptimeSeconds;
    private ClockState state = ClockState.STARTING;
    private String source = "";
    private double boundSeconds = Double.NaN;

    Recording(Path path, String run, String start) {
        this(new AuditSettings(path, Duration.ofDays(30), true, "", Map.of()), run, start);
    }

    Recording(AuditSettings settings, String run, String start) {
        folder = new AuditFolder(settings.dir(), settings);
        this.run = run;
        time = Instant.parse(start);
        row(Event.START, Double.NaN, "waiting");
    }

    Recording follow(String name, double bound) {
        return change(ClockState.SYNCHRONISED, name, bound);
    }

    Recording change(ClockState next, String name, double bound) {
        state = next;
        source = name;
        boundSeconds = bound;
        return row(Event.CHANGE, Double.NaN, "a reason, with \"quotes\"");
    }

    /** From now on it also records facts. */
    Recording on(String host, Map<String, String> inForce) {
        named = new AuditSettings(null, Duration.ZERO, true, host, inForce);
        return this;
    }

    Recording receiver(ReceiverStatus.Health health, Verdict verdict) {
        ReceiverStatus receiver = new ReceiverStatus(
                ReceiverStatus.Condition.LOCKED, 9600, "UBX", true, 9, List.of(), 0, 0, 0, 0, false, health, 0);
        receivers = List.of(new SourceStatus(
                "gps",
                "gnss",
                "",
                Authentication.NONE,
                255,
                0,
                null,
                new SourceEstimate(verdict, 0, 0, 0, 0, 0, 0, 0),
                receiver));
        return this;
    }

    Recording bound(double bound) {
        boundSeconds = bound;
        return this;
    }

    Recording pass(int seconds) {
        for (int second = 0; second < seconds; second++) {
            stall(1).row(Event.TICK, Double.NaN, "");
        }
        return this;
    }

    /** As an oscillator does that is slow. */
    Recording drift(Duration by) {
        time = time.plus(by);
        return this;
    }

    Recording stall(int seconds) {
        time = time.plusSeconds(seconds);
        uptimeSeconds += seconds;
        return this;
    }

    Recording step(Duration by) {
        row(Event.STEP, (double) by.toSeconds(), "");
        time = time.plus(by);
        return this;
    }

    void stop() {
        row(Event.STOP, Double.NaN, "").flush();
    }

    Recording flush() {
        folder.flush();
        return this;
    }

    private Recording row(Event event, double stepSeconds, String detail) {
        ClockRow row = new ClockRow(
                time,
                run,
                ++rows,
                uptimeSeconds,
                event,
                state,
                source,
                2,
                -boundSeconds / 10,
                boundSeconds,
                0.5,
                stepSeconds,
                detail);
        folder.add(row);
        if (named != null) {
            facts.after(row, named, receivers).forEach(folder::add);
        }
        return this;
    }
}
