package io.gnomon.server.upstream;

import io.gnomon.core.Internal;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.SourcesFile;
import io.gnomon.server.settings.Folder;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import io.gnomon.server.settings.Warnings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * What the {@code *.sources} files of {@code source-dirs} hold now. Whatever is wrong with them costs a warning and no
 * more. One line is in memory at a time, and the reading ends at the first source past the limit.
 */
@Internal
public final class DroppedInSources {
    private final UpstreamSettings settings;
    private final List<SourceSpec> sources = new ArrayList<>();
    private final List<Value> entries = new ArrayList<>();
    private final Warnings warnings = new Warnings("source-dirs");
    private boolean isFull;

    private DroppedInSources(UpstreamSettings settings) {
        this.settings = settings;
    }

    /** Blocks. */
    public static DroppedInSources read(UpstreamSettings settings) {
        DroppedInSources found = new DroppedInSources(settings);
        settings.sourceDirs.stream().distinct().forEach(found::readFolder);
        return found;
    }

    /** Those that the files add to the sources of the settings. */
    List<SourceSpec> sources() {
        return List.copyOf(sources);
    }

    /** The same, as entries of {@code sources}. */
    public List<Value> entries() {
        return List.copyOf(entries);
    }

    public List<String> warnings() {
        return warnings.list();
    }

    /** A folder under /run may not exist until the first lease. */
    private void readFolder(Path folder) {
        try {
            Folder.matching(folder, "*.sources").stream()
                    .takeWhile(_ -> !isFull)
                    .forEach(this::readFile);
        } catch (UserError e) {
            warnings.accept(e.getMessage() + " This folder of source-dirs is ignored.");
        }
    }

    private void readFile(Path file) {
        // Opening a pipe would block for ever.
        if (Files.exists(file) && !Files.isRegularFile(file)) {
            warnings.accept(file + ": is not a regular file, and is ignored.");
            return;
        }
        try {
            Line.parseAll(file, TextFile.read(file))
                    .takeWhile(_ -> !isFull)
                    .forEach(line -> SourcesFile.entryOf(line, warnings).ifPresent(this::add));
        } catch (UserError e) {
            warnings.accept(e.getMessage() + " The file is ignored.");
        }
    }

    /** DHCP often offers a server on two links, or one that is in the settings already. The first entry stands. */
    private void add(SourceEntry entry) {
        SourceSpec spec;
        try {
            spec = settings.source(entry);
        } catch (UserError e) {
            warnings.accept(e.getMessage() + " The line is ignored.");
            return;
        }
        if (Stream.concat(settings.sources.stream(), sources.stream()).anyMatch(spec::duplicates)) {
            return;
        }
        isFull = settings.sources.size() + sources.size() >= SourceEntry.MAX_SOURCES;
        if (isFull) {
            warnings.acceptFirst(entry.target()
                    .describe("is past the limit of " + SourceEntry.MAX_SOURCES
                            + " sources, so this line and all after it in source-dirs are ignored. Remove some."));
        } else {
            sources.add(spec);
            entries.add(entry.value());
        }
    }
}
