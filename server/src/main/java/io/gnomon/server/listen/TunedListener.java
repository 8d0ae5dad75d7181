package io.gnomon.server.listen;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.server.listen.WorkerLoop.BATCH;

import io.gnomon.core.serve.ArrivalClock;
import io.gnomon.core.serve.DeparturePredictor;
import io.gnomon.core.serve.Responder;
import io.gnomon.core.serve.Slot;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Header;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.net.DatagramBatch;
import io.gnomon.linux.net.SourceAddress;
import io.gnomon.linux.net.SpareSocket;
import io.gnomon.linux.net.UdpSocket;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.stamps.StampConverter;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The serving path: reads a batch, has the responder rewrite it in place, and sends it back singly or in groups. */
final class TunedListener implements Listener {
    /** Batches before the loop's other sockets and tasks get a turn. */
    private static final int BATCHES_PER_TURN = 16;

    private static final int DISCARD_PORT = 9;
    private static final long DRAIN_NANOS = 200 * NANOS_PER_MILLI;

    private final InetSocketAddress address;
    private final UdpSocket socket;
    private final SpareSocket spare;
    private final Worker worker;
    private final WorkerLoop loop;
    private final DatagramBatch batch;
    private final Slot[] slots;
    private final int[] group;
    private final ArrivalClock arrivals;
    private final DeparturePredictor predictor = new DeparturePredictor();
    private final DepartureStamps departures;
    private final HardwareStamps hardware;
    private boolean usesCards;
    private volatile Responder nextResponder;
    private Responder responder;
    private long kernelDrops;

    /** On the worker's thread, which serves the socket from now on. */
    TunedListener(
            InetSocketAddress address,
            UdpSocket socket,
            SpareSocket spare,
            Worker worker,
            Responder responder,
            StampConverter converter) {
        this.address = address;
        this.socket = socket;
        this.spare = spare;
        this.worker = worker;
        this.responder = responder;
        nextResponder = responder;
        loop = (WorkerLoop) worker.loop;
        batch = loop.batch;
        slots = loop.slots;
        group = loop.group;
        arrivals = new ArrivalClock(worker.clocks.hostOffsetNanos());
        hardware = new HardwareStamps(socket, converter, () -> this.responder);
        usesCards = hardware.isOn();
        departures = new DepartureStamps(socket, address.getPort(), worker.clocks, this::departed, hardware);
        loop.add(this);
    }

    UdpSocket socket() {
        return socket;
    }

    void read(boolean hasNotices) {
        if (hasNotices) {
            departures.collect(worker.hostOffsetNanos());
        }
        int turns = 0;
        int count;
        do {
            count = serveBatch();
        } while (count == BATCH && ++turns < BATCHES_PER_TURN);
    }

    /** Returns how many datagrams were read. */
    private int serveBatch() {
        int count = batch.receive(socket);
        if (count == 0) {
            return 0;
        }
        responder = nextResponder;
        long now = worker.begin(responder);
        arrivals.update(now, worker.hostOffsetNanos(), count < BATCH);
        for (int index = 0; index < count; index++) {
            arrived(index);
        }
        if (batch.stampNanos(count - 1) != 0) {
            loop.gathering.received(count, slots[count - 1].arrivalLocalNanos());
        }
        usesCards = hardware.isOn();
        if (usesCards) {
            hardware.arrived(batch, slots, count);
        }
        responder.identify(slots, count);
        loop.groupSize.received(count);
        int groupSize = Math.min(loop.groupSize.get(), predictor.largestGroup());
        if (groupSize == 1) {
            answerSingly(count);
        } else {
            answerInGroups(count, groupSize);
        }
        worker.xdpClock.renewIfDue(now);
        return count;
    }

    private void arrived(int index) {
        slots[index].arrived(
                batch.isTruncated(index) ? Integer.MAX_VALUE : batch.length(index),
                batch.peerHigh(index),
                batch.peerLow(index),
                batch.peerPort(index),
                batch.isGroupAddressed(index),
                arrivals.localNanos(batch.stampNanos(index)));
    }

    private void answerSingly(int count) {
        for (int index = 0; index < count; index++) {
            if (answer(index)) {
                sendAlone(index);
            }
        }
    }

    private void answerInGroups(int count, int groupSize) {
        int index = 0;
        while (index < count) {
            int replies = 0;
            for (; index < count && replies < groupSize; index++) {
                if (!answer(index)) {
                    continue;
                }
                if (slots[index].needsSeal()) {
                    // A reply that is to be signed saves little by sharing a call, and would delay the rest of its
                    // group.
                    sendAlone(index);
                } else {
                    group[replies++] = index;
                }
            }
            if (replies == 1) {
                sendAlone(group[0]);
            } else if (replies > 1) {
                sendGroup(replies, 2 * replies > groupSize);
            }
        }
    }

