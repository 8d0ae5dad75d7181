package io.gnomon.bench.history;

import io.gnomon.core.wire.Packet;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;

/**
 * A packet on its way, with what only the world knows of it.
 *
 * @param fromSocket 0 for the listener, or the number of the socket that a request left from; likewise {@code toSocket}
 * @param sentUtcNanos the true time at which it left
 * @param outwardSeconds how long the request took that it answers at once; otherwise 0
 * @param flightSeconds how long it takes itself
 */
@SuppressWarnings("ArrayRecordComponent")
record Datagram(
        InetAddress from,
        int fromSocket,
        InetAddress to,
        int toSocket,
        byte[] bytes,
        long sentUtcNanos,
        double outwardSeconds,
        double flightSeconds) {

    Packet packet() {
        return Packet.read(Unpooled.wrappedBuffer(bytes));
    }
}
