package io.gnomon.server.directive;

import io.gnomon.core.Internal;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.Value;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** One of chrony's {@code *.sources} files. */
@Internal
public final class SourcesFile {
    private static final Set<String> DIRECTIVES = Set.of("server", "pool", "peer");

    private SourcesFile() {}

    /**
     * The entry of {@code sources} that a line stands for. It is yet to be checked, and its errors name the file and the
     * line. A line that cannot be read, or an option that is left out, costs a warning that names the same.
     */
    public static Optional<SourceEntry> entryOf(Line line, Consumer<String> warnings) {
        try {
            if (TextFile.isGarbled(line.text())) {
                throw new Untranslatable("it " + TextFile.NOT_UTF_8);
            }
            if (!isSource(line)) {
                throw new Untranslatable("this file may hold only server, pool and peer lines");
            }
            if (line.isTooLong()) {
                throw new Untranslatable("it has more than the limit of " + Line.MAX_WORDS + " words");
            }
            SourceLine source = SourceLine.of(line);
            source.differences().forEach(difference -> warnings.accept(line.place() + ": " + difference));
            return Optional.of(new SourceEntry(line.directive(), Value.of(source.entry(), line.file(), line.number())));
        } catch (Untranslatable e) {
            warnings.accept(line.place() + ": the line is ignored: " + e.reason());
            return Optional.empty();
        }
    }

    public static boolean isSource(Line line) {
        return DIRECTIVES.contains(line.directive());
    }
}
