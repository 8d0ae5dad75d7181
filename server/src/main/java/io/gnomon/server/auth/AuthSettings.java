package io.gnomon.server.auth;

import io.gnomon.core.Internal;
import io.gnomon.core.keys.KeyTable;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.keys.FleetCookieKeys;
import io.gnomon.server.keys.KeyFileSettings;
import io.gnomon.server.keys.SecretFiles;
import io.gnomon.server.ntske.KeSettings;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import io.gnomon.server.tls.ClockTolerance;
import io.gnomon.server.tls.Trust;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** The settings of keys and NTS. Reading them opens no file: {@link #loadFiles} does that. */
public final class AuthSettings {
    final @Nullable KeSettings keServer;
    final Duration rotation;
    final Trust trust;
    final ClockTolerance tolerance;

    private final @Nullable KeyFileSettings keyFile;
    private final List<Value> authorityFiles;

    /** The settings that name a key, to be checked once the keys are loaded. */
    private final List<Value> keyReferences = new CopyOnWriteArrayList<>();

    private final Set<Integer> referencedKeys = ConcurrentHashMap.newKeySet();

    volatile AuthFiles files;

    private volatile boolean isComplete;

    private AuthSettings(Value root) {
        Value nts = root.get("nts");
        keyFile = KeyFileSettings.read(root);
        keServer = KeSettings.read(root);
        files = new AuthFiles(
                keyFile == null
                        ? null
                        : new CredentialFile<>(
                                List.of(root.get("keys-file")),
                                List.of(
                                        root.get("keys-format").text(),
                                        root.get("trusted-keys").list(Value::text),
                                        referencedKeys),
                                keyFile::load),
                keServer == null
                        ? null
                        : new CredentialFile<>(
                                List.of(nts.get("certificate"), nts.get("private-key")),
                                List.of(),
                                keServer.certificate()::load),
                nts.get("secret-file")
                        .orNull(setting -> new CredentialFile<>(
                                List.of(setting),
                                List.of(),
                                warnings -> FleetCookieKeys.loadSecrets(setting, warnings))));
        rotation = Duration.ofNanos(nts.get("rotation").nanos(60, 365 * 86_400));
        List<Value> trusted = nts.get("trust").list();
        authorityFiles =
                trusted.stream().filter(entry -> !entry.text().equals("system")).toList();
        trust = new Trust(
                authorityFiles.stream().map(SecretFiles::path).toList(),
                trusted.isEmpty() || authorityFiles.size() < trusted.size());
        tolerance = ClockTolerance.valueOf(
                nts.get("tolerate-clock").oneOf("none", "behind", "any").toUpperCase(Locale.ROOT));
    }

    public static AuthSettings read(Value root) {
        return new AuthSettings(root);
    }

    /**
     * Reads and checks the files named, unless that has been done, so that applying these settings cannot fail on them.
     * Logs nothing, and returns the warnings.
     *
     * @throws UserError for the first file that is unusable, or the first setting that names a key not in force
     */
    public List<String> loadFiles() {
        markComplete();
        List<String> warnings = files.load();
        authorityFiles.forEach(Trust::check);
        requireKeys();
        return warnings;
    }

    /**
     * For a reload: as {@link #loadFiles}, but only for what these settings change. So a file that has gone bad under a
     * running server does not keep other settings from being reloaded.
     */
    @Internal
    public void loadChangedFiles(AuthSettings former) {
        markComplete();
        AuthFiles next = files.succeeding(former.files);
        if (!trust.equals(former.trust)) {
            authorityFiles.forEach(Trust::check);
        }
        if (!Objects.equals(next.keys(), former.files.keys())) {
            requireKeys();
        }
        files = next;
    }

    /**
     * Reads a setting that names a key. One that is not in force is refused by {@link #loadFiles}, or here if the files
     * are loaded already. IDs above 2^31 come out negative.
     */
    public int keyId(Value setting) {
        int id = parseKeyId(setting);
        if (keyFile == null) {
            throw setting.error("needs keys-file, which is not set");
        }
        CredentialFile<KeyTable> keys = files.keys();
        if (!isComplete) {
            keyReferences.add(setting);
            referencedKeys.add(id);
        } else if (keys != null && keys.get() != null) {
            requireKey(setting, files.keyTable());
        }
        return id;
    }

    /** Where the authorities for NTS sources come from, for the operator. */
    @Internal
    public String describeAuthorities() {
        try {
            return trust.load().origin();
        } catch (CredentialException e) {
            throw new UserError(String.valueOf(e.getMessage()), e);
        }
    }

    /** Call when the settings are read. A key that is named later comes from source-dirs, and cannot fail them. */
    @Internal
    public void markComplete() {
        isComplete = true;
    }

    /** Loads the files if that has not been done. */
    public boolean hasKey(int id) {
        loadFiles();
        return files.keyTable().find(id) != null;
    }

    void requireKeys() {
        keyReferences.forEach(setting -> requireKey(setting, files.keyTable()));
    }

    void checkAuthorities() {
        trust.files().forEach(FileErrors::refuseSpecial);
        authorityFiles.forEach(Trust::check);
    }

    private static int parseKeyId(Value setting) {
        return (int) setting.whole(1, KeyFileSettings.MAX_KEY_ID);
    }

    private static void requireKey(Value setting, KeyTable keys) {
        if (keys.find(parseKeyId(setting)) == null) {
            throw setting.error("there is no key " + setting.text()
                    + " in force. Add it to keys-file, and to trusted-keys if that is set.");
        }
    }
}
