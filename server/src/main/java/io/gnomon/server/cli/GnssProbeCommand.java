package io.gnomon.server.cli;

import static io.gnomon.core.Units.secondsToMicros;
import static io.gnomon.core.Units.secondsToMillis;
import static java.util.Objects.requireNonNull;

import com.typesafe.config.ConfigUtil;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.Libc;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.pulse.PulseOptions;
import io.gnomon.refclock.receiver.ReceiverOptions;
import io.gnomon.refclock.receiver.ReceiverProbe;
import io.gnomon.refclock.serial.BaudSearch;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gnomon gnss probe}. */
@Command(
        name = "probe",
        description = "Find a receiver's baud rate and protocol, and say what is wrong or print the setting to use.")
final class GnssProbeCommand implements Callable<Integer> {
    @Parameters(paramLabel = "DEVICE", description = "The serial port, such as /dev/ttyACM0. Nothing is written to it.")
    Path device = Path.of("");

    @Option(
            names = "--pps",
            paramLabel = "PULSE",
            description =
                    "A PPS device, a file like /sys/class/pps/pps0/assert, dcd, or a card's clock like /dev/ptp0.")
    @Nullable
    Path pps;

    @Option(
            names = "--edge",
            paramLabel = "EDGE",
            description = "The edge that begins the second: assert (the default) or clear.")
    String edge = "assert";

    @Option(
            names = "--pin",
            paramLabel = "NUMBER",
            description = "The card's pin that has the pulse. The default is 0.")
    @Nullable
    Integer pin;

    @Option(names = "--baud", paramLabel = "RATE", description = "Try only this baud rate.")
    @Nullable
    String baud;

    @Override
    public Integer call() throws InterruptedException {
        if (!Libc.isSupported()) {
            throw new UserError("Reference clocks need Linux on x86-64 or arm64.");
        }
        ReceiverOptions options = new ReceiverOptions(device.toAbsolutePath(), fixedBaud(), pulse(), null, false);
        ReceiverProbe.Result result = ReceiverProbe.run(options, HostClocks.open());
        Diagnosis diagnosis = result.diagnosis();
        ReceiverStatus receiver = requireNonNull(diagnosis.receiver());
        String speed = receiver.baud() > 0 ? " at " + receiver.baud() + " baud" : "";
        if (receiver.condition() == Condition.UNSUPPORTED_PROTOCOL) {
            line("Line", (receiver.protocol().isEmpty() ? "unknown" : receiver.protocol()) + speed);
        } else if (receiver.baud() > 0 || !receiver.protocol().isEmpty()) {
            line("Line", (receiver.protocol().isEmpty() ? "NMEA" : receiver.protocol()) + speed);
            String inView = receiver.satellites().isEmpty()
                    ? "none listed"
                    : receiver.satellites().size() + " in view";
            line("Satellites", inView + ", " + receiver.satellitesUsed() + " used");
        }
        if (receiver.condition() == Condition.LOCKED && options.pulse() != null) {
            line(
                    "Pulse",
                    String.format(
                            Locale.ROOT,
                            "jitter %.1f us; the sentences begin %.0f ms after it",
                            secondsToMicros(receiver.pulseJitterSeconds()),
                            secondsToMillis(receiver.serialDelaySeconds())));
        }
        if (receiver.rolloverCorrected()) {
            line("Date", "a multiple of 1024 weeks early, which gnomon corrects");
        }
        line("Condition", receiver.condition().name().toLowerCase(Locale.ROOT).replace('_', ' '));
        if (diagnosis.problem() != null) {
            line("Problem", diagnosis.problem());
            return 1;
        }
        if (result.coldStart() != null) {
            line("Cold start", result.coldStart());
        }
        printSetting(options, receiver.baud());
        return 0;
    }

    private static void printSetting(ReceiverOptions options, int foundBaud) {
        PulseOptions pulse = options.pulse();
        String setting = "gnss = " + ConfigUtil.quoteString(options.device().toString());
        if (pulse != null) {
            setting += ", pps = " + ConfigUtil.quoteString(Objects.toString(pulse.path(), PulseOptions.CARRIER))
                    + (pulse.pin().isPresent() ? ", pin = " + pulse.pin().getAsInt() : "")
                    + (pulse.isClearEdge() ? ", edge = clear" : "");
        }
        StandardStreams.out()
                .println("\nsources = [{ " + setting + (foundBaud > 0 ? ", baud = " + foundBaud : "") + " }]");
        if (pulse == null) {
            StandardStreams.out()
                    .println(
                            "# The sentences alone are good to 0.9 s. If there is a pulse, probe with --pps /dev/pps0 or --pps dcd.");
        }
    }

    private int fixedBaud() {
        try {
            return baud == null ? 0 : BaudSearch.parse(baud);
        } catch (IllegalArgumentException mistake) {
            throw new UserError("--baud " + mistake.getMessage(), mistake);
        }
    }

    private @Nullable PulseOptions pulse() {
        if (!List.of("assert", "clear").contains(edge)) {
            throw new UserError("--edge must be assert or clear, not \"" + edge + "\"");
        }
        boolean isCarrier = pps != null && pps.toString().equalsIgnoreCase(PulseOptions.CARRIER);
        if (pin != null && (pps == null || isCarrier || pin < 0)) {
            throw new UserError("--pin takes a number from 0 up, and needs a card's clock, such as --pps /dev/ptp0");
        }
        if (pps == null) {
            return null;
        }
        if (pin != null) {
            return new PulseOptions(pps.toAbsolutePath(), edge.equals("clear"), OptionalInt.of(pin));
        }
        return new PulseOptions(isCarrier ? null : pps.toAbsolutePath(), edge.equals("clear"));
    }

    private static void line(String label, String text) {
        StandardStreams.out().printf("%-12s%s%n", label, text);
    }
}
