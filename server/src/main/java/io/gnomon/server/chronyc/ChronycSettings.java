package io.gnomon.server.chronyc;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.Network;
import io.gnomon.linux.ipc.UnixDatagramSocket;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.Value;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;

/**
 * @param listen UDP addresses, and paths of Unix datagram sockets
 * @param allow the networks that are answered over UDP, besides 127.0.0.1 and ::1
 */
@Internal
public record ChronycSettings(List<SocketAddress> listen, List<Network> allow) {
    public static final ChronycSettings OFF = new ChronycSettings(List.of(), List.of());

    private static final int DEFAULT_PORT = 323;

    public static ChronycSettings read(Value root) {
        return new ChronycSettings(
                root.get("chronyc.listen").list(ChronycSettings::place).stream()
                        .distinct()
                        .toList(),
                root.get("chronyc.allow").list(entry -> entry.parsed(Network::parse)));
    }

    private static SocketAddress place(Value entry) {
        String text = entry.text();
        if (!text.contains("/") && !text.endsWith(".sock")) {
            return entry.parsed(address -> HostPort.parseLocal(address, DEFAULT_PORT));
        }
        if (!text.startsWith("/") || text.endsWith("/")) {
            throw entry.error("\"" + text + "\" is neither an address, such as \"127.0.0.1:323\", nor the absolute path"
                    + " of a socket, such as \"/run/chrony/chronyd.sock\"");
        }
        if (entry.path().toString().getBytes(StandardCharsets.UTF_8).length > UnixDatagramSocket.LONGEST_PATH) {
            throw entry.error("a socket's path may have " + UnixDatagramSocket.LONGEST_PATH
                    + " bytes at most. Choose a shorter one.");
        }
        return UnixDomainSocketAddress.of(entry.path());
    }
}
