package io.gnomon.server.refclock;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.driver.DriverThread;
import io.gnomon.refclock.driver.PulseLock;
import io.gnomon.refclock.driver.ReferenceClockFeed;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.server.control.ControlLoop;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;

/** One driver's thread and its line to the timekeeper. Control thread only, apart from the sink. */
final class RunningClock {
    private static final Duration HANDOVER_PATIENCE = Duration.ofSeconds(2);

    private final ClockEntry entry;
    private final ControlLoop control;
    private final ReferenceClockFeed feed;
    private final DriverThread thread;
    private boolean isStopped;

    /** @param predecessors drivers that are winding down, and may still hold the device */
    RunningClock(
            ClockEntry entry,
            Device.Host host,
            List<DriverThread> predecessors,
            ControlLoop control,
            SourceRegistry registry) {
        this.entry = entry;
        this.control = control;
        feed = new ReferenceClockFeed(entry.source(), registry, control.clocks());
        Supplier<Driver> driver = () -> {
            predecessors.forEach(predecessor -> predecessor.awaitStop(HANDOVER_PATIENCE));
            return entry.device().driver(host);
        };
        thread = new DriverThread(entry.source().name(), driver, new Sink(), feed::review);
        thread.start();
    }

    /** Also starts a driver for which there was no thread before. */
    SourceStatus status() {
        thread.start();
        Diagnosis diagnosis = thread.diagnosis();
        return new SourceStatus(
                entry.source().name(),
                entry.kind(),
                entry.device().address(),
                Authentication.NONE,
                feed.reach(),
                feed.poll(),
                diagnosis.problem(),
                feed.estimate(),
                diagnosis.receiver());
    }

    /** Finds the source that a locked pulse names. A reload may have replaced it. */
    void link(Collection<RunningClock> all) {
        PulseLock.Options lock = entry.source().lock();
        for (RunningClock other : all) {
            if (lock != null && other.entry.source().name().equals(lock.name())) {
                feed.lockTo(other.feed);
            }
        }
    }

    /** Returns the thread, which ends soon after. */
    DriverThread stop() {
        isStopped = true;
        thread.stop();
        return thread;
    }

    void unregister() {
        feed.close();
    }

    /** Crosses from the driver's thread to the control thread. */
    private final class Sink implements SampleSink {
        @Override
        public void sample(Sample sample) {
            hand(() -> feed.sample(sample));
        }

        @Override
        public void sampleWithoutLeapCount(Sample sample) {
            hand(() -> feed.sampleWithoutLeapCount(sample));
        }

        @Override
        public void pulse(Sample sample) {
            hand(() -> feed.pulse(sample));
        }

        @Override
        public void holdover(Sample sample) {
            hand(() -> feed.holdover(sample));
        }

        @Override
        public void distrust() {
            hand(feed::distrust);
        }

        @Override
        public void noFix() {
            hand(feed::noFix);
        }

        @Override
        public void withdraw() {
            hand(feed::withdraw);
        }

        private void hand(Runnable task) {
            try {
                control.loop().execute(() -> {
                    if (!isStopped) {
                        task.run();
                    }
                });
            } catch (RejectedExecutionException _) {
                // The server is shutting down.
            }
        }
    }
}
