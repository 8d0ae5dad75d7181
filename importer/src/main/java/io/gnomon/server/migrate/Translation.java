package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.settings.TextFile;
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
        Dialect dialect = translate(file, stated, draft);
        draft.setByDefault("state-dir", "/var/lib/gnomon", "");
        Map<String, Object> accepted = Validation.accept(draft);
        SharedDifferences.note(dialect, draft);
        Report report = new Report(file, dialect, draft);
        return new Translation(report.text(accepted), report.summary(accepted));
    }

    private static Dialect translate(Path file, @Nullable Dialect stated, Draft draft) {
        String text = TextFile.read(file);
        Dialect sectioned = stated == null ? Recognition.ofSections(file, text).orElse(null) : stated;
        if (sectioned == Dialect.NTPD_RS) {
            NtpdRsTables.translate(TomlSection.parse(file, text), draft);
            return Dialect.NTPD_RS;
        }
        if (sectioned == Dialect.TIMESYNCD) {
            TimesyncdSettings.translate(TimesyncdFiles.read(file, text, draft), draft);
            return Dialect.TIMESYNCD;
        }
        List<Line> top = draft.files.parse(file, text);
        Recognition.requireDirective(file, top);
        List<Line> lines = Includes.expand(top, draft);
        Dialect dialect = Recognition.ofDirectives(
                file, Stream.concat(top.stream(), lines.stream()).distinct().toList(), stated);
        switch (dialect) {
            case CHRONY -> ChronyDirectives.translate(lines, draft);
            case OPENNTPD -> OpenntpdDirectives.translate(file, text, draft);
            default -> NtpdDirectives.translate(lines, dialect, draft);
        }
        return dialect;
    }
}
