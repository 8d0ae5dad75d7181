package io.gnomon.server.listen;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.testkit.TriesLimit;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PeerInboxTest {
    @ParameterizedTest
    @ValueSource(ints = {64, 640})
    @TriesLimit("Peer packets waiting for the control thread")
    void dropsWhatComesWhileSixtyFourWaitAndThenHasRoomAgain(int packets) {
        List<Runnable> waiting = new ArrayList<>();
        List<Long> received = new ArrayList<>();
        PeerInbox inbox = new PeerInbox(waiting::add);
        inbox.deliverTo(datagram -> received.add(datagram.arrivalLocalNanos()));

        LongStream.range(0, packets).forEach(arrival -> inbox.post(datagram(arrival)));
        waiting.forEach(Runnable::run);
        assertThat(received).isEqualTo(LongStream.range(0, 64).boxed().toList());

        inbox.post(datagram(100));
        waiting.getLast().run();
        assertThat(received).hasSize(65).endsWith(100L);
    }

    private static PeerDatagram datagram(long arrivalLocalNanos) {
        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 123);
        return new PeerDatagram(Unpooled.EMPTY_BUFFER, address, address, arrivalLocalNanos);
    }
}
