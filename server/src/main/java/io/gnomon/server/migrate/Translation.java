package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The settings that match another daemon's configuration.
 *
 * @param text a settings file, whose comments name each line that was not carried over exactly
 * @param summary for the person at the terminal: every way in which gnomon will behave differently
 */
public record Translation(String text, String summary) {

    /** Reads the file and those that it includes. Resolves no name, and sends nothing. */
    public static Translation of(Path file, @Nullable Dialect stated) {
        Draft draft = new Draft();
        List<Line> top = draft.files.read(file);
        if (top.stream().noneMatch(Dialect::isKnown)) {
            throw new UserError(file + ": holds no directive of chrony or ntpd. Name a chrony.conf or an ntp.conf.");
        }
        List<Line> lines = Includes.expand(top, draft);
        Dialect dialect = Dialect.of(
                file, Stream.concat(top.stream(), lines.stream()).distinct().toList(), stated);
        switch (dialect) {
            case CHRONY -> ChronyDirectives.translate(lines, draft);
            case NTPD, NTPSEC -> NtpdDirectives.translate(lines, dialect, draft);
        }
        draft.setByDefault("state-dir", "/var/lib/gnomon", "");
        Map<String, Object> accepted = Validation.accept(draft);
        SharedDifferences.note(draft);
        Report report = new Report(file, dialect, draft);
        return new Translation(report.text(accepted), report.summary(accepted));
    }
}
