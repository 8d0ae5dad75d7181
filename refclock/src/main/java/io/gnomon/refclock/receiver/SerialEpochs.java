package io.gnomon.refclock.receiver;

import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.gnss.ForeignProtocols;
import io.gnomon.refclock.gnss.GnssDecoder;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.refclock.serial.BurstClock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/** Makes epochs of the bytes from one opening of a port, at one baud rate. It reads no device and no clock. */
final class SerialEpochs {
    /** Other protocols are looked for only after this long without an epoch. */
    private static final long FOREIGN_NANOS = 3_000_000_000L;

    private final Deque<Epoch> epochs = new ArrayDeque<>();
    private final GnssDecoder decoder;
    private final ForeignProtocols foreign = new ForeignProtocols();
    private final BurstClock bursts;
    private long lastEpochNanos = -FOREIGN_NANOS;

    SerialEpochs(int baud, HealthWatch health) {
        decoder = new GnssDecoder(epochs::addLast, health);
        bursts = new BurstClock(baud);
    }

    /** Returns whether the bytes completed a message of any protocol, which shows that the baud rate is right. */
    boolean hear(byte[] bytes, int count, long localNanos) {
        long before = decoder.messages() + decoder.uncheckedSentences();
        decoder.accept(bytes, count, bursts.stamp(localNanos, count));
        boolean isForeign = localNanos - lastEpochNanos > FOREIGN_NANOS && foreign.accept(bytes, count);
        return isForeign || decoder.messages() + decoder.uncheckedSentences() > before;
    }

    void deliver(Pairing pairing, HostClocks clocks, SampleSink sink) {
        while (!epochs.isEmpty()) {
            lastEpochNanos = epochs.getFirst().arrivalNanos();
            pairing.epoch(epochs.removeFirst(), bursts.isSaturated(), clocks.hostOffsetNanos(), sink);
        }
    }

    Optional<String> foreignProtocol() {
        return foreign.name();
    }

    GnssDecoder decoder() {
        return decoder;
    }
}