    private boolean answer(int index) {
        Outcome outcome = responder.answer(slots[index]);
        if (Forwarder.takes(outcome)) {
            InetSocketAddress sender = batch.peer(index);
            SourceAddress source = batch.replySource(index);
            worker.forwarder.forward(outcome, slots[index], sender, address, packet -> send(packet, sender, source));
        }
        return outcome.isAnswered();
    }

    private void sendAlone(int index) {
        Slot slot = slots[index];
        predictor.begin(worker.clocks.localNanos(), slot.needsSeal() ? 1 : 0);
        queue(index, predictor.readyLocalNanos(), slot.wantsDepartureStamp());
        if (slot.needsSeal()) {
            predictor.sealed(worker.clocks.localNanos());
        }
        worker.counters.sendErrors(batch.send(socket, spare));
        if (slot.wantsDepartureStamp()) {
            departures.collect(worker.hostOffsetNanos());
        }
    }

    /** @param isTypical it is not the short end of a batch, from which nothing is learned */
    private void sendGroup(int replies, boolean isTypical) {
        predictor.begin(worker.clocks.localNanos(), 0);
        int probe = predictor.positionToProbe(replies);
        boolean awaitsStamps = false;
        for (int position = 0; position < replies; position++) {
            Slot slot = slots[group[position]];
            boolean wantsStamp = position == probe || slot.wantsDepartureStamp();
            queue(group[position], predictor.departureLocalNanos(position), wantsStamp);
            awaitsStamps |= wantsStamp;
        }
        if (probe >= 0) {
            predictor.probing(
                    probe, slots[group[probe]].packet().getLong(Header.RECEIVE_TIME), worker.clocks.localNanos());
        }
        int refused = batch.send(socket, spare);
        if (refused > 0) {
            worker.counters.sendErrors(refused);
        } else if (isTypical) {
            predictor.sent(replies, worker.clocks.localNanos());
        }
        if (awaitsStamps) {
            departures.collect(worker.hostOffsetNanos());
        }
    }

    private void queue(int index, long departureLocalNanos, boolean wantsStamp) {
        if (wantsStamp) {
            // Many cards stamp one departure at a time, so a mere probe does not ask them.
            batch.setHardwareDepartures(usesCards && slots[index].wantsDepartureStamp());
        }
        batch.queue(index, responder.finish(slots[index], departureLocalNanos), wantsStamp);
    }

    private void departed(long receiveTime, long departureLocalNanos) {
        predictor.departed(receiveTime, departureLocalNanos);
        responder.departed(receiveTime, departureLocalNanos);
    }

    @Override
    public void setResponder(Responder responder) {
        nextResponder = responder;
    }

    @Override
    public synchronized long kernelDrops() {
        try {
            kernelDrops += Integer.toUnsignedLong(socket.dropCount() - (int) kernelDrops);
            return kernelDrops;
        } catch (SystemCallException e) {
            // The socket is closed, or the kernel keeps no such count.
            return kernelDrops;
        }
    }

    @Override
    public synchronized void send(ByteBuf packet, InetSocketAddress to, @Nullable SourceAddress source)
            throws IOException {
        int length = packet.writerIndex();
        DatagramBatch single = new DatagramBatch(1, length);
        single.payload(0).setBytes(0, packet, 0, length);
        single.address(0, to);
        if (source == null) {
            single.queue(0, length, false);
        } else {
            single.queue(0, length, source);
        }
        try (SpareSocket own = spare.another()) {
            if (single.send(socket, own) > 0) {
                throw new SystemCallException("send to " + HostPort.of(to), single.errno());
            }
        }
    }

    @Override
    public synchronized void broadcast(ByteBuf packet, InetSocketAddress to, int interfaceIndex, int hops)
            throws IOException {
        socket.allowBroadcast();
        socket.multicastHops(hops);
        socket.multicastInterface(interfaceIndex);
        send(packet, to, null);
    }

    @Override
    public void join(InetAddress group, int interfaceIndex) throws IOException {
        socket.joinGroup(group, interfaceIndex);
    }

    @Override
    public void leave(InetAddress group, int interfaceIndex) throws IOException {
        socket.leaveGroup(group, interfaceIndex);
    }

    @Override
    public void close() throws IOException {
        loop.remove(this);
        try (spare) {
            leavePortGroup();
            long deadline = worker.clocks.localNanos() + DRAIN_NANOS;
            int count;
            do {
                count = serveBatch();
            } while (count > 0 && worker.clocks.localNanos() < deadline);
        } finally {
            // Under the lock, so that no other thread uses the descriptor's number once another file may have it.
            synchronized (this) {
                socket.close();
            }
        }
    }

    /**
     * Stops new requests from reaching this socket, while it answers those in its queue. The kernel gives a connected
     * socket no share of its port's traffic, so all of that goes to the successor.
     */
    private void leavePortGroup() {
        try {
            socket.connect(new InetSocketAddress(address.getAddress(), DISCARD_PORT));
        } catch (SystemCallException e) {
            // The address or the interface has gone, so nothing follows.
        }
    }
}
