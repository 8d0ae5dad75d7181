package io.gnomon.core.serve;

import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Timestamps;
import io.netty.buffer.ByteBuf;

/**
 * The server's side of interleaved mode (RFC 9769), in which a reply tells when the one before it really left. One for
 * each responder.
 */
final class InterleavedMode {
    /** A measured departure further than this from the predicted one was taken across a step of a clock. */
    private static final double MAX_CORRECTION_SECONDS = 0.1;

    /**
     * A card's departure is kept with its lowest bit set, and in the five above that the number of bits in its distance
     * from the kernel's, in nanoseconds. That costs 15 ns of resolution.
     */
    private static final long BY_CARD = 1;

    private static final long SHIFT_MASK = 0x3e;

    private final DepartureTable departures;
    private final Counters counters;

    InterleavedMode(DepartureTable departures, Counters counters) {
        this.departures = departures;
        this.counters = counters;
    }

    /**
     * An interleaved client echoes a receive timestamp as its origin, and a basic one a transmit timestamp. This server
     * makes the first odd and the second even, so one bit spares basic clients the look-up.
     */
    static boolean isAskedFor(ByteBuf request) {
        return (request.getLong(Header.ORIGIN_TIME) & 1) != 0
                && request.getLong(Header.RECEIVE_TIME) != request.getLong(Header.TRANSMIT_TIME)
                && Header.mode(request.getByte(Header.FLAGS)) != Mode.NONE;
    }

    /** Writes an interleaved reply if the previous departure is known, and otherwise one in basic mode. */
    void write(Slot slot, ReplyHeader header) {
        ByteBuf packet = slot.packet;
        long previousDeparture = departures.take(packet.getLong(Header.ORIGIN_TIME));
        long clientReceiveTime = packet.getLong(Header.RECEIVE_TIME);
        header.write(slot);
        packet.setLong(Header.RECEIVE_TIME, reserve(packet.getLong(Header.RECEIVE_TIME)));
        if (previousDeparture != DepartureTable.UNKNOWN) {
            if ((previousDeparture & BY_CARD) != 0) {
                header.widen(packet, 1L << ((previousDeparture & SHIFT_MASK) >> 1));
                previousDeparture &= ~(SHIFT_MASK | BY_CARD);
            }
            packet.setLong(Header.ORIGIN_TIME, clientReceiveTime).setLong(Header.TRANSMIT_TIME, previousDeparture);
            slot.hasTransmitTime = true;
            counters.interleaved();
        }
    }

    void predicted(long receiveTime, long transmitTime) {
        departures.put(receiveTime, transmitTime);
    }

    boolean awaitsDeparture(long receiveTime) {
        return departures.find(receiveTime) != DepartureTable.UNKNOWN;
    }

    /** @param shiftNanos from the kernel's stamp of the same departure */
    void measuredByCard(long receiveTime, long transmitTime, long shiftNanos) {
        long bits = (long) Long.SIZE - Long.numberOfLeadingZeros(Math.abs(shiftNanos));
        if (bits <= SHIFT_MASK >> 1) {
            measured(receiveTime, (transmitTime & ~SHIFT_MASK) | bits << 1 | BY_CARD);
        }
    }

    void measured(long receiveTime, long transmitTime) {
        long predicted = departures.find(receiveTime);
        if (predicted != DepartureTable.UNKNOWN
                && transmitTime - receiveTime > 0
                && Math.abs(Timestamps.differenceSeconds(transmitTime, predicted)) < MAX_CORRECTION_SECONDS) {
            departures.put(receiveTime, transmitTime);
        }
    }

    /** A receive timestamp names one reply, so two requests that arrived at the same instant must get different ones. */
    private long reserve(long receiveTime) {
        long unique = receiveTime;
        while (departures.find(unique) != DepartureTable.UNKNOWN) {
            unique += 2;
        }
        departures.put(unique, unique + 1);
        return unique;
    }
}
