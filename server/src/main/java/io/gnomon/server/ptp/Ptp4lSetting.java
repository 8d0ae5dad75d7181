package io.gnomon.server.ptp;

import io.gnomon.core.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.ipc.UnixDatagramSocket;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.Value;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads {@code ptp4l.socket}. */
@Internal
public final class Ptp4lSetting {
    private Ptp4lSetting() {}

    /** Null if it is not set. The socket need not exist yet. */
    public static @Nullable Path read(Value root, List<SourceEntry> sources) {
        Value socket = root.get("ptp4l.socket");
        if (!socket.isSet()) {
            return null;
        }
        if (!Libc.isSupported()) {
            throw socket.error("needs Linux on x86-64 or arm64. Remove it.");
        }
        if (socket.path().toString().getBytes(StandardCharsets.UTF_8).length > UnixDatagramSocket.LONGEST_PATH) {
            throw socket.error("a socket's path may have " + UnixDatagramSocket.LONGEST_PATH
                    + " bytes at most. Choose a shorter one.");
        }
        if (sources.stream()
                .map(source -> source.value().get("ptp4l"))
                .anyMatch(followed -> followed.isSet() && plain(followed).equals(plain(socket)))) {
            throw socket.error("is also the ptp4l of a source. With a good clock class it would stop following its"
                    + " master. Remove one of the two.");
        }
        return socket.path();
    }

    /** ptp4l's default is in /var/run, which is a link to /run. */
    private static String plain(Value socket) {
        return socket.path().toString().replaceFirst("^/var/run/", "/run/");
    }
}
