package io.gnomon.server.audit;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.SourceDetail.RecentSample;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.sync.ClockEvent;
import io.gnomon.server.audit.ClockRow.Event;
import io.gnomon.server.block.Blocks;
import io.gnomon.server.clock.ClockObserver;
import io.gnomon.server.parts.Parts;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns what happens to the clock into rows. Control thread only. */
@Internal
public final class AuditLog implements ClockObserver {
    private final Supplier<ClockReading> reading;
    private final Supplier<ClockStatus> status;
    private final LongSupplier elapsedNanos;
    private final Executor controlThread;
    private final Parts parts;
    private AuditSettings settings = AuditSettings.OFF;
    private @Nullable AuditWriter writer;
    private String run = "";
    private volatile Supplier<List<Long>> requestTotals = List::of;
    private @Nullable RequestsRecorder requests;
    private volatile Supplier<List<SourceStatus>> referenceClocks = List::of;
    private FactRecorder facts = new FactRecorder();
    private long startNanos;

    /** Null while the log is off. */
    private @Nullable ClockRow previous;

    /** @param elapsedNanos a clock that is never stepped, and that runs on while the host is suspended */
    public AuditLog(
            Supplier<ClockReading> reading,
            Supplier<ClockStatus> status,
            LongSupplier elapsedNanos,
            Executor controlThread,
            Parts parts) {
        this.parts = parts;
        this.reading = reading;
        this.status = status;
        this.elapsedNanos = elapsedNanos;
        this.controlThread = controlThread;
    }

    /** Call before {@link #configure}, on any thread. */
    public void countRequestsBy(Supplier<TrafficTotals> totals) {
        requestTotals = () -> RequestsRow.countsOf(totals.get());
    }

    /** Call before {@link #configure}, on any thread. */
    public void watchReceiversBy(Supplier<List<SourceStatus>> statuses) {
        referenceClocks = statuses;
    }

    public void blockChanged(Blocks.Change change) {
        Instant until = change.until();
        if (previous != null && requests != null) {
            RequestsRow.Event event = until != null
                    ? RequestsRow.Event.BLOCK
                    : change.hasExpired() ? RequestsRow.Event.BLOCK_EXPIRED : RequestsRow.Event.UNBLOCK;
            RequestsRow row = requests.row(
                    Instant.EPOCH.plusNanos(reading.get().timeNanos()),
                    event,
                    change.network().toString(),
                    until == null ? "" : Csv.time(until));
            submit(folder -> folder.add(row));
        }
    }

    /** A new folder begins a new run. */
    public void configure(AuditSettings next) {
        Path dir = next.dir();
        boolean isSameFolder = Objects.equals(dir, settings.dir());
        // First, so that the run which ends also records the change that ends it.
        settings = next;
        if (isSameFolder) {
            submit(folder -> folder.reconfigure(next));
        } else {
            stop();
            writer = null;
            if (dir != null) {
                writer = new AuditWriter(new AuditFolder(dir, next), parts);
                // The letters in front keep a spreadsheet from taking it for a number.
                run = "run-"
                        + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong(), 12);
                startNanos = elapsedNanos.getAsLong();
                requests = new RequestsRecorder(run, requestTotals);
                facts = new FactRecorder();
                record(Event.START, status.get());
            }
        }
    }

    /** Ends the run with a row that says so. */
    public void stop() {
        AuditWriter ending = writer;
        if (previous != null && ending != null) {
            record(Event.STOP, status.get());
            ending.finish();
            previous = null;
        }
    }

    public void sample(String source, RecentSample sample) {
        if (previous != null) {
            SampleRow row = new SampleRow(Instant.EPOCH.plusNanos(reading.get().timeNanos()), run, source, sample);
            submit(folder -> folder.add(row));
        }
    }

    @Override
    public void tick(ClockSnapshot snapshot, ClockStatus current, long localNanos, long hostOffsetNanos) {
        if (previous != null) {
            record(Event.TICK, current);
        }
    }

    @Override
    public void event(ClockEvent event) {
        if (previous == null) {
            return;
        }
        if (event instanceof ClockEvent.Stepped step) {
            recordStep(Event.STEP, step.seconds());
        } else if (event instanceof ClockEvent.StepRefused step) {
            recordStep(Event.STEP_REFUSED, step.seconds());
        }
        // The snapshot that shows the change has yet to be published.
        controlThread.execute(() -> {
            if (previous != null && (previous.event() == Event.STEP || hasChanged(reading.get(), status.get()))) {
                record(Event.TICK, status.get());
            }
        });
    }

    @Override
    public void systemClockStepped(double seconds) {
        recordStep(Event.HOST_STEP, seconds);
    }

    private boolean hasChanged(ClockReading now, ClockStatus current) {
        return previous != null
                && (now.state() != previous.state() || !sourceOf(current).equals(previous.source()));
    }

    private void record(Event event, ClockStatus current) {
        ClockReading now = reading.get();
        Event cause = event == Event.TICK && hasChanged(now, current) ? Event.CHANGE : event;
        String reason = cause == Event.START || cause == Event.CHANGE ? current.reason() : "";
        write(cause, now, sourceOf(current), current.offsetSeconds(), Double.NaN, reason);
        facts.after(Objects.requireNonNull(previous), settings, referenceClocks.get())
                .forEach(fact -> submit(folder -> folder.add(fact)));
    }

    /** The timekeeper is in the middle of an update, so it is not asked for its status. */
    private void recordStep(Event event, double seconds) {
        if (previous != null) {
            write(event, reading.get(), previous.source(), Double.NaN, seconds, "");
        }
    }

    private void write(
            Event event, ClockReading now, String source, double offsetSeconds, double stepSeconds, String detail) {
        ClockRow row = new ClockRow(
                Instant.EPOCH.plusNanos(now.timeNanos()),
                run,
                previous == null ? 1 : previous.number() + 1,
                nanosToSeconds(elapsedNanos.getAsLong() - startNanos),
                event,
                now.state(),
                source,
                now.stratum(),
                offsetSeconds,
                now.state().isChecked() ? now.errorBoundSeconds() : Double.NaN,
                now.hostOffsetSeconds(),
                stepSeconds,
                detail);
        previous = row;
        submit(folder -> folder.add(row));
        Optional.ofNullable(requests)
                .flatMap(recorder -> recorder.after(row))
                .ifPresent(counts -> submit(folder -> folder.add(counts)));
    }

    private void submit(Consumer<AuditFolder> task) {
        AuditWriter current = writer;
        if (current != null && previous != null) {
            current.submit(task);
        }
    }

    private static String sourceOf(ClockStatus status) {
        return Objects.requireNonNullElse(status.selectedSource(), "");
    }
}
