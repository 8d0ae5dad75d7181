package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** chrony's {@code refclock}. */
final class ChronyClocks {
    private static final BigDecimal TAI_MINUS_UTC_SECONDS = BigDecimal.valueOf(37);

    /** chrony adds the jitter that it measures, so a figure below this is no bound. */
    private static final BigDecimal NARROWEST_ACCURACY_SECONDS = new BigDecimal("20e-6");

    /** From here on, the figure is the placeholder that guides give for a receiver's sentences. */
    private static final BigDecimal PLACEHOLDER_SECONDS = new BigDecimal("0.1");

    private final Draft draft;
    private final List<Clock> clocks = new ArrayList<>();

    /** The reference IDs of the clocks that tell a pulse its second. */
    private final Set<String> lockedTo = new HashSet<>();

    /**
     * @param lock the reference ID of the clock that its pulse depends on
     * @param statedSeconds the error that the line allows for, by its precision and delay
     */
    private record Clock(
            Line line,
            String referenceId,
            Optional<String> lock,
            Map<String, Object> entry,
            BigDecimal statedSeconds) {}

    ChronyClocks(Draft draft) {
        this.draft = draft;
    }

    void add(Line line) {
        String driver = line.argument(0).toUpperCase(Locale.ROOT);
        List<String> parameters = new ArrayList<>(List.of(line.argument(1).split(":", -1)));
        String device = parameters.removeFirst();
        Options options = new Options(line, 2, "refid lock");
        if (options.flag("local") || options.whole("rate").orElse(1L) != 1) {
            throw new Untranslatable("gnomon takes only clocks that mark the seconds of UTC");
        }
        Map<String, Object> entry = new LinkedHashMap<>();
        boolean isPulse = options.flag("pps");
        switch (driver) {
            case "SHM" -> {
                entry.put("shm", Line.whole(device));
                take(parameters, "perm=[0-7]{3,4}").ifPresent(mode -> entry.put("permissions", mode));
            }
            case "SOCK" -> {
                entry.put("sock", line.path(device).toString());
                draft.changed(line, "the user gnomon must be able to make this socket; see gps-appliance.md");
            }
            case "PPS" -> pulse(line.path(device), parameters, entry);
            case "PHC" -> {
                if (!device.contains("/")) {
                    throw new Untranslatable("gnomon needs the clock's device, such as /dev/ptp0; ethtool -T names it");
                } else if (parameters.remove("extpps")) {
                    pulse(line.path(device), parameters, entry);
                } else if (isPulse) {
                    throw new Untranslatable(
                            "gnomon takes a PTP clock's whole time; if it keeps UTC or TAI, add { phc = DEVICE }");
                } else {
                    entry.put("phc", line.path(device).toString());
                }
            }
            default -> throw new Untranslatable("gnomon has no such driver");
        }
        offset(options, entry);
        Optional<String> lock = options.word("lock")
                .filter(_ -> entry.containsKey("pps") || isPulse || driver.equals("SOCK"))
                .map(ReferenceClockOptions::referenceId);
        lock.ifPresent(lockedTo::add);
        if (isPulse && driver.equals("SHM")) {
            draft.changed(
                    line, "gnomon takes the samples' whole seconds too; check in gnomon sources that they are right");
        }
        BigDecimal statedSeconds = options.decimal("delay")
                .orElse(BigDecimal.ZERO)
                .divide(BigDecimal.TWO)
                // Some files give ntpd's power of two, such as -20, which is no number of seconds.
                .add(options.decimal("precision").orElse(BigDecimal.ZERO).max(BigDecimal.ZERO));
        ReferenceClockOptions.read(line, options, entry, draft);
        if (!parameters.isEmpty()) {
            draft.changed(line, "left out: " + String.join(", ", parameters));
        }
        String unnamed = (driver.equals("SOCK") ? "SOC" : driver) + clocks.size();
        clocks.add(new Clock(
                line, String.valueOf(entry.getOrDefault("reference-id", unnamed)), lock, entry, statedSeconds));
        draft.source(line, entry);
    }

