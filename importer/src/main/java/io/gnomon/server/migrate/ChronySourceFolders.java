package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.SourceLine;
import io.gnomon.server.directive.SourcesFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * {@code sourcedir}. gnomon watches the same folders, unless their lines would mean something else there: a file in
 * source-dirs stands alone, whereas chrony applies its other directives to it. Then the sources are copied.
 */
final class ChronySourceFolders {
    private static final String DHCP_FOLDER = "/run/gnomon/sources.d";

    private final Draft draft;
    private final List<Line> directives = new ArrayList<>();
    private final Set<String> watched = new LinkedHashSet<>();
    private final List<Line> watchedBy = new ArrayList<>();

    ChronySourceFolders(Draft draft) {
        this.draft = draft;
    }

    void add(Line line) {
        directives.add(line);
    }

    /**
     * Returns whether any folder is watched, and so may bring in plain sources.
     *
     * @param mayWatch whether chrony would take a plain source there just as it is written
     */
    boolean finish(Predicate<Boolean> mayWatch) {
        Map<Line, List<Line>> contents = new LinkedHashMap<>();
        directives.forEach(line -> draft.attempt(line, () -> contents.put(line, read(line))));
        boolean isAnyAuthenticated =
                contents.values().stream().flatMap(List::stream).anyMatch(ChronySourceFolders::isAuthenticated);
        boolean isAllowed = mayWatch.test(isAnyAuthenticated);
        contents.forEach((line, sources) -> draft.attempt(line, () -> {
            if (isAllowed && sources.stream().noneMatch(ChronySourceFolders::isAuthenticated) && !hidesAFile(line)) {
                watch(line, sources);
            } else {
                draft.changed(
                        line,
                        "its " + sources.size() + " sources were copied now, and gnomon will not look again: in"
                                + " source-dirs they would escape what other lines say of authentication, addresses or folders");
                sources.forEach(source -> draft.attempt(source, () -> draft.addNetworkSource(source)));
            }
        }));
        if (!watched.isEmpty()) {
            draft.set(watchedBy, Map.of("source-dirs", List.copyOf(watched)));
        }
        return !watched.isEmpty();
    }

    private void watch(Line line, List<Line> sources) {
        watchedBy.add(line);
        for (String word : line.arguments()) {
            String folder = line.path(word).toString();
            watched.add(folder);
            if (folder.matches("(/var)?/run/.*dhcp.*")) {
                watched.add(DHCP_FOLDER);
                draft.changed(
                        line,
                        "chrony's DHCP hooks go with its package, so " + DHCP_FOLDER
                                + ", where those of gnomon's package write, is watched too");
            } else {
                draft.changed(
                        line, "gnomon reads the folder in place, whenever it changes; keep it when you remove chrony");
            }
        }
        for (Line source : sources) {
            draft.attempt(source, () -> SourceLine.of(source).differences().forEach(how -> draft.changed(source, how)));
        }
    }

    private List<Line> read(Line directive) {
        List<Line> sources = new ArrayList<>();
        for (Path file : Includes.inFolders(directive, "*.sources")) {
            for (Line line : Includes.readIncluded(file, draft)) {
                draft.meet(line);
                if (SourcesFile.isSource(line)) {
                    sources.add(line);
                } else {
                    draft.notNeeded(
                            line, "chrony takes only server, pool and peer lines from this file, and so does gnomon");
                }
            }
        }
        return sources;
    }

    /** Of files with one name in the folders of one directive, chrony reads only the first. */
    private static boolean hidesAFile(Line line) {
        long all = line.arguments().stream()
                .mapToLong(folder ->
                        Includes.matching(line.path(folder), "*.sources").size())
                .sum();
        return all > Includes.inFolders(line, "*.sources").size();
    }

    private static boolean isAuthenticated(Line source) {
        return source.has("nts") || source.has("key");
    }
}
