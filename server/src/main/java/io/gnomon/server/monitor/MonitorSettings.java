package io.gnomon.server.monitor;

import io.gnomon.metrics.http.ClientPrivacy;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.Value;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP listener.
 *
 * @param address null when there is to be none
 * @param isExplicit the user chose the address
 */
public record MonitorSettings(@Nullable InetSocketAddress address, boolean isExplicit, ClientPrivacy privacy) {
    static final int DEFAULT_PORT = 10_123;

    public static MonitorSettings read(Value root) {
        Value listen = root.get("http.listen");
        return new MonitorSettings(
                listen.orNull(value -> value.parsed(text -> HostPort.parseLocal(text, DEFAULT_PORT))),
                listen.isExplicit(),
                new ClientPrivacy(
                        root.get("http.show-clients").orElse(false, Value::bool),
                        root.get("http.host-names").list(name -> name.parsed(MonitorSettings::hostName))));
    }

    private static String hostName(String text) {
        return HostPort.parse(text, DEFAULT_PORT).host().replaceFirst("\\.$", "");
    }
}
