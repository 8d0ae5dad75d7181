package io.gnomon.server.audit;

import io.gnomon.core.Internal;
import io.gnomon.server.admin.SettingsChanges;
import io.gnomon.server.settings.Value;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The audit log.
 *
 * @param dir null when there is to be none
 * @param hasSources without any, the host's clock is the authority that the operator chose, and may date the files
 * @param host empty if it has no name
 * @param inForce every setting, as text
 */
@Internal
public record AuditSettings(
        @Nullable Path dir, Duration keep, boolean hasSources, String host, Map<String, String> inForce) {
    public static final AuditSettings OFF = new AuditSettings(null, Duration.ZERO, false, "", Map.of());

    /** A bare number is seconds, so this also catches "keep = 30", which would delete a month of records. */
    private static final Duration SHORTEST_KEEP = Duration.ofHours(1);

    private static final Duration LONGEST_KEEP = Duration.ofDays(36_525);

    public static AuditSettings read(Value root) {
        Path dir = root.get("audit.dir").orNull(Value::path);
        return new AuditSettings(
                dir,
                root.get("audit.keep")
                        .orElse(
                                LONGEST_KEEP,
                                keep -> Duration.ofNanos(keep.nanos(
                                        (double) SHORTEST_KEEP.toSeconds(), (double) LONGEST_KEEP.toSeconds()))),
                !root.get("sources").list().isEmpty()
                        || !root.get("source-dirs").list().isEmpty(),
                root.get("audit.host").orElse(dir == null ? "" : hostName(), Value::text),
                dir == null ? Map.of() : SettingsChanges.inBrief(root));
    }

    /** Java's own call for this waits for the DNS. */
    private static String hostName() {
        try {
            return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
        } catch (IOException e) {
            return "";
        }
    }
}
