package io.gnomon.server.upstream;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;

/** What to tell the operator when a request cannot leave, or is turned away. */
final class SendAdvice {
    static final String NOTHING_LISTENS = "nothing listens on that port; check the address, and that the server runs";

    private SendAdvice() {}

    static IOException missingAddress(InetAddress from, IOException cause) {
        return new IOException(
                "from is " + NetUtil.toAddressString(from)
                        + ", which is not an address of this host at present; the source starts when it appears",
                cause);
    }

    static IOException unavailablePort(int port, IOException cause) {
        return new IOException(
                "acquisition-port " + port + " cannot be used (" + cause.getMessage()
                        + "); stop what holds it, or choose another, above 1023",
                cause);
    }

    static IOException missingInterface(String name, IOException cause) {
        return new IOException(
                "there is no interface " + name + " at present; the source starts when it appears", cause);
    }
}
