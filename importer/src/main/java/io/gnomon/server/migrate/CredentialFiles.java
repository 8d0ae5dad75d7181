package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.settings.UserError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Key files, certificates and authorities. gnomon reads the same files in place. */
final class CredentialFiles {
    private static final String MUST_READ = "the user gnomon must be able to read the file";
    private static final String USE_HOOK =
            "only root may read certbot's folders, and a copy would miss renewals; remove"
                    + " nts.certificate and nts.private-key, and give certbot gnomon's certbot-hook (docs/authentication.md)";

    private final Draft draft;
    private final List<Line> identityLines = new ArrayList<>();
    private final Map<String, Object> identity = new HashMap<>();
    private final List<Line> trustLines = new ArrayList<>();
    private final List<String> authorities = new ArrayList<>();

    CredentialFiles(Draft draft) {
        this.draft = draft;
    }

    /** @param trusted empty for all */
    void keys(Line line, String format, List<Long> trusted) {
        Path file = line.path(line.argument(0));
        if (holdsNoKey(file)) {
            draft.notNeeded(line, "the file holds no key");
            return;
        }
        Map<String, Object> values = new HashMap<>(Map.of("keys-file", file.toString(), "keys-format", format));
        if (!trusted.isEmpty()) {
            values.put("trusted-keys", trusted);
        }
        draft.set(List.of(line), values);
        draft.changed(line, MUST_READ);
    }

    void identity(Line line, String setting, String file) {
        String path = line.path(file).toString();
        if (identity.putIfAbsent(setting, path) != null) {
            throw new Untranslatable("gnomon serves one certificate; let it carry every name");
        }
        identityLines.add(line);
        draft.changed(line, path.contains("/letsencrypt/live/") ? USE_HOOK : MUST_READ);
    }

    /** Takes a file or a folder of them. */
    void trust(Line line, String location) {
        Path path = line.path(location);
        trustLines.add(line);
        List<Path> files = Files.isDirectory(path) ? Includes.matching(path, "*") : List.of(path);
        files.forEach(file -> authorities.add(file.toString()));
    }

    void finishIdentity(boolean isServed, Map<String, Object> listening) {
        if (!isServed) {
            identityLines.forEach(line -> draft.lost(line, "the original does not turn its NTS server on"));
        } else if (!identity.isEmpty()) {
            identity.putAll(listening);
            draft.set(identityLines, identity);
        }
    }

    void finishTrust(boolean includesSystem) {
        if (includesSystem) {
            authorities.add("system");
        }
        if (authorities.isEmpty()) {
            // To gnomon an empty list would mean the system's authorities.
            draft.sources.stream()
                    .filter(source -> source.values().containsKey("nts"))
                    .forEach(
                            source -> draft.lost(source.lines().getFirst(), "no authority is trusted to vouch for it"));
            draft.sources.removeIf(source -> source.values().containsKey("nts"));
        } else if (!trustLines.isEmpty()) {
            draft.set(trustLines, Map.of("nts.trust", authorities));
        }
    }

    boolean hasAuthorities() {
        return !trustLines.isEmpty();
    }

    private static boolean holdsNoKey(Path file) {
        try {
            return new LineReader().read(file).isEmpty();
        } catch (UserError e) {
            return false;
        }
    }
}
