package io.gnomon.server.upstream;

import io.gnomon.core.upstream.SourceSpec;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads {@code source-dirs} for a running server. It takes no lock, so a slow reading holds up no other thread. */
final class SourceDirectories {
    private static final Logger LOG = LoggerFactory.getLogger(SourceDirectories.class);

    private volatile List<String> warned = List.of();

    /** The sources that the files add to those of the settings. Blocks, and logs each warning that is new. */
    List<SourceSpec> read(UpstreamSettings settings) {
        DroppedInSources found = DroppedInSources.read(settings);
        List<String> warnings = found.warnings();
        warnings.stream().filter(warning -> !warned.contains(warning)).forEach(LOG::warn);
        warned = warnings;
        return found.sources();
    }
}
