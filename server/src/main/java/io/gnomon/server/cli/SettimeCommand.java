package io.gnomon.server.cli;

import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.settings.UserError;
import java.lang.management.ManagementFactory;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code gnomon settime}. */
@Command(name = "settime", description = "Set by hand the local time of a server that has no usable source.")
final class SettimeCommand implements Callable<Integer> {
    private static final Instant LATEST = Instant.parse("2150-01-01T00:00:00Z");

    @Mixin
    ControlOptions options = new ControlOptions();

    @Parameters(paramLabel = "TIME", description = "The time now, with its zone, such as 2027-03-01T12:00:00Z.")
    String time = "";

    @Override
    public Integer call() throws InterruptedException {
        // The operator means the moment of pressing Enter, and the JVM has taken a while to start.
        Instant now =
                parse(time).plusMillis(ManagementFactory.getRuntimeMXBean().getUptime());
        return options.run(ControlCommand.SETTIME, now.toString());
    }

    static Instant parse(String text) {
        Instant time;
        try {
            time = OffsetDateTime.parse(text.strip().replace(' ', 'T')).toInstant();
        } catch (DateTimeParseException e) {
            throw new UserError(
                    "\"" + text
                            + "\" is no time with a zone. Write 2027-03-01T12:00:00Z, or 2027-03-01T13:00:00+01:00.",
                    e);
        }
        if (time.isBefore(Instant.EPOCH.plusNanos(Timestamps.EARLIEST_NANOS)) || time.isAfter(LATEST)) {
            throw new UserError("\"" + text + "\" is not between 2026 and 2150. Check the year.");
        }
        return time;
    }
}
