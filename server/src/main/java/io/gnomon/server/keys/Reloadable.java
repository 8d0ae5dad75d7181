package io.gnomon.server.keys;

import io.gnomon.core.Internal;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A value that is parsed from files, and again when their content has changed. A bad replacement leaves it as it was.
 * Any thread may call it.
 */
@Internal
public final class Reloadable<T> implements Supplier<T> {
    private static final Logger LOG = LoggerFactory.getLogger(Reloadable.class);

    /** Takes the files' texts, in order. */
    @Internal
    public interface Parser<T> {
        T parse(List<String> texts, Consumer<String> warnings) throws CredentialException;
    }

    /** Throws if a well-formed replacement is worse than the value in use. */
    @Internal
    public interface ReplacementCheck<T> {
        void check(T current, T replacement) throws CredentialException;
    }

    private final String subject;
    private final List<Path> files;
    private final Parser<T> parser;

    /** False for a pipe, which gives its content once. */
    private final boolean canReread;

    private volatile T value;

    /** Fingerprints of the texts that were last acted on. */
    private List<String> lastSeen;

    /** What is wrong with those texts. */
    private @Nullable CredentialException problem;

    /**
     * Loads the value for the first time, and logs nothing.
     *
     * @param subject what the log calls the value
     * @param settings each names one file; a fault is thrown as the error of the setting whose file has it
     */
    public Reloadable(String subject, List<Value> settings, Parser<T> parser, Consumer<String> warnings) {
        this.subject = subject;
        this.parser = parser;
        files = settings.stream().map(SecretFiles::path).toList();
        canReread = files.stream().allMatch(Files::isRegularFile);
        try {
            List<String> texts = read(files);
            lastSeen = fingerprints(texts);
            value = parser.parse(texts, warnings);
        } catch (CredentialException e) {
            throw settings.get(Math.max(0, files.indexOf(e.file()))).error(String.valueOf(e.getMessage()));
        }
    }

    @Override
    public T get() {
        return value;
    }

    /**
     * Logs each change once.
     *
     * @throws UserError for as long as the files hold no good replacement
     */
    public synchronized void reload(ReplacementCheck<T> check) {
        if (!canReread) {
            return;
        }
        try {
            files.forEach(FileErrors::refuseSpecial);
            List<String> texts = read(files);
            if (!fingerprints(texts).equals(lastSeen)) {
                problem = replace(texts, check);
                lastSeen = fingerprints(texts);
            }
            if (problem != null) {
                throw problem;
            }
        } catch (CredentialException | UserError e) {
            throw new UserError("Keeping " + subject + " as before: " + e.getMessage(), e);
        }
    }

    private @Nullable CredentialException replace(List<String> texts, ReplacementCheck<T> check) {
        try {
            T replacement = parser.parse(texts, LOG::warn);
            check.check(value, replacement);
            value = replacement;
            LOG.info("Reloaded {} from {}", subject, files.getFirst());
            return null;
        } catch (CredentialException e) {
            return e;
        }
    }

    private static List<String> fingerprints(List<String> texts) {
        return texts.stream().map(TextFile::fingerprint).toList();
    }

    private static List<String> read(List<Path> files) throws CredentialException {
        List<String> texts = new ArrayList<>();
        for (Path file : files) {
            texts.add(SecretFiles.read(file));
        }
        return texts;
    }
}
