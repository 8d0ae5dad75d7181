package io.gnomon.server.refclock;

import io.gnomon.core.Internal;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The reference clocks. */
public final class ReferenceClockSettings {
    public static final List<String> KINDS = List.of("gnss", "pps", "shm", "sock", "phc", "gpsd");

    private final List<ClockEntry> clocks;

    private ReferenceClockSettings(List<ClockEntry> clocks) {
        this.clocks = clocks;
    }

    /** Gets the entries of these kinds. A device need not exist yet. */
    public static ReferenceClockSettings read(List<SourceEntry> entries) {
        Map<String, ClockEntry> byAddress = new LinkedHashMap<>();
        Map<String, ClockEntry> byName = new LinkedHashMap<>();
        for (SourceEntry entry : entries) {
            ClockEntry clock = ClockEntry.read(entry);
            if (byAddress.put(clock.device().address(), clock) != null) {
                throw entry.target().error(clock.device().address() + " is a source already. Remove one of the two.");
            }
            if (byName.put(clock.source().name(), clock) != null) {
                throw entry.value()
                        .error("two clocks are named " + clock.source().name() + ". Rename one of them.");
            }
        }
        List<String> lockable = byName.values().stream()
                .filter(clock -> !(clock.device() instanceof Device.Pulse))
                .map(clock -> clock.source().name())
                .toList();
        entries.forEach(entry -> checkLock(entry.value().get("lock"), lockable));
        return new ReferenceClockSettings(List.copyOf(byAddress.values()));
    }

    private static void checkLock(Value lock, List<String> lockable) {
        if (lock.isSet() && !lockable.contains(lock.text())) {
            throw lock.error("no reference clock that tells the time is named \"" + lock.text() + "\". "
                    + (lockable.isEmpty()
                            ? "Add the receiver as a source, with that name."
                            : "Give the receiver that name, or choose from: " + String.join(", ", lockable)));
        }
    }

    /** The device files that the entries name. */
    @Internal
    public List<Path> devices() {
        return clocks.stream().flatMap(clock -> clock.device().files().stream()).toList();
    }

    /** False if there are only bare pulses, or no clocks. */
    @Internal
    public boolean canTellTheSecond() {
        return clocks.stream().anyMatch(clock -> !(clock.device() instanceof Device.Pulse));
    }

    /** The {@code reference-id} of the clock with this name; 0 if it has none. */
    @Internal
    public int referenceId(String name) {
        return clocks.stream()
                .filter(clock -> clock.source().name().equals(name))
                .flatMapToInt(clock -> clock.source().referenceId().stream())
                .findFirst()
                .orElse(0);
    }

    List<ClockEntry> clocks() {
        return clocks;
    }
}
