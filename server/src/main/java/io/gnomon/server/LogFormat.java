package io.gnomon.server;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import io.gnomon.server.text.Printable;
import java.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One line an event, on standard error. It is set up in code because parsing XML would double the start-up time;
 * {@code -Dlogback.configurationFile} still takes its place.
 */
public final class LogFormat extends ContextAwareBase implements Configurator {
    private static final String OWN_LOGGERS = "io.gnomon";

    public static void setLevel(String level) {
        ((LoggerContext) LoggerFactory.getILoggerFactory())
                .getLogger(OWN_LOGGERS)
                .setLevel(Level.toLevel(level));
    }

    @Override
    public ExecutionStatus configure(LoggerContext context) {
        if (System.getProperty("logback.configurationFile") != null) {
            return ExecutionStatus.INVOKE_NEXT_IF_ANY;
        }
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setLayout(new Line());
        ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
        console.setContext(context);
        console.setTarget("System.err");
        console.setEncoder(encoder);
        console.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(console);
        context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
        context.getLogger(OWN_LOGGERS).setLevel(Level.INFO);
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }

    private static final class Line extends LayoutBase<ILoggingEvent> {
        @Override
        public String doLayout(ILoggingEvent event) {
            // Text from the network or a device must not forge a line, or steer a terminal.
            String message = Printable.line(event.getFormattedMessage());
            String trace =
                    event.getThrowableProxy() == null ? "" : ThrowableProxyUtil.asString(event.getThrowableProxy());
            return Instant.ofEpochSecond(event.getTimeStamp() / 1000) + " " + (event.getLevel() + " ").substring(0, 5)
                    + " " + message + "\n" + Printable.lines(trace);
        }
    }
}
