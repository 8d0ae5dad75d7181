package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.keys.SecretFiles;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The authorities that may vouch for an NTS source. They are read for each run of NTS-KE, so changes apply at once. */
@Internal
public record Trust(List<Path> files, boolean includesSystem) {
    public static final Trust SYSTEM = new Trust(List.of(), true);

    public Authorities load() throws CredentialException {
        List<Authorities> parts = new ArrayList<>();
        for (Path file : files) {
            parts.add(Authorities.in(file));
        }
        if (includesSystem) {
            parts.add(Authorities.ofSystem(Path.of("/")));
        }
        return Authorities.union(parts);
    }

    /** Throws the setting's error unless the file that it names holds certificates. */
    public static void check(Value setting) {
        try {
            var _ = Authorities.in(SecretFiles.path(setting));
        } catch (CredentialException e) {
            throw setting.error(String.valueOf(e.getMessage()));
        }
    }
}
