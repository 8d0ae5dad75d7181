package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the files of one import, within limits for them all, since every line stays in memory until the end. */
final class LineReader {
    private static final int MAX_DIRECTIVES = 50_000;
    private static final int MAX_WORDS = 300_000;

    /** Of Jinja, Go, ERB or the shell. */
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{[{%]|<%|^\\$");

    private long directives;
    private long words;
    private long characters;

    /** Any failure is a {@link UserError}. */
    List<Line> read(Path file) {
        return parse(file, TextFile.read(file));
    }

    List<Line> parse(Path file, String text) {
        return Line.parseAll(file, text).map(this::counted).toList();
    }

    Line counted(Line line) {
        if (line.isTooLong()) {
            throw new UserError(line.place() + ": has more than the limit of " + Line.MAX_WORDS + " words. Split it.");
        }
        if (PLACEHOLDER.matcher(line.text()).find()) {
            throw new UserError(line.place() + ": holds a template's placeholder, which may stand for rules that keep"
                    + " clients out. Import the file that the template makes.");
        }
        if (TextFile.isGarbled(line.text())) {
            throw new UserError(line.place() + ": " + TextFile.NOT_UTF_8);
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
