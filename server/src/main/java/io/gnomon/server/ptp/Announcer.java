package io.gnomon.server.ptp;

import io.gnomon.core.Internal;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.refclock.ptp.Ptp4l;
import io.gnomon.server.inspect.LocalProcess;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what ptp4l announces in step with the clock. It reads ptp4l's settings each time, so a ptp4l that has restarted
 * is told again. The main thread configures and closes it.
 */
@Internal
public final class Announcer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Announcer.class);
    private static final Duration INTERVAL = Duration.ofSeconds(1);
    private static final Duration CLOSING_PATIENCE = Duration.ofSeconds(2);

    private final StatusProvider status;
    private final ToDoubleFunction<Duration> boundSecondsAfter;
    private final Part part;
    private volatile @Nullable Path wanted;
    private volatile @Nullable Integer clockClass;

    // The part's own.
    private final Grading grading = new Grading();
    private @Nullable Ptp4l ptp4l;

    /** @param boundSecondsAfter what the error bound will have grown to; called by one thread at a time */
    public Announcer(StatusProvider status, ToDoubleFunction<Duration> boundSecondsAfter, Parts parts) {
        this.status = status;
        this.boundSecondsAfter = boundSecondsAfter;
        part = parts.add("ptp4l.socket", "The link to ptp4l", this::update);
    }

    /** @param socket null for none */
    public void configure(@Nullable Path socket) {
        if (socket != null || wanted != null) {
            wanted = socket;
            part.runNow();
        }
    }

    /** What ptp4l has been told; null if there is none, or it cannot be reached. Any thread. */
    public @Nullable Integer clockClass() {
        return clockClass;
    }

    private void update() {
        Path socket = wanted;
        if (ptp4l != null && !ptp4l.socket().equals(socket)) {
            withdraw();
        }
        if (socket != null) {
            part.wakeAfter(INTERVAL);
            ptp4l = ptp4l == null ? new Ptp4l(socket) : ptp4l;
            tell(ptp4l);
        }
    }

    private void tell(Ptp4l target) {
        Integer before = clockClass;
        try {
            int told = target.announce(old -> grading.grade(old, facts(), System.nanoTime()))
                    .clockClass();
            clockClass = told;
            if (before == null || before != told) {
                LOG.info("ptp4l has clock class {}", told);
            }
        } catch (IOException e) {
            clockClass = null;
            throw new UserError("ptp4l is not told how good the clock is: " + e.getMessage() + ".", e);
        }
        if (!status.steersSystemClock() && facts().isHostClockAstray()) {
            throw new UserError("ptp4l has clock class 52, since the host's clock, which it serves, is too far from"
                    + " gnomon's. Turn on clock.steer-system-clock.");
        }
    }

    private Grading.Facts facts() {
        return new Grading.Facts(
                status.now(),
                boundSecondsAfter.applyAsDouble(INTERVAL),
                status.readiness(),
                status.clock().taiOffsetSeconds());
    }

    private void withdraw() {
        Ptp4l left = ptp4l;
        boolean wasTold = clockClass != null;
        ptp4l = null;
        clockClass = null;
        try {
            if (left != null) {
                LOG.info(
                        "ptp4l is left with clock class {}",
                        left.announce(Grading::untraceable).clockClass());
            }
        } catch (IOException e) {
            if (wasTold) {
                LOG.warn("ptp4l may go on announcing its last clock class: {}", e.getMessage());
            }
        }
    }

    /** After a take-over the class is left alone, since even a second of 248 would have the clients change masters. */
    @Override
    public void close() {
        Path socket = wanted;
        if (socket != null) {
            part.close(hasSuccessor(socket) ? () -> {} : this::withdraw);
            part.awaitEnd(CLOSING_PATIENCE);
        } else {
            part.close(this::withdraw);
        }
    }

    private static boolean hasSuccessor(Path socket) {
        try {
            return LocalProcess.mayHaveRivals()
                    && LocalProcess.all().stream()
                            .anyMatch(other ->
                                    other.pid() != ProcessHandle.current().pid()
                                            && other.isTrusted()
                                            && !other.introduction().isWaiting()
                                            && socket.toString()
                                                    .equals(other.introduction().ptp4lSocket()));
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            return false;
        }
    }
}
