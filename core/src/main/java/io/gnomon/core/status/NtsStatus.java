package io.gnomon.core.status;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The NTS-KE server.
 *
 * @param sessions counts by lower-case result, with every result present from the start; empty when NTS is off
 */
public record NtsStatus(
        Map<String, Long> sessions,
        int openConnections,
        @Nullable Instant certificateExpiry,
        @Nullable Instant certificateStart) {
    public static final NtsStatus OFF = new NtsStatus(Map.of(), 0, null);

    /** Without the start of the certificate. */
    public NtsStatus(Map<String, Long> sessions, int openConnections, @Nullable Instant certificateExpiry) {
        this(sessions, openConnections, certificateExpiry, null);
    }
}
