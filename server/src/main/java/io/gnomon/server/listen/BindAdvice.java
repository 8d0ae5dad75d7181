package io.gnomon.server.listen;

import io.gnomon.core.Internal;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.UserError;
import java.net.InetSocketAddress;

/** Says what to do about an address that cannot be bound, be it for UDP or TCP. */
public final class BindAdvice {
    private BindAdvice() {}

    public static UserError explain(String setting, InetSocketAddress address, Throwable failure) {
        return explain(setting, HostPort.of(address).toString(), address.getPort(), failure);
    }

    static UserError explain(String setting, String place, int port, Throwable failure) {
        // A port other than NTP's is tried again until it is free, and in a take-over it is expected to be in use.
        String note = !isInUse(failure)
                ? ""
                : setting.equals("listen")
                        ? " To replace a running gnomon, use serve --take-over."
                        : " In a take-over, it comes free when the old gnomon stops.";
        return new UserError(setting + ": cannot listen on " + place + ": " + advice(port, failure) + note, failure);
    }

    static String advice(int port, Throwable failure) {
        if (isInUse(failure)) {
            return "the port is in use. Stop the server that has it (sudo ss -tulpn 'sport = :" + port
                    + "' names it), or choose another port.";
        }
        if (is(failure, Errno.EACCES, "Permission denied")) {
            return "permission denied. A port below 1024 needs root or CAP_NET_BIND_SERVICE, or sysctl net.ipv4.ip_unprivileged_port_start="
                    + port + ". Otherwise choose a higher port.";
        }
        if (isAbsentAddress(failure)) {
            return "this host has no such address. Use one that ip address shows, or 0.0.0.0 or [::] for all.";
        }
        return String.valueOf(failure.getMessage());
    }

    private static boolean isInUse(Throwable failure) {
        return is(failure, Errno.EADDRINUSE, "already in use");
    }

    @Internal
    public static boolean isAbsentAddress(Throwable failure) {
        return is(failure, Errno.EADDRNOTAVAIL, "assign requested address");
    }

    /** Java's own sockets pass on the system's words and nothing else. */
    private static boolean is(Throwable failure, int errno, String words) {
        return failure instanceof SystemCallException call
                ? call.errno() == errno
                : String.valueOf(failure.getMessage()).contains(words);
    }
}
