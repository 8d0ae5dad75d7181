package io.gnomon.server.cli;

import io.gnomon.server.migrate.Dialect;
import io.gnomon.server.migrate.Translation;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gnomon import}. */
@Command(
        name = "import",
        description =
                "Print the settings that match the file of chrony, ntpd, OpenNTPD, ntpd-rs or systemd-timesyncd, and list every way in which gnomon will behave differently.")
final class ImportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE", description = "The configuration. The files that it includes are read too.")
    Path file = Path.of("");

    @Option(
            names = "--from",
            paramLabel = "DAEMON",
            description = "chrony, ntpd, ntpsec, openntpd, ntpd-rs or timesyncd. Default: as the file shows.")
    @Nullable
    String from;

    @Override
    public Integer call() {
        Dialect dialect = switch (from == null ? "" : from.toLowerCase(Locale.ROOT)) {
            case "" -> null;
            case "chrony", "chronyd" -> Dialect.CHRONY;
            case "ntp", "ntpd" -> Dialect.NTPD;
            case "ntpsec" -> Dialect.NTPSEC;
            case "openntpd" -> Dialect.OPENNTPD;
            case "ntpd-rs" -> Dialect.NTPD_RS;
            case "timesyncd", "systemd-timesyncd" -> Dialect.TIMESYNCD;
            default ->
                throw new UserError(
                        "--from: \"" + from
                                + "\" is not a daemon that gnomon knows. Say chrony, ntpd, ntpsec, openntpd, ntpd-rs or timesyncd.");
        };
        Translation translation = Translation.of(file, dialect);
        if (!StandardStreams.printUtf8(translation.text())) {
            throw new UserError("The settings could not be written. Check the space on the disk.");
        }
        StandardStreams.err().println(translation.summary());
        return 0;
    }
}
