package io.gnomon.linux.net;

import io.gnomon.linux.Internal;
import java.io.Closeable;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Sends a listener's replies while its own send buffer is full. Replies to a neighbour that ignores ARP count against
 * that buffer for seconds, so without this a few such clients would starve all others. When the spare is full too, a
 * new one takes its place; the kernel's own limit for each neighbour bounds the memory.
 *
 * <p>It has the listener's port on a reserved multicast address, so that it is never given a request, and each reply
 * names its source address. It is opened when first needed, and belongs to one thread.
 */
@Internal
public final class SpareSocket implements Closeable {
    private final InetSocketAddress listener;
    private final String device;
    private final int dscp;
    private @Nullable UdpSocket socket;

    /** @param device the interface that the listener keeps to, or empty */
    public SpareSocket(InetSocketAddress listener, String device) {
        this(listener, device, 0);
    }

    /** @param dscp what the listener marks its replies with */
    public SpareSocket(InetSocketAddress listener, String device, int dscp) {
        this.listener = listener;
        this.dscp = dscp;
        this.device = device;
    }

    /** One for the same listener, for another thread. */
    public SpareSocket another() {
        return new SpareSocket(listener, device, dscp);
    }

    InetAddress source() {
        return listener.getAddress();
    }

    /** -1 while there is none. */
    int fd() {
        return socket == null ? -1 : socket.fd();
    }

    /** Returns whether there is now a socket with an empty buffer. */
    boolean renew() {
        InetAddress unused = InetAddress.ofLiteral(source() instanceof Inet6Address ? "ff0e::" : "224.0.0.0");
        try {
            close();
            UdpSocket fresh = UdpSocket.open(unused);
            socket = fresh;
            fresh.reusePort();
            fresh.mark(dscp);
            if (!device.isEmpty()) {
                fresh.bindToDevice(device);
            }
            fresh.bind(new InetSocketAddress(unused, listener.getPort()));
            return true;
        } catch (IOException e) {
            // The caller counts the reply as refused. An unbound socket must not stay: it would send from any port.
            discard();
            return false;
        }
    }

    private void discard() {
        try {
            close();
        } catch (IOException e) {
            // Linux has released the descriptor all the same.
        }
    }

    @Override
    public void close() throws IOException {
        UdpSocket open = socket;
        socket = null;
        if (open != null) {
            open.close();
        }
    }
}
