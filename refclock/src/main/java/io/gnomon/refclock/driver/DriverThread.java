package io.gnomon.refclock.driver;

import io.gnomon.core.Internal;
import io.gnomon.linux.Libc;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Steps a driver until told to stop, and publishes its diagnosis. */
public final class DriverThread {
    private static final Logger LOG = LoggerFactory.getLogger(DriverThread.class);
    private static final long DIAGNOSIS_INTERVAL_NANOS = 450_000_000;
    private static final long RETRY_NANOS = 5_000_000_000L;
    private static final Pattern NUMBERS = Pattern.compile("\\d+");

    private final String name;
    private final UnaryOperator<Diagnosis> review;
    private final Thread thread;
    private volatile boolean isStopping;
    private volatile Diagnosis diagnosis = Diagnosis.STARTING;
    private @Nullable String loggedProblem;

    /** The driver is made on the new thread, which then owns it. */
    public DriverThread(String name, Supplier<Driver> driver, SampleSink sink) {
        this(name, driver, sink, UnaryOperator.identity());
    }

    /** @param review adds what has become of the samples; called on any thread */
    @Internal
    public DriverThread(String name, Supplier<Driver> driver, SampleSink sink, UnaryOperator<Diagnosis> review) {
        this.name = name;
        this.review = review;
        thread = Thread.ofPlatform().daemon().name("refclock " + name).unstarted(() -> run(driver, sink));
    }

    /** If the host gives no more threads, the diagnosis says so, and a later call tries again. */
    public void start() {
        if (thread.getState() == Thread.State.NEW) {
            try {
                thread.start();
            } catch (OutOfMemoryError _) {
                publish(Diagnosis.of("no thread can be started for it; raise the limit on tasks, such as TasksMax"));
            }
        }
    }

    public Diagnosis diagnosis() {
        return review.apply(diagnosis);
    }

    /** Returns at once, so that several drivers can wind down together. */
    public void stop() {
        isStopping = true;
        thread.interrupt();
    }

    /** Returns whether the driver let go of its device in time. */
    public boolean awaitStop(Duration patience) {
        try {
            return thread.getState() == Thread.State.NEW || thread.join(patience);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private void run(Supplier<Driver> drivers, SampleSink sink) {
        if (!Libc.isSupported()) {
            publish(Diagnosis.of("reference clocks need Linux on x86-64 or arm64; use NTP servers here"));
            return;
        }
        while (!isStopping) {
            try (Driver driver = drivers.get()) {
                drive(driver, sink);
            } catch (InterruptedException _) {
                return;
            } catch (RuntimeException | Error fault) {
                // Its state is unknown now, so a fresh driver starts over.
                sink.withdraw();
                LOG.debug("{}: the driver failed", name, fault);
                publish(Diagnosis.of("the driver failed and is restarting; please report this: " + fault));
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
    }

    private void drive(Driver driver, SampleSink sink) throws InterruptedException {
        long diagnosedNanos = System.nanoTime() - DIAGNOSIS_INTERVAL_NANOS;
        while (!isStopping) {
            driver.step(sink);
            if (!isStopping && System.nanoTime() - diagnosedNanos >= DIAGNOSIS_INTERVAL_NANOS) {
                diagnosedNanos = System.nanoTime();
                publish(driver.diagnosis());
            }
        }
    }

    private void publish(Diagnosis own) {
        diagnosis = own;
        Diagnosis next = review.apply(own);
        String problem = next.problem();
        // A count of satellites or a baud rate changes all the time, and is no news.
        String gist = problem == null ? "" : NUMBERS.matcher(problem).replaceAll("");
        if (!next.isSettling() && !gist.equals(loggedProblem)) {
            loggedProblem = gist;
            if (problem == null) {
                LOG.info("{}: delivering time", name);
            } else {
                LOG.warn("{}: {}", name, problem);
            }
        }
    }
}
