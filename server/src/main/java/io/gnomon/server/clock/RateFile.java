package io.gnomon.server.clock;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.proof.Recollection;
import io.gnomon.server.files.StateFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Keeps the proved rate for the next process of the same boot, so that holdover does not start again from nothing. */
final class RateFile {
    private static final String HEADING = "gnomon-rate 1";
    private static final Pattern CONTENT = Pattern.compile(HEADING
            + "\nboot (\\S+)\ncounter-ns (\\S+)\noffset-ns (\\S+) (\\S+)\nrate (\\S+) (\\S+)\nstability (\\S+)\n*");

    private record Stored(String bootId, Recollection proved) {}

    private final StateFile file;
    private final @Nullable String bootId;

    /** @param bootId null if boots cannot be told apart, and then nothing is kept */
    RateFile(Path stateFolder, @Nullable String bootId) {
        file = new StateFile(stateFolder.resolve("rate"), "a restart must prove the counter's rate again");
        this.bootId = bootId;
    }

    /** Null off Linux. */
    static @Nullable String bootId() {
        try {
            return Files.readString(Path.of("/proc/sys/kernel/random/boot_id")).strip();
        } catch (IOException e) {
            return null;
        }
    }

    @Nullable
    Recollection load() {
        return file.load(RateFile::decode)
                .filter(stored -> stored.bootId().equals(bootId))
                .map(Stored::proved)
                .orElse(null);
    }

    void store(@Nullable Recollection proved) {
        if (bootId != null && proved != null) {
            file.store(String.join(
                    "\n",
                    HEADING,
                    "boot " + bootId,
                    "counter-ns " + proved.localNanos(),
                    "offset-ns " + proved.interval().lowNanos() + " "
                            + proved.interval().highNanos(),
                    "rate " + proved.rate().lowest() + " " + proved.rate().highest(),
                    "stability " + proved.stability() + "\n"));
        }
    }

    private static Stored decode(String text) throws ParseException {
        Matcher content = CONTENT.matcher(text);
        if (!content.matches()) {
            throw new ParseException("it is damaged or not in the format \"" + HEADING + "\"", 0);
        }
        try {
            return new Stored(
                    content.group(1),
                    new Recollection(
                            new Interval(Long.parseLong(content.group(3)), Long.parseLong(content.group(4))),
                            Long.parseLong(content.group(2)),
                            new Rate(Double.parseDouble(content.group(5)), Double.parseDouble(content.group(6))),
                            Double.parseDouble(content.group(7))));
        } catch (IllegalArgumentException e) {
            throw new ParseException("one of its numbers is damaged", 0);
        }
    }
}
