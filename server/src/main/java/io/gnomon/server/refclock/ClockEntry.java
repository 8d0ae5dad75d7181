package io.gnomon.server.refclock;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.linux.ipc.UnixDatagramSocket;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.ColdStartRule;
import io.gnomon.refclock.driver.PulseLock;
import io.gnomon.refclock.driver.ReferenceClockFeed;
import io.gnomon.refclock.gpsd.GpsdClient;
import io.gnomon.refclock.pulse.PulseOptions;
import io.gnomon.refclock.receiver.GpsdOptions;
import io.gnomon.refclock.receiver.Precautions;
import io.gnomon.refclock.receiver.ReceiverOptions;
import io.gnomon.refclock.relay.PhcDriver;
import io.gnomon.refclock.serial.BaudSearch;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.Value;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One reference clock as configured. */
record ClockEntry(String kind, Device device, ReferenceClockFeed.Settings source) {
    private static final int LAST_SHM_UNIT = 255;
    private static final int LAST_PIN = 31;

    /** gnomon announces the clock's stratum plus one, and clients take no more than 15. */
    private static final int LAST_STRATUM = 14;

    /** No oscillator that is worth holding over by drifts faster. */
    private static final double MOST_HOLDOVER_PPM = 100;

    private static final String ON_ALARM = "on-alarm";
    private static final String HOLDOVER_PPM = "holdover-ppm";
    private static final String TRUST_LEAP_COUNT = "trust-leap-count";
    private static final List<String> COMMON_KEYS = List.of("name", "reference-id", "stratum", "accuracy");

    static ClockEntry read(SourceEntry entry) {
        Value value = entry.value();
        entry.allowOnly(Stream.concat(COMMON_KEYS.stream(), ownKeys(entry.kind()).stream())
                .toArray(String[]::new));
        SourceOptions options = entry.options(0, 0);
        Calibration calibration = new Calibration(accuracy(value), nanosToSeconds(options.offsetNanos()));
        Device device = switch (entry.kind()) {
            case "gnss" -> receiver(value, calibration);
            case "gpsd" -> gpsd(value, calibration);
            case "pps" -> {
                if (isCarrier(entry.target())) {
                    throw entry.target().error("\"dcd\" is a line of a receiver's port. Add gnss = \"/dev/ttyS0\".");
                }
                yield new Device.Pulse(pulse(value), calibration);
            }
            case "shm" ->
                new Device.Shm(entry.target().integer(0, LAST_SHM_UNIT), ShmPermissions.read(value), calibration);
            case "sock" -> new Device.Sock(socketPath(entry.target()), calibration);
            default -> new Device.Phc(entry.target().path(), timescale(value), calibration);
        };
        if (value.get("ptp4l").isSet()) {
            device = new Device.Ptp(device, socketPath(value.get("ptp4l")));
        }
        return new ClockEntry(
                entry.kind(),
                device,
                new ReferenceClockFeed.Settings(
                        value.get("name").orElse(device.address(), ClockEntry::name),
                        device instanceof Device.Pulse ? SourceRole.PULSE : SourceRole.REFERENCE_CLOCK,
                        options,
                        value.get("stratum").orElse(0, stratum -> stratum.integer(0, LAST_STRATUM)),
                        value.get("reference-id").orElse(OptionalInt.empty(), ClockEntry::referenceId),
                        coldStartScope(value, device),
                        device instanceof Device.Pulse ? lock(value) : null));
    }

    private static List<String> ownKeys(String kind) {
        return switch (kind) {
            case "gnss" ->
                List.of("pps", "edge", "pin", "baud", "serial-delay", TRUST_LEAP_COUNT, ON_ALARM, HOLDOVER_PPM);
            case "gpsd" -> List.of("device", "serial-delay", TRUST_LEAP_COUNT, ON_ALARM, HOLDOVER_PPM);
            case "pps" -> List.of("edge", "pin", "lock", HOLDOVER_PPM);
            case "shm" -> List.of(TRUST_LEAP_COUNT, "ptp4l", ShmPermissions.KEY);
            case "sock" -> List.of(TRUST_LEAP_COUNT);
            default -> List.of("timescale", "ptp4l");
        };
    }

    private static ColdStartRule.Scope coldStartScope(Value value, Device device) {
        if (value.get(TRUST_LEAP_COUNT).orElse(false, Value::bool)) {
            return ColdStartRule.Scope.WAIVED;
        }
        return switch (device) {
            case Device.Receiver _, Device.Gpsd _ -> ColdStartRule.Scope.RECEIVER;
            case Device.Shm _, Device.Sock _ -> ColdStartRule.Scope.RELAY;
            case Device.Pulse _, Device.Phc _, Device.Ptp _ -> ColdStartRule.Scope.WAIVED;
        };
    }

