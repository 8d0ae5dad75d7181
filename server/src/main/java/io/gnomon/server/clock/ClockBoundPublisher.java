package io.gnomon.server.clock;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.device.ClockStepTimer;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps {@code clockbound-file} up to date. The control thread makes the records, and a {@link Part} writes them: a store
 * to a mapped file can wait for the disk, and is a fault if the file has been cut short.
 */
final class ClockBoundPublisher implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ClockBoundPublisher.class);
    private static final int CLOSING_CHECK_MILLIS = 2000;

    private final Path path;
    private final Runnable onStep;
    private final HostErrorBound bound = new HostErrorBound();
    private final Part part;
    private volatile ClockBoundRecord latest = ClockBoundRecord.UNKNOWN;
    private volatile boolean isClosed;

    // The part's own.
    private @Nullable ClockBoundFile file;
    private @Nullable Thread stepWatcher;

    private ClockBoundPublisher(Path path, Parts parts, Runnable onStep) {
        this.path = path;
        this.onStep = onStep;
        part = parts.add("clockbound-file", "The ClockBound file", this::write);
    }

    /** @param onStep runs on a thread of the publisher's as soon as a step has made the latest record wrong */
    static ClockBoundPublisher start(Path path, Parts parts, Runnable onStep) {
        ClockBoundPublisher publisher = new ClockBoundPublisher(path, parts, onStep);
        publisher.part.wake();
        return publisher;
    }

    void publish(ClockSnapshot served, HostClocks clocks, double slewRateLimit) {
        long coarseNanos = clocks.coarseMonotonicNanos();
        long hostOffsetNanos = clocks.hostOffsetNanos();
        latest = bound.update(served, coarseNanos, clocks.localNanos(), hostOffsetNanos, slewRateLimit);
        part.wake();
    }

    /** Clients soon find the status unknown. */
    @Override
    public void close() {
        isClosed = true;
        part.close(this::closeFile);
    }

    private void write() {
        if (file != null && !file.isIntact()) {
            LOG.warn("clockbound-file: {} has been removed, replaced or cut short", path);
            closeFile();
        }
        try {
            if (stepWatcher == null || !stepWatcher.isAlive()) {
                // With no thread to watch for steps, one could make the published bound wrong, so withdraw it first.
                closeFile();
                stepWatcher = watchSteps();
            }
            if (file == null) {
                file = ClockBoundFile.open(path);
                LOG.info("Publishing the error bound of the host's clock in {}", path);
            }
            file.write(latest);
        } catch (IOException e) {
            throw new UserError("clockbound-file: " + path + " is not being written: " + e.getMessage(), e);
        }
    }

    private void closeFile() {
        ClockBoundFile former = file;
        file = null;
        if (former != null) {
            former.close();
        }
    }

    private Thread watchSteps() throws IOException {
        ClockStepTimer steps;
        try {
            steps = new ClockStepTimer();
        } catch (SystemCallException e) {
            throw new IOException(
                    "steps of the clock cannot be watched for (" + e.getMessage() + "). Allow gnomon the timerfd calls",
                    e);
        }
        try {
            return Thread.ofPlatform().name("clockbound").daemon().start(() -> awaitSteps(steps));
        } catch (OutOfMemoryError e) {
            steps.close();
            throw e;
        }
    }

    private void awaitSteps(ClockStepTimer steps) {
        try (steps) {
            while (!isClosed) {
                if (steps.awaitStep(CLOSING_CHECK_MILLIS) && !isClosed) {
                    onStep.run();
                }
            }
        } catch (SystemCallException e) {
            LOG.debug("The watch for steps has ended, and the next record starts another", e);
        }
    }
}
