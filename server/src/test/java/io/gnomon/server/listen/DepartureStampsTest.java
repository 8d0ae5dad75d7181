package io.gnomon.server.listen;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.wire.Header;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.net.DatagramBatch;
import io.gnomon.linux.net.UdpSocket;
import io.gnomon.server.control.Transport;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The stamps are the kernel's own. The local clock is made up, so that the host's can be stepped against it. */
class DepartureStampsTest implements HostClocks {
    private static final long OFFSET = 1_000_000_000_000L;
    private static final long RECEIVE_TIME = 77;

    private long stepNanos;
    private long localNanos;

    @Override
    public long localNanos() {
        return localNanos;
    }

    @Override
    public long hostTimeNanos() {
        return localNanos + OFFSET + stepNanos;
    }

    @Override
    public long suspendedNanos() {
        return 0;
    }

    @Test
    void aDepartureIsPassedOnInLocalTime() throws IOException {
        long before = HostClocks.open().hostTimeNanos();
        assertThat(departures(OFFSET).get(RECEIVE_TIME) + OFFSET)
                .isBetween(before, HostClocks.open().hostTimeNanos());
    }

    @Test
    void oneFromAfterAStepForwardIsNot() throws IOException {
        stepNanos = 50_000_000;
        assertThat(departures(OFFSET)).isEmpty();
    }

    @Test
    void norIsOneFromBeforeAStepBack() throws IOException {
        stepNanos = -60_000_000_000L;
        assertThat(departures(OFFSET + stepNanos)).isEmpty();
    }

    private Map<Long, Long> departures(long batchOffsetNanos) throws IOException {
        Prerequisites.require(Transport.best() == Transport.TUNED, "needs the tuned transport");
        Map<Long, Long> departures = new HashMap<>();
        try (UdpSocket socket = UdpSocket.open(InetAddress.getLoopbackAddress())) {
            socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            DatagramBatch batch = new DatagramBatch(1, Header.LENGTH);
            batch.payload(0).setLong(Header.RECEIVE_TIME, RECEIVE_TIME);
            batch.address(0, socket.localAddress());
            batch.queue(0, Header.LENGTH, true);
            assertThat(batch.send(socket)).isZero();
            localNanos = HostClocks.open().hostTimeNanos() - OFFSET;
            new DepartureStamps(socket, socket.localAddress().getPort(), this, departures::put, null)
                    .collect(batchOffsetNanos);
        }
        return departures;
    }
}