    private static Device receiver(Value value, Calibration calibration) {
        boolean hasPulse = value.get("pps").isSet();
        for (String key : List.of("edge", "pin", HOLDOVER_PPM)) {
            if (!hasPulse && value.get(key).isSet()) {
                throw value.get(key).error("is the " + key + " of a pulse. Add pps, or leave it out.");
            }
        }
        return new Device.Receiver(new ReceiverOptions(
                value.get("gnss").path(),
                value.get("baud").orElse(0, baud -> baud.parsed(BaudSearch::parse)),
                hasPulse ? pulse(value) : null,
                serialDelay(value),
                calibration.offsetSeconds() != 0,
                calibration,
                precautions(value)));
    }

    private static Device gpsd(Value value, Calibration calibration) {
        HostPort address = value.get("gpsd").parsed(text -> HostPort.parse(text, GpsdClient.DEFAULT_PORT));
        Value device = value.get("device");
        if (device.isSet() && !device.text().matches("[ -~]{1,128}")) {
            throw device.error("must be a receiver's name as gpsd gives it, such as \"/dev/ttyACM0\"");
        }
        return new Device.Gpsd(new GpsdOptions(
                address.host(),
                address.port(),
                device.orNull(Value::text),
                serialDelay(value),
                calibration,
                precautions(value)));
    }

    private static Precautions precautions(Value value) {
        boolean dropsOnAlarm = value.get(ON_ALARM)
                .orElse(false, action -> action.oneOf("warn", "drop").equals("drop"));
        return new Precautions(dropsOnAlarm, holdoverDrift(value));
    }

    private static OptionalDouble holdoverDrift(Value value) {
        return value.get(HOLDOVER_PPM)
                .orElse(OptionalDouble.empty(), ppm -> OptionalDouble.of(ppm.number(1e-6, MOST_HOLDOVER_PPM) / 1e6));
    }

    private static PulseLock.@Nullable Options lock(Value value) {
        Value lock = value.get("lock");
        if (!lock.isSet() && value.get(HOLDOVER_PPM).isSet()) {
            throw value.get(HOLDOVER_PPM)
                    .error("counts from the loss of a receiver's fix. Add lock, with the name of that source.");
        }
        return lock.isSet() ? new PulseLock.Options(lock.text(), holdoverDrift(value)) : null;
    }

    private static String name(Value name) {
        if (!name.text().matches("[!-~]{1,64}")) {
            throw name.error("must be 1 to 64 ASCII characters without a space, such as \"roof\"");
        }
        return name.text();
    }

    private static PulseOptions pulse(Value value) {
        Value pps = value.get("pps");
        Value pin = value.get("pin");
        if (!pin.isSet()) {
            return new PulseOptions(isCarrier(pps) ? null : pps.path(), isClearEdge(value));
        }
        if (isCarrier(pps) || pps.path().toString().matches("/dev/pps\\d+|/sys/.*")) {
            throw pin.error(
                    "is a pin of a network card. Give pps the card's clock, such as \"/dev/ptp0\", or leave it out.");
        }
        return new PulseOptions(pps.path(), isClearEdge(value), OptionalInt.of(pin.integer(0, LAST_PIN)));
    }

    private static @Nullable Duration serialDelay(Value value) {
        return value.get("serial-delay").orNull(delay -> Duration.ofNanos(delay.nanos(0, 2)));
    }

    private static boolean isCarrier(Value pps) {
        return pps.text().equalsIgnoreCase(PulseOptions.CARRIER);
    }

    private static boolean isClearEdge(Value value) {
        return value.get("edge")
                .orElse(false, edge -> edge.oneOf("assert", "clear").equals("clear"));
    }

    private static OptionalDouble accuracy(Value value) {
        return value.get("accuracy")
                .orElse(OptionalDouble.empty(), bound -> OptionalDouble.of(nanosToSeconds(bound.nanos(1e-8, 1))));
    }

    private static PhcDriver.Timescale timescale(Value value) {
        return value.get("timescale")
                .orElse(
                        PhcDriver.Timescale.UNSTATED,
                        scale -> scale.oneOf("utc", "tai").equals("tai")
                                ? PhcDriver.Timescale.TAI
                                : PhcDriver.Timescale.UTC);
    }

    private static Path socketPath(Value target) {
        if (target.path().toString().getBytes(StandardCharsets.UTF_8).length > UnixDatagramSocket.LONGEST_PATH) {
            throw target.error("a socket's path may have " + UnixDatagramSocket.LONGEST_PATH
                    + " bytes at most. Choose a shorter one.");
        }
        return target.path();
    }

    private static OptionalInt referenceId(Value id) {
        if (!id.text().matches("[!-~]{1,4}")) {
            throw id.error("must be one to four ASCII characters, such as \"GPS\"");
        }
        return OptionalInt.of(ReferenceId.ofText(id.text()));
    }
}
