package io.gnomon.server.chronyc;

import io.gnomon.core.chronyc.ChronycResponder;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.linux.net.DatagramBatch;
import io.gnomon.linux.net.PollSet;
import io.gnomon.linux.net.UdpSocket;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;

/** Replies from the address that was asked, since chronyc takes a reply from no other. A stranger gets nothing. */
final class UdpChronycSocket implements ChronycSocket {
    private final DatagramBatch batch = new DatagramBatch(1, ChronycResponder.MAX_REQUEST_LENGTH);
    private final UdpSocket socket;
    private final PollSet waiting;
    private final ChronycResponder responder;
    private final Supplier<NetworkSet> allowed;

    UdpChronycSocket(InetSocketAddress address, ChronycResponder responder, Supplier<NetworkSet> allowed)
            throws IOException {
        this.responder = responder;
        this.allowed = allowed;
        socket = UdpSocket.open(address.getAddress());
        try {
            socket.reportDestination();
            socket.bind(address);
            waiting = new PollSet();
        } catch (IOException | RuntimeException e) {
            socket.close();
            throw e;
        }
        waiting.watch(List.of(socket));
    }

    @Override
    public void answerNext() {
        waiting.await(PollSet.FOREVER);
        if (batch.receive(socket) == 0
                || batch.isTruncated(0)
                || batch.isGroupAddressed(0)
                || !allowed.get().contains(batch.peerHigh(0), batch.peerLow(0))) {
            return;
        }
        ByteBuf payload = batch.payload(0);
        byte[] request = new byte[batch.length(0)];
        payload.getBytes(0, request);
        byte[] reply = responder.answer(request, ChronycResponder.Channel.UDP);
        if (reply.length > 0) {
            payload.setBytes(0, reply);
            batch.queue(0, reply.length, false);
            batch.send(socket);
        }
    }

    @Override
    public void wake() {
        waiting.wake();
    }

    @Override
    public void close() throws IOException {
        try (socket) {
            waiting.close();
        }
    }
}