    void finish() {
        for (Clock clock : clocks) {
            boolean numbersPulses = lockedTo.contains(clock.referenceId);
            if (numbersPulses && clock.entry.remove("no-select") != null) {
                draft.changed(
                        clock.line,
                        "noselect is left out, because only a source that may be followed numbers a pulse;"
                                + " if the pulse fails, gnomon follows this clock with a wide bound");
            }
            if (clock.statedSeconds.signum() > 0) {
                accuracy(clock, numbersPulses);
            }
            clock.lock.ifPresent(referenceId -> lock(clock, referenceId));
        }
    }

    private void lock(Clock pulse, String referenceId) {
        Map<String, Object> receiver = clocks.stream()
                .filter(clock -> clock.referenceId.equals(referenceId) && !clock.entry.containsKey("pps"))
                .map(Clock::entry)
                .findFirst()
                .orElse(null);
        if (clocks.stream().noneMatch(clock -> clock.referenceId.equals(referenceId))) {
            draft.changed(
                    pulse.line,
                    "lock is left out, because no refclock that was carried over has the refid " + referenceId);
        } else if (receiver == null || !pulse.entry.containsKey("pps")) {
            draft.changed(
                    pulse.line, "lock is left out, so the pulse is used even while " + referenceId + " has no fix");
        } else if (receiver.containsKey("reference-id")) {
            receiver.put("name", referenceId);
            pulse.entry.put("lock", referenceId);
        } else {
            // A clock with no name goes by its device.
            Object path = receiver.getOrDefault("sock", receiver.getOrDefault("phc", ""));
            pulse.entry.put("lock", receiver.containsKey("shm") ? "SHM" + receiver.get("shm") : path);
        }
    }

    private void accuracy(Clock clock, boolean numbersPulses) {
        BigDecimal stated = clock.statedSeconds;
        boolean isPlaceholder = stated.compareTo(PLACEHOLDER_SECONDS) >= 0 && !clock.entry.containsKey("phc");
        if (numbersPulses || isPlaceholder || stated.compareTo(NARROWEST_ACCURACY_SECONDS) <= 0) {
            draft.changed(
                    clock.line,
                    "precision and delay are left out: gnomon works out this clock's error bound from its"
                            + " samples; to vouch for a bound yourself, add accuracy");
        } else {
            clock.entry.put("accuracy", stated.min(BigDecimal.ONE));
            draft.changed(
                    clock.line, "precision and delay become accuracy, which gnomon vouches for; check that it is true");
        }
    }

    private static void pulse(Path device, List<String> parameters, Map<String, Object> entry) {
        entry.put("pps", device.toString());
        if (parameters.remove("clear")) {
            entry.put("edge", "clear");
        }
        take(parameters, "pin=\\d+").ifPresent(pin -> entry.put("pin", Line.whole(pin)));
    }

    /** Removes the first NAME=VALUE that matches, and returns its value. */
    private static Optional<String> take(List<String> parameters, String pattern) {
        Optional<String> found =
                parameters.stream().filter(given -> given.matches(pattern)).findFirst();
        found.ifPresent(parameters::remove);
        return found.map(given -> given.substring(given.indexOf('=') + 1));
    }

    /** An offset of about -37 s is how a PTP clock in TAI was declared before chrony had {@code tai}. */
    private static void offset(Options options, Map<String, Object> entry) {
        BigDecimal offset = options.decimal("offset").orElse(BigDecimal.ZERO);
        if (options.flag("tai")) {
            if (!entry.containsKey("phc")) {
                throw new Untranslatable("gnomon converts TAI only from a PTP clock");
            }
            entry.put("timescale", "tai");
        } else if (entry.containsKey("phc")
                && Math.abs(offset.add(TAI_MINUS_UTC_SECONDS).doubleValue()) < 0.5) {
            entry.put("timescale", "tai");
            offset = offset.add(TAI_MINUS_UTC_SECONDS);
        }
        if (offset.signum() != 0) {
            entry.put("offset", offset);
        }
    }
}
