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
import com.google.gson.JsonObject;
import io.gnomon.core.Internal;
import io.gnomon.server.settings.Value;
import io.gnomon.server.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Locale;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One line an event, on standard error. It is set up in code because parsing XML would double the start-up time;
 * {@code -Dlogback.configurationFile} still takes its place.
 */
public final class LogFormat extends ContextAwareBase implements Configurator {
    private static final String OWN_LOGGERS = "io.gnomon";
    private static final boolean IS_JOURNAL = isJournal();

    private static volatile boolean isJson;

    public static void setLevel(String level) {
        ((LoggerContext) LoggerFactory.getILoggerFactory())
                .getLogger(OWN_LOGGERS)
                .setLevel(Level.toLevel(level));
    }

    /** Follows {@code log-format} from the next line on. */
    @Internal
    public static void follow(Value root) {
        isJson = asksForJson(root);
    }

    static boolean asksForJson(Value root) {
        return root.get("log-format").oneOf("text", "json").equals("json");
    }

    /** The line with which a command fails. It goes where the log does, and so must suit the log's reader. */
    @Internal
    public static String failure(String message) {
        return prioritised(
                Level.ERROR,
                isJson
                        ? json(System.currentTimeMillis(), Level.ERROR, message, "")
                        : Printable.line("gnomon: " + message));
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

    /** Children inherit the variable though their output may go elsewhere, so it names the stream's device and inode. */
    private static boolean isJournal() {
        String journal = System.getenv("JOURNAL_STREAM");
        if (journal == null) {
            return false;
        }
        try {
            Map<String, Object> stream = Files.readAttributes(Path.of("/proc/self/fd/2"), "unix:dev,ino");
            return journal.equals(stream.get("dev") + ":" + stream.get("ino"));
        } catch (IOException _) {
            return false;
        }
    }

    /** The journal takes a syslog priority from the start of each line, and strips it. */
    private static String prioritised(Level level, String lines) {
        if (!IS_JOURNAL) {
            return lines;
        }
        int priority = switch (level.toInt()) {
            case Level.ERROR_INT -> 3;
            case Level.WARN_INT -> 4;
            case Level.INFO_INT -> 6;
            default -> 7;
        };
        return lines.replaceAll("(?m)^", "<" + priority + ">");
    }

    private static String text(long millis, Level level, String message, String trace) {
        // Text from the network or a device must not forge a line, or steer a terminal.
        return Instant.ofEpochSecond(millis / 1000) + " " + (level + " ").substring(0, 5) + " "
                + Printable.line(message) + Printable.lines(("\n" + trace).stripTrailing());
    }

    private static String json(long millis, Level level, String message, String trace) {
        JsonObject line = new JsonObject();
        line.addProperty("time", Instant.ofEpochMilli(millis).toString());
        line.addProperty("level", level.toString().toLowerCase(Locale.ROOT));
        line.addProperty("message", message);
        if (!trace.isEmpty()) {
            line.addProperty("trace", trace);
        }
        return Printable.line(line.toString());
    }

    private static final class Line extends LayoutBase<ILoggingEvent> {
        @Override
        public String doLayout(ILoggingEvent event) {
            Level level = event.getLevel();
            String message = event.getFormattedMessage();
            String trace =
                    event.getThrowableProxy() == null ? "" : ThrowableProxyUtil.asString(event.getThrowableProxy());
            String lines = isJson
                    ? json(event.getTimeStamp(), level, message, trace)
                    : text(event.getTimeStamp(), level, message, trace);
            return prioritised(level, lines) + "\n";
        }
    }
}
