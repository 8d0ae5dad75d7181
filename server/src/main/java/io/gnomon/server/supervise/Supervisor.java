package io.gnomon.server.supervise;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.Readiness;
import io.gnomon.server.parts.Parts;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Whoever watches over this process. The main thread calls every method. */
public final class Supervisor {
    private static final Duration READY_FILE_INTERVAL = Duration.ofSeconds(1);

    /** So that two notices may be late. */
    private static final int NOTICES_PER_WATCHDOG_PERIOD = 3;

    private final ServiceNotices notices;
    private final @Nullable ReadyFile readyFile;
    private final @Nullable Duration watchdog;
    private boolean isServing;
    private String status = "";

    /** @param notifySocket the value of {@code NOTIFY_SOCKET}, or empty */
    public Supervisor(String notifySocket, @Nullable Path readyFile) {
        this(Map.of("NOTIFY_SOCKET", notifySocket), readyFile, new Parts());
    }

    @Internal
    public Supervisor(Map<String, String> environment, @Nullable Path readyFile, Parts parts) {
        notices = new ServiceNotices(environment.getOrDefault("NOTIFY_SOCKET", ""));
        this.readyFile = readyFile == null ? null : new ReadyFile(readyFile, parts);
        String micros = environment.getOrDefault("WATCHDOG_USEC", "");
        watchdog = micros.matches("[1-9]\\d{0,15}") ? Duration.of(Long.parseLong(micros), ChronoUnit.MICROS) : null;
    }

    /** How often {@link #report} and {@link #alive} should be called. */
    @Internal
    public Duration interval(Duration longest) {
        return Collections.min(List.of(
                longest,
                readyFile == null ? longest : READY_FILE_INTERVAL,
                watchdog == null ? longest : watchdog.dividedBy(NOTICES_PER_WATCHDOG_PERIOD)));
    }

    /** Holds off systemd's watchdog, if it has one. */
    @Internal
    public void alive() {
        if (watchdog != null) {
            notices.send("WATCHDOG=1");
        }
    }

    /** The ports are bound. A start does not wait for sources, which may be out of reach for hours. */
    public void serving() {
        isServing = true;
        notices.send("READY=1");
    }

    /** Call it about once a second. */
    public void report(ClockReading clock) {
        report(clock, Readiness.UNLIMITED);
    }

    @Internal
    public void report(ClockReading clock, Readiness readiness) {
        if (readyFile != null) {
            readyFile.update(isServing && readiness.isReady(clock));
        }
        String objection = readiness.objection(clock);
        String current = clock.state().name().toLowerCase(Locale.ROOT)
                + (clock.state().isFitToUse() ? ", stratum " + clock.stratum() : "")
                + (objection == null ? "" : "; " + objection);
        if (!current.equals(status)) {
            status = current;
            notices.send("STATUS=" + current);
        }
        notices.flush();
    }

    /** Brackets a reload, whether or not the new settings are taken. */
    public void whileReloading(Runnable reload) {
        if (isServing) {
            // On Linux, nanoTime is CLOCK_MONOTONIC.
            notices.send("RELOADING=1\nMONOTONIC_USEC=" + System.nanoTime() / 1000);
        }
        reload.run();
        if (isServing) {
            notices.send("READY=1");
        }
    }

    public void stopping() {
        isServing = false;
        notices.send("STOPPING=1");
        if (readyFile != null) {
            readyFile.close();
        }
    }
}
