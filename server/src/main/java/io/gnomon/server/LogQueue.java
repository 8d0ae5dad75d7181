package io.gnomon.server;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import io.gnomon.core.Internal;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stands before the log's appenders while a server runs, so that logging never waits. Logback's {@code AsyncAppender} can
 * also drop lines, but it neither counts them nor notices that its writer is held up or failing.
 */
@Internal
public final class LogQueue implements AutoCloseable {
    static final int CAPACITY = 1024;

    private static final Duration LAST_LINES_PATIENCE = Duration.ofMillis(400);

    private final LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
    private final ch.qos.logback.classic.Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
    private final List<Appender<ILoggingEvent>> appenders = new ArrayList<>();
    private final BlockingQueue<ILoggingEvent> waiting = new ArrayBlockingQueue<>(CAPACITY);
    private final AtomicLong dropped = new AtomicLong();
    private final AtomicLong droppedWarnings = new AtomicLong();
    private final PrintStream formerErrors = System.err;
    private final Errors errors = new Errors(formerErrors);
    private final Inlet inlet = new Inlet();
    private final Part part;

    /** Call it before any other thread logs. */
    public LogQueue(Parts parts) {
        part = parts.add("log", "The log", this::write);
        System.setErr(errors);
        root.iteratorForAppenders().forEachRemaining(appenders::add);
        appenders.forEach(root::detachAppender);
        inlet.start();
        root.addAppender(inlet);
    }

    private void write() {
        // No more than wait now, since an attempt that never ended would count as held up.
        for (int left = waiting.size(); left > 0; left--) {
            write(waiting.element());
            waiting.remove();
        }
        long warnings = droppedWarnings.get();
        long lines = dropped.get();
        if (lines > 0) {
            String text =
                    "%d lines of the log were dropped, %d of them warnings or errors, since it could not be written"
                            .formatted(lines, warnings);
            write(new LoggingEvent(LogQueue.class.getName(), root, Level.WARN, text, null, null));
            dropped.addAndGet(-lines);
            droppedWarnings.addAndGet(-warnings);
        }
    }

    private void write(ILoggingEvent event) {
        appenders.forEach(appender -> appender.doAppend(event));
        if (errors.hasFailed()) {
            throw new UserError(
                    "The log cannot be written, since standard error is closed or its disk is full. Make room,"
                            + " or restart what reads it. The first " + CAPACITY + " lines wait in memory.");
        }
    }

    /** If the log is held up, its last lines are lost, and threads that still log go on not waiting. */
    @Override
    public void close() {
        part.close(() -> {
            write();
            appenders.forEach(root::addAppender);
            root.detachAppender(inlet);
            System.setErr(formerErrors);
        });
        part.awaitEnd(LAST_LINES_PATIENCE);
    }

    private final class Inlet extends UnsynchronizedAppenderBase<ILoggingEvent> {
        @Override
        protected void append(ILoggingEvent event) {
            event.prepareForDeferredProcessing();
            if (!waiting.offer(event)) {
                dropped.incrementAndGet();
                if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
                    droppedWarnings.incrementAndGet();
                }
            }
            part.wake();
        }
    }

    /** Standard error. Java's own hides a failed write, or once asked goes on reporting it for ever. */
    private static final class Errors extends PrintStream {
        Errors(PrintStream former) {
            super(new FileOutputStream(FileDescriptor.err), true, former.charset());
        }

        boolean hasFailed() {
            boolean hasFailed = checkError();
            clearError();
            return hasFailed;
        }
    }
}
