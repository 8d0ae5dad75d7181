package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.List;

/** Reads the files of one import, within limits for them all, since every line stays in memory until the end. */
final class LineReader {
    private static final int MAX_DIRECTIVES = 50_000;
    private static final int MAX_WORDS = 300_000;

    private long directives;
    private long words;
    private long characters;

    /** Any failure is a {@link UserError}. */
    List<Line> read(Path file) {
        return Line.parseAll(file, TextFile.read(file)).map(this::counted).toList();
    }

    private Line counted(Line line) {
        if (line.isTooLong()) {
            throw new UserError(line.place() + ": has more than the limit of " + Line.MAX_WORDS + " words. Split it.");
        }
        directives++;
        words += 1 + line.arguments().size();
        characters += line.text().length();
        if (directives > MAX_DIRECTIVES || words > MAX_WORDS || characters > TextFile.MAX_BYTES) {
            throw new UserError(
                    "%s: takes the import past the limit of %d directives, %d words or %d MiB. Leave long lists of networks to a firewall."
                            .formatted(line.place(), MAX_DIRECTIVES, MAX_WORDS, TextFile.MAX_BYTES >> 20));
        }
        return line;
    }
}
