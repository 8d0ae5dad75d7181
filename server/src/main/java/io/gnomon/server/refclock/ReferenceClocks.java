package io.gnomon.server.refclock;

import io.gnomon.core.Internal;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.Warning;
import io.gnomon.refclock.driver.DriverThread;
import io.gnomon.refclock.health.AlarmText;
import io.gnomon.server.control.ControlLoop;
import io.netty.util.concurrent.Future;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Owns the drivers. Created, configured and closed on the control thread. */
public final class ReferenceClocks implements AutoCloseable {
    /** TAI minus UTC since 2017, for want of a leap file. */
    private static final int USUAL_TAI_OFFSET_SECONDS = 37;

    private static final long STATUS_MILLIS = 1000;
    private static final long CLOSING_NANOS = 350_000_000;

    private final ControlLoop control;
    private final SourceRegistry registry;
    private final Device.Host host;
    private Map<ClockEntry, RunningClock> running = Map.of();
    private @Nullable Future<?> refreshing;
    private volatile List<SourceStatus> status = List.of();

    /** @param taiOffsetSeconds from the leap file, if there is one; called on any thread */
    public ReferenceClocks(
            ControlLoop control,
            SourceRegistry registry,
            @Nullable Path stateDir,
            Supplier<@Nullable Integer> taiOffsetSeconds) {
        this.control = control;
        this.registry = registry;
        host = new Device.Host(stateDir, () -> {
            Integer known = taiOffsetSeconds.get();
            return known == null ? USUAL_TAI_OFFSET_SECONDS : known;
        });
    }

    /** At the start, and on each reload. A clock whose entry has not changed runs on undisturbed. */
    public void configure(ReferenceClockSettings settings) {
        List<DriverThread> ending = new ArrayList<>();
        running.forEach((entry, clock) -> {
            if (!settings.clocks().contains(entry)) {
                ending.add(clock.stop());
                clock.unregister();
            }
        });
        Map<ClockEntry, RunningClock> next = new LinkedHashMap<>();
        for (ClockEntry entry : settings.clocks()) {
            RunningClock kept = running.get(entry);
            next.put(entry, kept != null ? kept : new RunningClock(entry, host, ending, control, registry));
        }
        next.values().forEach(clock -> clock.link(next.values()));
        running = next;
        refresh();
        if (refreshing != null && running.isEmpty()) {
            refreshing.cancel(false);
            refreshing = null;
        } else if (refreshing == null && !running.isEmpty()) {
            refreshing = control.loop()
                    .scheduleWithFixedDelay(this::refresh, STATUS_MILLIS, STATUS_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    /** Any thread. */
    public List<SourceStatus> status() {
        return status;
    }

    /** One for each receiver that has an alarm. Any thread. */
    @Internal
    public List<Warning> warnings() {
        List<Warning> warnings = new ArrayList<>();
        for (SourceStatus source : status) {
            ReceiverStatus receiver = source.receiver();
            if (receiver != null && !receiver.alarms().isEmpty()) {
                warnings.add(new Warning("on-alarm", source.name() + ": " + AlarmText.of(receiver.health()) + "."));
            }
        }
        return warnings;
    }

    /** Waits a moment for the drivers, so that a socket's file is removed and a port is free for a successor. */
    @Override
    public void close() {
        if (refreshing != null) {
            refreshing.cancel(false);
        }
        long deadline = System.nanoTime() + CLOSING_NANOS;
        for (DriverThread thread :
                running.values().stream().map(RunningClock::stop).toList()) {
            thread.awaitStop(Duration.ofNanos(deadline - System.nanoTime()));
        }
    }

    private void refresh() {
        status = running.values().stream().map(RunningClock::status).toList();
    }
}
