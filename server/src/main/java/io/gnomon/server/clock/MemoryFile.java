package io.gnomon.server.clock;

import static io.gnomon.core.Units.fromPpm;
import static io.gnomon.core.Units.toPpm;

import io.gnomon.core.sync.Memory;
import io.gnomon.server.files.StateFile;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Keeps the timekeeper's memory in the state folder. The file gives the oscillator's error, as status does. */
final class MemoryFile {
    private static final String HEADING = "gnomon-clock 1";
    private static final Pattern CONTENT =
            Pattern.compile(HEADING + "\nfrequency-ppm (unknown|[-+]?\\d{1,6}\\.\\d+)\nlast-time (\\S+)\n*");

    private final StateFile file;
    private final RateFile rate;

    MemoryFile(Path stateFolder) {
        file = new StateFile(stateFolder.resolve("clock"), "a restart must learn the frequency again");
        rate = new RateFile(stateFolder, RateFile.bootId());
    }

    Memory load() {
        Memory kept = file.load(MemoryFile::decode).orElse(Memory.NONE);
        return new Memory(kept.frequency(), kept.lastTimeNanos(), rate.load());
    }

    /** Writes only what the folder lacks, and throws a {@link UserError} if that, or a later write, cannot be done. */
    void store(Memory memory) {
        file.checkFolder();
        if (!memory.equals(Memory.NONE)) {
            file.store(encode(memory));
            rate.store(memory.proved());
        }
    }

    private static Memory decode(String text) throws ParseException {
        Matcher content = CONTENT.matcher(text);
        if (!content.matches()) {
            throw new ParseException("it is damaged or not in the format \"" + HEADING + "\"", 0);
        }
        double frequencyError =
                content.group(1).equals("unknown") ? Double.NaN : fromPpm(Double.parseDouble(content.group(1)));
        try {
            return new Memory(
                    -frequencyError, ChronoUnit.NANOS.between(Instant.EPOCH, Instant.parse(content.group(2))));
        } catch (DateTimeException | ArithmeticException e) {
            throw new ParseException("its last-time is no usable date", content.start(2));
        }
    }

    private static String encode(Memory memory) {
        String frequencyError = Double.isNaN(memory.frequency())
                ? "unknown"
                : String.format(Locale.ROOT, "%.6f", toPpm(-memory.frequency()));
        return HEADING + "\nfrequency-ppm " + frequencyError + "\nlast-time "
                + Instant.EPOCH.plusNanos(memory.lastTimeNanos()) + "\n";
    }
}
