package io.gnomon.server.listen;

import io.gnomon.core.serve.Slot;
import io.gnomon.core.status.Outcome;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hands on the datagrams that the workers do not answer themselves: those of peers, and mode 6 queries. */
final class Forwarder {
    private static final Logger LOG = LoggerFactory.getLogger(Forwarder.class);

    final PeerInbox peers;
    volatile Consumer<ControlQuery> queries = _ -> {};

    Forwarder(Executor control) {
        peers = new PeerInbox(control);
    }

    static boolean takes(Outcome outcome) {
        return outcome == Outcome.PEER || outcome == Outcome.NTPQ;
    }

    /** On the worker's thread. */
    void forward(Outcome outcome, Slot slot, InetSocketAddress sender, InetSocketAddress listener, ReturnPath path) {
        byte[] copy = ByteBufUtil.getBytes(slot.packet(), 0, slot.length());
        if (outcome == Outcome.PEER) {
            peers.post(
                    new PeerDatagram(Unpooled.wrappedBuffer(copy), sender, listener, slot.arrivalLocalNanos(), path));
        } else {
            queries.accept(new ControlQuery(copy, reply -> answer(path, reply)));
        }
    }

    private static void answer(ReturnPath path, byte[] reply) {
        try {
            path.send(Unpooled.wrappedBuffer(reply));
        } catch (IOException e) {
            LOG.debug("Cannot answer a mode 6 query: {}", e.getMessage());
        }
    }
}
