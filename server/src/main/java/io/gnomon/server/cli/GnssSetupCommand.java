package io.gnomon.server.cli;

import io.gnomon.linux.Libc;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.serial.BaudSearch;
import io.gnomon.refclock.ublox.SetupFailure;
import io.gnomon.refclock.ublox.TimeMode;
import io.gnomon.refclock.ublox.UbloxSetup;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Table;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gnomon gnss setup}. */
@Command(name = "setup", description = "Show what a u-blox receiver lacks for timing, and with --apply change it.")
final class GnssSetupCommand implements Callable<Integer> {
    private static final String NUMBER = "\\s*([-+]?\\d{1,5}(?:\\.\\d+)?)\\s*";
    private static final Pattern POSITION = Pattern.compile(NUMBER + "," + NUMBER + "," + NUMBER);
    private static final double USUAL_ACCURACY_METRES = 2;

    @Parameters(paramLabel = "DEVICE", description = "The receiver's port, such as /dev/ttyACM0.")
    Path device = Path.of("");

    @Option(names = "--apply", description = "Make the changes, and save them in the receiver.")
    boolean shouldApply;

    @Option(
            names = "--survey-in",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "Have a timing receiver find its position over at least this long, such as 24h.")
    @Nullable
    Duration surveyIn;

    @Option(
            names = "--position",
            paramLabel = "LAT,LON,HEIGHT",
            description =
                    "Give a timing receiver its position: degrees north and east, and metres above the ellipsoid.")
    @Nullable
    String position;

    @Option(
            names = "--accuracy",
            paramLabel = "METRES",
            description = "What the survey must reach, or how good the position is. The default is 2.")
    @Nullable
    Double accuracyMetres;

    @Option(
            names = "--cable-delay",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "The antenna cable's delay, such as 50ns for ten metres.")
    @Nullable
    Duration cableDelay;

    @Option(names = "--baud", paramLabel = "RATE", description = "Try only this baud rate.")
    @Nullable
    String baud;

    @Override
    public Integer call() {
        if (!Libc.isSupported()) {
            throw new UserError("Reference clocks need Linux on x86-64 or arm64.");
        }
        UbloxSetup.Wishes wishes = new UbloxSetup.Wishes(timeMode(), cableDelayNanos());
        try {
            UbloxSetup.run(device.toAbsolutePath(), fixedBaud(), wishes, shouldApply, this::show);
        } catch (DeviceFault | SetupFailure failure) {
            throw new UserError(Objects.requireNonNull(failure.getMessage()), failure);
        }
        if (shouldApply) {
            StandardStreams.out().println("The receiver has these settings now, and has saved them.");
        }
        return 0;
    }

    private void show(UbloxSetup.Findings findings) {
        Table table = new Table("<<<").row("SETTING", "NOW", "CHANGE TO");
        findings.rows().forEach(row -> table.row(row.setting(), row.present(), Objects.toString(row.wanted(), "-")));
        String line = findings.baud() > 0 ? " at " + findings.baud() + " baud" : "";
        StandardStreams.out().println(findings.model() + line + "\n\n" + table);
        if (!shouldApply) {
            boolean isSetUp = findings.rows().stream().allMatch(row -> row.wanted() == null);
            StandardStreams.out()
                    .println(isSetUp ? "Nothing needs to change." : "Nothing was changed. Add --apply to change it.");
        }
    }

    private @Nullable TimeMode timeMode() {
        if (surveyIn != null && position != null) {
            throw new UserError("--survey-in finds the position that --position gives. Use one of the two.");
        }
        if (surveyIn != null) {
            if (surveyIn.toSeconds() < 1) {
                throw new UserError("--survey-in must be a second at least, such as 24h");
            }
            return new TimeMode.SurveyIn(surveyIn.toSeconds(), accuracyMillimetres());
        }
        if (position == null && accuracyMetres != null) {
            throw new UserError("--accuracy is that of a position. Add --survey-in or --position.");
        }
        return position == null ? null : fixed(position);
    }

    private TimeMode fixed(String text) {
        Matcher parts = POSITION.matcher(text);
        if (!parts.matches()) {
            throw new UserError("--position must be latitude,longitude,height, such as 51.4779,-0.0015,92.5");
        }
        return new TimeMode.Fixed(
                (int) Math.round(within("--position's latitude", Double.parseDouble(parts.group(1)), -90, 90) * 1e7),
                (int) Math.round(within("--position's longitude", Double.parseDouble(parts.group(2)), -180, 180) * 1e7),
                (int) Math.round(
                        within("--position's height", Double.parseDouble(parts.group(3)), -1000, 10_000) * 100),
                accuracyMillimetres());
    }

    private long accuracyMillimetres() {
        double metres = Objects.requireNonNullElse(accuracyMetres, USUAL_ACCURACY_METRES);
        if (!(metres >= 0.001 && metres <= 1000)) {
            throw new UserError("--accuracy must be from 0.001 to 1000 metres, not " + metres);
        }
        return Math.round(metres * 1000);
    }

    private @Nullable Integer cableDelayNanos() {
        if (cableDelay != null && cableDelay.toNanos() > Short.MAX_VALUE) {
            throw new UserError("--cable-delay may be 32767ns at most. Give it a unit, such as 50ns for ten metres.");
        }
        return cableDelay == null ? null : (int) cableDelay.toNanos();
    }

    private int fixedBaud() {
        try {
            return baud == null ? 0 : BaudSearch.parse(baud);
        } catch (IllegalArgumentException mistake) {
            throw new UserError("--baud " + mistake.getMessage(), mistake);
        }
    }

    private static double within(String name, double value, int least, int most) {
        if (value < least || value > most) {
            throw new UserError(name + " must be from " + least + " to " + most + ", not " + value);
        }
        return value;
    }
}
