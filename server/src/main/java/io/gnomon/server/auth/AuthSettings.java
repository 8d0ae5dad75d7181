package io.gnomon.server.auth;

import io.gnomon.core.Internal;
import io.gnomon.core.keys.KeyTable;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The settings of keys and NTS. Reading them opens no file: {@link #loadFiles} does that. */
public final class AuthSettings {
    final @Nullable KeSettings keServer;
    final Duration rotation;
    final Trust trust;
    final ClockTolerance tolerance;

    private final @Nullable KeyFileSettings keyFile;
    private final Value secretFile;
    private final List<Value> authorityFiles;

    /** The settings that name a key, to be checked once the keys are loaded. */
    private final List<Value> keyReferences = new ArrayList<>();

    private @Nullable CredentialFiles files;

    private AuthSettings(Value root) {
        Value nts = root.get("nts");
        keyFile = KeyFileSettings.read(root);
        keServer = KeSettings.read(root);
        secretFile = nts.get("secret-file");
        var _ = secretFile.orNull(SecretFiles::path);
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
        return files().warnings();
    }

    /**
     * Reads a setting that names a key. One that is not in force is refused by {@link #loadFiles}, or here if the files
     * are loaded already. IDs above 2^31 come out negative.
     */
    public synchronized int keyId(Value setting) {
        int id = parseKeyId(setting);
        if (keyFile == null) {
            throw setting.error("needs keys-file, which is not set");
        }
        if (files == null) {
            keyReferences.add(setting);
        } else {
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

    /** Loads the files if that has not been done. */
    public boolean hasKey(int id) {
        return files().keyTable().find(id) != null;
    }

    synchronized CredentialFiles files() {
        if (files == null) {
            List<String> warnings = new ArrayList<>();
            CredentialFiles loaded = new CredentialFiles(
                    keyFile == null ? null : keyFile.load(warnings::add),
                    keServer == null ? null : keServer.certificate().load(warnings::add),
                    secretFile.orNull(setting -> FleetCookieKeys.loadSecrets(setting, warnings::add)),
                    List.copyOf(warnings));
            authorityFiles.forEach(Trust::check);
            keyReferences.forEach(setting -> requireKey(setting, loaded.keyTable()));
            files = loaded;
        }
        return files;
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
