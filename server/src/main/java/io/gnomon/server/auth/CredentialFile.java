package io.gnomon.server.auth;

import io.gnomon.server.files.FileErrors;
import io.gnomon.server.keys.Reloadable;
import io.gnomon.server.keys.SecretFiles;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What one setting's files hold, once they have held something usable. Any thread may call it. */
final class CredentialFile<T> {
    private static final Logger LOG = LoggerFactory.getLogger(CredentialFile.class);

    private final List<Path> paths;
    private final Object options;
    private final Function<Consumer<String>, Reloadable<T>> loader;
    private volatile @Nullable Reloadable<T> loaded;
    private volatile List<String> warnings = List.of();
    private volatile boolean isTried;

    /**
     * Opens nothing.
     *
     * @param options equal for settings that make the same of the same files
     * @param loader gives its warnings to its argument, and throws a {@link UserError}
     */
    CredentialFile(List<Value> settings, Object options, Function<Consumer<String>, Reloadable<T>> loader) {
        paths = settings.stream().map(SecretFiles::path).toList();
        this.options = options;
        this.loader = loader;
    }

    List<Path> paths() {
        return paths;
    }

    @Nullable
    T get() {
        Reloadable<T> current = loaded;
        return current == null ? null : current.get();
    }

    boolean isSameAs(CredentialFile<T> other) {
        return paths.equals(other.paths) && options.equals(other.options);
    }

    /** Reads the files unless that has succeeded before, logs nothing, and returns the warnings. */
    List<String> load() {
        if (loaded == null) {
            List<String> found = new ArrayList<>();
            Reloadable<T> first = loader.apply(found::add);
            warnings = List.copyOf(found);
            loaded = first;
        }
        return warnings;
    }

    /**
     * The work of a running server's part.
     *
     * @param consequence of having nothing, as a sentence
     */
    void refresh(String consequence, Reloadable.ReplacementCheck<T> check) {
        boolean isFirst = !isTried;
        isTried = true;
        Reloadable<T> current = loaded;
        try {
            if (current == null && isFirst && paths.stream().anyMatch(FileErrors::isSpecial)) {
                // A secret may come through a pipe at the start. That is read on another thread, since it blocks for
                // ever if nobody writes, and a file that replaces the pipe must still be loaded.
                var _ = Parts.tryToRead(this::load);
            }
            if (loaded == null) {
                paths.forEach(FileErrors::refuseSpecial);
                load();
            }
        } catch (UserError e) {
            throw new UserError(consequence + " " + e.getMessage(), e);
        }
        if (current == null || isFirst) {
            warnings.forEach(LOG::warn);
        }
        if (current != null) {
            current.reload(check);
        }
    }
}
