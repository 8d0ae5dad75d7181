package io.gnomon.server.supervise;

import io.gnomon.core.Internal;
import io.gnomon.server.files.StateFile;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Whether the operator has drained the server. That is kept in the state folder, since a server is drained in order to
 * be restarted or replaced, and must not draw clients again by itself. The main thread changes it, and any may read it.
 */
@Internal
public final class Drain implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Drain.class);
    private static final String HEADING = "gnomon-drain 1";
    private static final String DRAINED = "drained";
    private static final String SERVING = "serving";

    private final @Nullable StateFile file;
    private final Part part;

    /** The operator's last word to this process, which overrides the file. */
    private volatile @Nullable Boolean ordered;

    /** What the file holds, from when the part has read or written it. */
    private volatile @Nullable Boolean stored;

    public Drain(@Nullable Path stateDir, Parts parts) {
        file = stateDir == null
                ? null
                : new StateFile(stateDir.resolve("drain"), "a restart would forget the last gnomon drain");
        part = parts.add("state-dir", "The file of the drain", this::keepFile);
    }

    /** Call just before serving, so that a take-over finds a drain that was ordered while it waited. */
    public void restore() {
        if (file != null) {
            part.runNow();
        }
    }

    public boolean isDrained() {
        Boolean order = ordered;
        return order != null ? order : Boolean.TRUE.equals(stored);
    }

    public void order(boolean isDrained) {
        LOG.info(isDrained ? "The operator drains the server" : "The operator ends the drain");
        ordered = isDrained;
        part.runNow();
    }

    /** Empty if a restart would find the server as it is. */
    public Optional<String> whyNotStored() {
        if (file == null) {
            return Optional.of("state-dir is not set, so a restart or a take-over ends the drain.")
                    .filter(_ -> isDrained());
        }
        return Optional.of("this is not yet stored in state-dir. See gnomon status.")
                .filter(_ -> !Boolean.valueOf(isDrained()).equals(stored));
    }

    private void keepFile() {
        Boolean order = ordered;
        if (file == null) {
            return;
        }
        if (stored == null) {
            boolean wasDrained = file.load(Drain::decode).orElse(false);
            stored = wasDrained;
            if (wasDrained && order == null) {
                LOG.warn("The server is still drained, and stays unready until gnomon drain --undo");
            }
        }
        if (order != null) {
            file.store(HEADING + "\n" + (order ? DRAINED : SERVING) + "\n");
            stored = order;
        }
    }

    private static boolean decode(String text) throws ParseException {
        List<String> lines =
                text.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
        if (!lines.equals(List.of(HEADING, DRAINED)) && !lines.equals(List.of(HEADING, SERVING))) {
            throw new ParseException("it is damaged or not in the format \"" + HEADING + "\"", 0);
        }
        return lines.contains(DRAINED);
    }

    @Override
    public void close() {
        part.close(() -> {
            if (ordered != null && !ordered.equals(stored)) {
                keepFile();
            }
        });
    }
}
