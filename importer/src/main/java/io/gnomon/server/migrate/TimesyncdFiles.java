package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.settings.Folder;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads timesyncd.conf and its drop-ins. Each assignment of the section [Time] becomes a line, with its key as the directive. */
final class TimesyncdFiles {
    /** Of drop-ins with one name, the first folder's counts. */
    private static final List<String> SYSTEM_FOLDERS =
            List.of("/etc/systemd", "/run/systemd", "/usr/local/lib/systemd", "/usr/lib/systemd");

    private static final Pattern WORD = Pattern.compile("[^\\s\\h]+");

    private final Draft draft;
    private final List<Line> lines = new ArrayList<>();
    private boolean hasSection;

    private TimesyncdFiles(Draft draft) {
        this.draft = draft;
    }

    static List<Line> read(Path file, String text, Draft draft) {
        TimesyncdFiles files = new TimesyncdFiles(draft);
        files.add(file, text);
        for (Path dropIn : dropIns(file.toAbsolutePath().normalize())) {
            // A link to /dev/null masks a drop-in.
            if (Files.isRegularFile(dropIn)) {
                files.add(dropIn, TextFile.read(dropIn));
            }
        }
        if (!files.hasSection) {
            throw new UserError(file + ": has no section [Time], without which systemd-timesyncd reads nothing."
                    + " Add that line, or name another file.");
        }
        return files.lines;
    }

    private static Collection<Path> dropIns(Path file) {
        boolean isTheHosts = SYSTEM_FOLDERS.stream().anyMatch(folder -> file.equals(Path.of(folder, "timesyncd.conf")));
        Map<String, Path> byName = new TreeMap<>();
        (isTheHosts
                        ? SYSTEM_FOLDERS.stream().map(folder -> Path.of(folder, "timesyncd.conf.d"))
                        : Stream.of(Path.of(file + ".d")))
                .flatMap(folder -> Folder.matching(folder, "*.conf").stream())
                .forEach(dropIn -> byName.putIfAbsent(String.valueOf(dropIn.getFileName()), dropIn));
        return byName.values();
    }

    private void add(Path file, String text) {
        boolean isInTime = false;
        StringBuilder joined = new StringBuilder();
        int number = 0;
        int start = 0;
        // The empty line at the end finishes one that was to be continued.
        for (String next : (text + "\n\n").lines().toList()) {
            number++;
            String part = next.replace('\u00a0', ' ').strip();
            if (part.startsWith("#") || part.startsWith(";")) {
                continue;
            }
            start = joined.isEmpty() ? number : start;
            if (part.endsWith("\\")) {
                joined.append(part, 0, part.length() - 1).append(' ');
                continue;
            }
            String whole = joined.append(part).toString();
            joined.setLength(0);
            if (whole.startsWith("[")) {
                isInTime = whole.startsWith("[Time]");
                hasSection |= isInTime;
            } else if (!whole.isBlank()) {
                add(assignment(file, start, whole), isInTime);
            }
        }
    }

    private void add(Line line, boolean isInTime) {
        draft.meet(line);
        if (isInTime && line.text().contains("=")) {
            lines.add(line);
        } else {
            draft.lostSafely(line, "systemd-timesyncd ignores it too, since it is no assignment under [Time]");
        }
    }

    private Line assignment(Path file, int number, String text) {
        List<String> sides = List.of(text.split("=", 2));
        // systemd has no comments at the end of a line, but no name or duration holds a # either.
        String value = sides.size() == 1 ? "" : sides.getLast().replaceFirst("(?s)#.*", "");
        List<String> words = WORD.matcher(value.replace('"', ' '))
                .results()
                .map(MatchResult::group)
                .limit(Line.MAX_WORDS)
                .toList();
        String key = sides.getFirst().strip();
        return draft.files.counted(
                new Line(file, number, sides.size() == 1 ? key : key + "=" + String.join(" ", words), key, words));
    }
}
