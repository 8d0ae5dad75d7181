package io.gnomon.server.clock;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.Warning;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.StepResult;
import io.gnomon.core.sync.Timekeeper;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.parts.Parts;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Owns the timekeeper. Created, reconfigured and closed on the control thread. */
public final class ClockService implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ClockService.class);
    private static final long STORE_NANOS = TimeUnit.MINUTES.toNanos(10);

    /** As long as a snapshot vouches for the time. */
    private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(8);

    /** More than the error in reading how long the host has slept, and no more than the published clock allows. */
    private static final long SUSPENSION_NANOS = 1_500_000;

    private final HostClocks clocks;
    private final Timekeeper timekeeper;
    private final ClockLog log;
    private final PublishedClock served;
    private final ClockFiles files;
    private final boolean waitsForFiles;
    private final List<ClockObserver> observers = new ArrayList<>();
    private final SystemClock systemClock;
    private final Executor controlThread;
    private final Future<?> ticks;
    private ClockSettings settings;
    private Memory stored;
    private long storedLocalNanos;
    private long suspendedNanos;
    private boolean hasFailed;
    private @Nullable ClockBoundPublisher clockBound;
    private volatile ClockStatus status;
    private volatile long tickedNanos = System.nanoTime();
    private volatile List<Warning> warnings = List.of();

    /** Waits for the disk, here and in {@link #close}. */
    public ClockService(ClockSettings settings, @Nullable Path stateDir, ControlLoop control) {
        this(settings, new ClockFiles(settings, stateDir, new Parts()), control, true);
    }

    /** Never waits for the disk. */
    @Internal
    public ClockService(ClockSettings settings, ControlLoop control, ClockFiles files) {
        this(settings, files, control, false);
    }

    private ClockService(ClockSettings settings, ClockFiles files, ControlLoop control, boolean waitsForFiles) {
        this.files = files;
        this.waitsForFiles = waitsForFiles;
        this.settings = settings;
        clocks = control.clocks();
        controlThread = control.loop();
        stored = files.memory();
        storedLocalNanos = clocks.localNanos() - STORE_NANOS;
        suspendedNanos = clocks.suspendedNanos();
        log = new ClockLog(clocks::localNanos);
        timekeeper = new Timekeeper(
                settings.policy(),
                stored,
                clocks.measurePrecision(),
                new SecureRandom().nextInt(),
                clocks.localNanos(),
                clocks.hostOffsetNanos(),
                log.andThen(event -> observers.forEach(each -> each.event(event))));
        systemClock = new SystemClock(
                KernelClock.REAL,
                timekeeper::isConfirmedSince,
                timekeeper::askForSamples,
                new SystemClockLog(observers));
        served = new PublishedClock(timekeeper.snapshot(), suspendedNanos);
        status = timekeeper.status(clocks.localNanos());
        useLeapTable();
        publishClockBoundIn(settings.clockBoundFile());
        timekeeper.publishTo(this::publish);
        ticks = control.loop().scheduleWithFixedDelay(this::tickOrReport, 1, 1, TimeUnit.SECONDS);
    }

    public SourceRegistry registry() {
        return timekeeper;
    }

    /** Any thread. */
    public PublishedClock served() {
        return served;
    }

    /** Any thread. */
    public ClockStatus status() {
        return status;
    }

    /** Any thread. */
    @Internal
    public List<Warning> warnings() {
        return warnings;
    }

    /** Whether the control thread still does its round of each second. Any thread. */
    @Internal
    public boolean isTicking() {
        return System.nanoTime() - tickedNanos < STALL_NANOS;
    }

    /** The observer hears of all that happens from now on. */
    @Internal
    public void observe(ClockObserver observer) {
        observers.add(observer);
    }

    /** Brings the status up to date now. A tick before the sources were added has left it saying that there are none. */
    @Internal
    public void refresh() {
        tickOrReport();
    }

    /** Makes the step that the sources want, whatever the limits: of the served clock, and of the host's if it is steered. */
    @Internal
    public StepResult step() {
        // So that a suspension is known before the samples are believed.
        tick();
        StepResult result = timekeeper.step(clocks.localNanos());
        if (result instanceof StepResult.Stepped) {
            systemClock.requestStep();
            tick();
        }
        return result;
    }

    /** As {@link Timekeeper#setTime}. The host's clock goes along if it is steered. */
    @Internal
    public double setTime(Instant time) {
        tick();
        double seconds = timekeeper.setTime(clocks.localNanos(), Instant.EPOCH.until(time, ChronoUnit.NANOS));
        if (!Double.isNaN(seconds)) {
            systemClock.requestStep();
            tick();
        }
        return seconds;
    }

    public void reconfigure(ClockSettings newSettings) {
        if (!Objects.equals(newSettings.leapFile(), settings.leapFile())) {
            files.watchLeapFile(newSettings.leapFile());
        }
        if (!Objects.equals(newSettings.clockBoundFile(), settings.clockBoundFile())) {
            publishClockBoundIn(newSettings.clockBoundFile());
        }
        settings = newSettings;
        timekeeper.reconfigure(settings.policy(), clocks.localNanos());
    }

    @Override
    public void close() {
        ticks.cancel(false);
        publishClockBoundIn(null);
        systemClock.release();
        files.close(timekeeper.memory());
        if (waitsForFiles) {
            files.awaitLastWrite();
        }
    }

    private void publish(ClockSnapshot snapshot) {
        served.publish(snapshot, suspendedNanos);
        status = timekeeper.status(clocks.localNanos());
        publishClockBound();
    }

    private void publishClockBound() {
        if (clockBound != null) {
            clockBound.publish(served.snapshot(clocks.suspendedNanos()), clocks, systemClock.slewRateLimit());
        }
    }

    private void publishClockBoundIn(@Nullable Path file) {
        if (clockBound != null) {
            clockBound.close();
        }
        clockBound = file == null
                ? null
                : ClockBoundPublisher.start(file, files.parts(), () -> controlThread.execute(this::publishClockBound));
    }

    /** A file that has yet to give a list leaves the former one in use. */
    private void useLeapTable() {
        LeapFile list = files.leapFile();
        if (list == null || list.table() != null) {
            timekeeper.useLeapTable(list == null ? null : list.table());
        }
    }

    /** An exception would cancel the schedule without a word. While ticks fail, the snapshot's lease runs out. */
    private void tickOrReport() {
        try {
            tick();
            hasFailed = false;
            tickedNanos = System.nanoTime();
        } catch (RuntimeException e) {
            if (!hasFailed) {
                LOG.error("The timekeeper failed, which is a fault in gnomon", e);
            }
            hasFailed = true;
        }
    }

    private void tick() {
        useLeapTable();
        long hostOffsetNanos = clocks.hostOffsetNanos();
        long now = clocks.localNanos();
        // Read last: a sleep that showed in the offset alone would have the system clock stepped back by its length.
        long sleptNanos = clocks.suspendedNanos() - suspendedNanos;
        if (sleptNanos > SUSPENSION_NANOS) {
            LOG.warn(
                    "The host was suspended for {} ms, so the time must be learned again",
                    TimeUnit.NANOSECONDS.toMillis(sleptNanos));
            suspendedNanos += sleptNanos;
            timekeeper.resumed(now, hostOffsetNanos);
        } else {
            timekeeper.tick(now, hostOffsetNanos);
        }
        warnings = timekeeper.warnings();
        warnings.forEach(log::warn);
        ClockSnapshot snapshot = timekeeper.snapshot();
        LeapFile list = files.leapFile();
        if (list != null && snapshot.state().isFitToUse()) {
            list.warnIfExpired(Instant.EPOCH.plusNanos(snapshot.timeNanos(now)));
        }
        for (ClockObserver observer : observers) {
            observer.tick(snapshot, status, now, hostOffsetNanos);
        }
        if (settings.steersSystemClock()) {
            systemClock.follow(
                    snapshot,
                    status,
                    now,
                    hostOffsetNanos,
                    settings.policy().steps().thresholdSeconds());
        } else {
            systemClock.leaveAlone(now, hostOffsetNanos);
        }
        storeIfDue(now);
    }

    private void storeIfDue(long now) {
        Memory memory = timekeeper.memory();
        boolean isFirstFrequency = Double.isNaN(stored.frequency()) && !Double.isNaN(memory.frequency());
        if (!memory.equals(stored) && (isFirstFrequency || now - storedLocalNanos >= STORE_NANOS)) {
            stored = memory;
            storedLocalNanos = now;
            files.store(memory);
        }
    }
}
