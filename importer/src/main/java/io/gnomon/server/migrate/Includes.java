package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.settings.Folder;
import io.gnomon.server.settings.UserError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Reads a file's lines, with those of the files that it includes in their place. */
final class Includes {
    private static final int MAX_DEPTH = 10;
    private static final int MAX_FILES = 1000;

    private final Draft draft;
    private final List<Line> lines = new ArrayList<>();
    private int files;

    private Includes(Draft draft) {
        this.draft = draft;
    }

    static List<Line> expand(List<Line> top, Draft draft) {
        Includes includes = new Includes(draft);
        includes.add(top, 0);
        return includes.lines;
    }

    private void add(List<Line> more, int depth) {
        for (Line line : more) {
            draft.meet(line);
            switch (line.directive()) {
                case "include", "includefile" -> draft.attempt(line, () -> include(line, named(line), depth));
                case "confdir" -> draft.attempt(line, () -> include(line, inFolders(line, "*.conf"), depth));
                default -> lines.add(line);
            }
        }
    }

    private void include(Line line, Collection<Path> found, int depth) {
        if (found.stream().anyMatch(file -> file.endsWith("crypto/pw"))) {
            draft.lostSafely(line, "that file holds Autokey's password, and gnomon has no Autokey");
            return;
        }
        draft.changed(
                line,
                (found.isEmpty() ? "it holds no file now" : "its files were read now")
                        + ", and gnomon will not look again; its own drop-ins take include \"conf.d/*.conf\"");
        for (Path file : found) {
            if (depth == MAX_DEPTH || ++files > MAX_FILES) {
                throw new Untranslatable(
                        "files include each other more than " + MAX_DEPTH + " deep or " + MAX_FILES + " times");
            }
            add(readIncluded(file, draft), depth + 1);
        }
    }

    static List<Line> readIncluded(Path file, Draft draft) {
        try {
            return draft.files.read(file);
        } catch (UserError e) {
            throw new Untranslatable(String.valueOf(e.getMessage()));
        }
    }

    private static List<Path> named(Line line) {
        Path pattern = line.path(line.argument(0));
        Path folder = pattern.getParent();
        String name = String.valueOf(pattern.getFileName());
        if (folder == null || !Folder.isPattern(name)) {
            return List.of(pattern);
        }
        if (!Files.isDirectory(folder)) {
            throw new Untranslatable("there is no folder " + folder);
        }
        return matching(folder, name);
    }

    /** Of files with one name, the first folder's counts. */
    static Collection<Path> inFolders(Line line, String glob) {
        Map<String, Path> byName = new TreeMap<>();
        for (String folder : line.arguments()) {
            matching(line.path(folder), glob)
                    .forEach(file -> byName.putIfAbsent(String.valueOf(file.getFileName()), file));
        }
        return byName.values();
    }

    static List<Path> matching(Path folder, String glob) {
        try {
            return Folder.matching(folder, glob);
        } catch (UserError e) {
            throw new Untranslatable(String.valueOf(e.getMessage()));
        }
    }
}
