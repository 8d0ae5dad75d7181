package io.gnomon.server.files;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import io.gnomon.server.parts.Part;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.text.ParseException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file in the state folder that gnomon can run without, readable by its owner alone. It waits for the disk, so it
 * belongs in the work of a {@link Part}.
 */
@Internal
public final class StateFile {
    private static final Logger LOG = LoggerFactory.getLogger(StateFile.class);

    /** Turns a file's text into its value. */
    @Internal
    public interface Decoder<T> {
        /** @throws ParseException with a message that says what is wrong, and quotes no secret */
        T decode(String text) throws ParseException;
    }

    private final Path file;
    private final String consequence;
    private boolean isSwept;

    /** What the file holds, as far as this process knows. */
    private @Nullable String stored;

    /** @param consequence of being without the file, to end "Cannot write to FOLDER, so ..." */
    public StateFile(Path file, String consequence) {
        this.file = file;
        this.consequence = consequence;
    }

    /**
     * Empty if there is no usable file. One that cannot be read or understood is renamed to NAME.unreadable with a
     * warning, and so is not overwritten: a later release may have written it.
     */
    public synchronized <T> Optional<T> load(Decoder<T> decoder) {
        if (!isSwept) {
            isSwept = true;
            AtomicFile.sweep(file);
        }
        stored = null;
        if (!Files.exists(file)) {
            return Optional.empty();
        }
        String problem;
        try {
            // Reading a pipe would wait for ever.
            if (Files.isRegularFile(file)) {
                String text = TextFile.read(file);
                T value = decoder.decode(text);
                stored = text;
                return Optional.of(value);
            }
            problem = file + ": is not a plain file.";
        } catch (UserError e) {
            problem = e.getMessage();
        } catch (ParseException e) {
            problem = file + ": " + e.getMessage() + ".";
        }
        LOG.warn("{} gnomon is starting afresh without it{}", problem, setAside());
        return Optional.empty();
    }

    private String setAside() {
        try {
            Path kept = file.resolveSibling(file.getFileName() + ".unreadable");
            return ", and keeping it as " + Files.move(file, kept, StandardCopyOption.REPLACE_EXISTING);
        } catch (IOException e) {
            return "";
        }
    }

    /**
     * Writes only if the text is new or the file has gone, so it may be called often.
     *
     * @throws UserError if the text is not stored
     */
    public synchronized void store(String text) {
        if (!text.equals(stored) || !Files.isRegularFile(file)) {
            String kept = Files.isDirectory(file) ? setAside() : "";
            if (!kept.isEmpty()) {
                LOG.warn("{} is a folder. gnomon is putting its file there{}", file, kept);
            }
            write(file, text);
            stored = text;
        }
    }

    /**
     * Finds out now whether the next write would fail. It writes only if the folder looks absent, closed or full.
     *
     * @throws UserError as {@link #store} does
     */
    public synchronized void checkFolder() {
        Path folder = folder();
        if (!Files.isDirectory(folder)
                || !Files.isWritable(folder)
                || folder.toFile().getUsableSpace() == 0) {
            // Named as a draft, so that it is swept if it stays.
            Path trial = file.resolveSibling("." + file.getFileName() + "0.new");
            write(trial, "trial");
            AtomicFile.sweep(file);
        }
    }

    private void write(Path target, String text) {
        try {
            AtomicFile.write(target, text, AtomicFile.Readers.OWNER);
        } catch (IOException e) {
            throw new UserError(
                    "Cannot write to %s (%s), so %s. Make room there, or set state-dir to a folder that gnomon may write."
                            .formatted(folder(), FileErrors.reason(e), consequence),
                    e);
        }
    }

    private Path folder() {
        return requireNonNull(file.toAbsolutePath().getParent());
    }
}
