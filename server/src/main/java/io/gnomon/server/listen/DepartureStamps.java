package io.gnomon.server.listen;

import io.gnomon.core.wire.Header;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.net.DatagramBatch;
import io.gnomon.linux.net.UdpSocket;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Reads back the replies that asked the kernel when they left, and passes each time on to who needs it. */
final class DepartureStamps {
    private static final int BATCH = 4;

    /** Enough for the headers of any link and tunnel, and NTP's own. */
    private static final int KEPT_BYTES = 192;

    private static final int UDP_HEADER_LENGTH = 8;
    private static final int IPV4_HEADER_LENGTH = 20;
    private static final int IPV6_HEADER_LENGTH = 40;
    private static final int UDP = 17;

    /** More than reading the clocks takes, and than slewing adds while a batch is served. */
    private static final long STEP_NANOS = 20_000;

    interface Receiver {
        /** A reply is known by its receive timestamp. */
        void departed(long receiveTime, long departureLocalNanos);
    }

    private final UdpSocket socket;
    private final HostClocks clocks;
    private final Receiver receiver;
    private final DatagramBatch batch = new DatagramBatch(BATCH, KEPT_BYTES);
    private final int port;
    private final @Nullable HardwareStamps hardware;

    DepartureStamps(
            UdpSocket socket, int port, HostClocks clocks, Receiver receiver, @Nullable HardwareStamps hardware) {
        this.hardware = hardware;
        this.socket = socket;
        this.port = port;
        this.clocks = clocks;
        this.receiver = receiver;
    }

    /** @param hostOffsetNanos as it was when the latest batch began */
    void collect(long hostOffsetNanos) {
        int count;
        do {
            count = batch.receiveDepartures(socket);
            if (count > 0) {
                passOn(count, hostOffsetNanos);
            }
        } while (count == BATCH);
    }

    /**
     * Drops the batch if the host's clock was stepped forward meanwhile, which makes its stamps too late. A departure
     * that is stated too early only lengthens the client's round trip. One that is too late would break its bound.
     */
    private void passOn(int count, long hostOffsetNanos) {
        long now = clocks.localNanos();
        if (clocks.hostTimeNanos() - now - hostOffsetNanos > STEP_NANOS) {
            return;
        }
        for (int slot = 0; slot < count; slot++) {
            int start = findPayload(batch.payload(slot), batch.length(slot), port);
            if (start < 0) {
                continue;
            }
            long receiveTime = batch.payload(slot).getLong(start + Header.RECEIVE_TIME);
            long departure = batch.stampNanos(slot) - hostOffsetNanos;
            if (batch.stampNanos(slot) != 0 && departure <= now) {
                receiver.departed(receiveTime, departure);
                if (hardware != null) {
                    hardware.departedByKernel(receiveTime, batch.interfaceIndex(slot), departure);
                }
            } else if (hardware != null && batch.hardwareStampNanos(slot) != 0) {
                hardware.departedByCard(receiveTime, batch.interfaceIndex(slot), batch.hardwareStampNanos(slot), now);
            }
        }
    }

    /** The link's header has no fixed length, so this looks for an IP header followed by UDP from our port. */
    static int findPayload(ByteBuf frame, int length, int port) {
        for (int ip = 0; ip + IPV4_HEADER_LENGTH + UDP_HEADER_LENGTH + Header.LENGTH <= length; ip += 2) {
            int first = frame.getUnsignedByte(ip);
            boolean isIpv4 = first == 0x45 && frame.getByte(ip + 9) == UDP;
            boolean isIpv6 = first >> 4 == 6 && frame.getByte(ip + 6) == UDP;
            int udp = ip + (isIpv4 ? IPV4_HEADER_LENGTH : IPV6_HEADER_LENGTH);
            if ((isIpv4 || isIpv6)
                    && udp + UDP_HEADER_LENGTH + Header.LENGTH <= length
                    && frame.getUnsignedShort(udp) == port) {
                return udp + UDP_HEADER_LENGTH;
            }
        }
        return -1;
    }
}
