package io.gnomon.server.xdp;

import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import java.io.IOException;

/** Why the program answers nothing on an interface, and what to do about it. */
final class XdpAdvice {
    static final String NO_INTERFACE = "there is no such interface; name one that ip link shows";
    static final String NOT_ETHERNET = "it is not an Ethernet interface; name the one that requests arrive on";
    static final String NO_LISTENER =
            "no entry of listen has an address on it or on its VLANs; add one, or name the bond or bridge that it is in";
    static final String OCCUPIED =
            "it has another XDP program, which ip link shows; remove that, and gnomon attaches its own";
    static final String CHANGED = "the interface has changed; gnomon attaches to it again in a moment";
    static final String TAKEN_OVER = "another gnomon has taken it over; stop this one";
    static final String NOT_TUNED = "that needs the tuned transport, on Linux; see the warning about plain NIO";
    static final String TIME_NAMESPACE =
            "gnomon's time namespace has clocks that differ from the kernel's; run it in the host's time namespace";

    private static final String CAPABILITIES =
            "grant CAP_BPF, CAP_NET_ADMIN and CAP_PERFMON, as /usr/share/gnomon/xdp.conf does for the service and --cap-add for a container, and restart gnomon";

    private XdpAdvice() {}

    static String explain(IOException failure) {
        String remedy = switch (failure instanceof SystemCallException call ? call.errno() : 0) {
            // Without CAP_PERFMON the verifier applies stricter rules, and its refusals are EACCES.
            case Errno.EPERM, Errno.EACCES -> CAPABILITIES;
            case Errno.EBUSY, Errno.EEXIST ->
                "another XDP program is on it, or on an interface above or below it; remove that, and reload";
            case Errno.EINVAL, Errno.ENOSYS ->
                "it needs Linux 6.1 or later, built with BPF, and this is " + System.getProperty("os.version");
            default -> "reload to try again";
        };
        return "cannot " + failure.getMessage() + "; " + remedy;
    }
}
