package io.gnomon.refclock.ptp;

import static java.lang.Short.toUnsignedInt;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One management message of IEEE 1588, and the reading of its response.
 *
 * @param sender a random clock identity. ptp4l passes on management messages from the network, which cannot guess it.
 * @param port the number of the port that is asked, or {@link #WHOLE_CLOCK}
 * @param value what to set; null to get
 */
record ManagementRequest(
        long sender,
        int sequence,
        DataSet dataSet,
        int port,
        @Nullable ByteBuffer value) {
    static final int WHOLE_CLOCK = 0xffff;

    private static final int MANAGEMENT = 0xd;
    private static final int GET = 0;
    private static final int SET = 1;
    private static final int RESPONSE = 2;
    private static final int DATA_TLV = 1;
    private static final int ERROR_TLV = 2;

    private static final int VERSION = 1;
    private static final int LENGTH = 2;
    private static final int DOMAIN = 4;
    private static final int SOURCE_CLOCK = 20;
    private static final int SOURCE_PORT = 28;
    private static final int SEQUENCE = 30;
    private static final int CONTROL = 32;
    private static final int INTERVAL = 33;
    private static final int TARGET_CLOCK = 34;
    private static final int TARGET_PORT = 42;
    private static final int ACTION = 46;
    private static final int TLV_TYPE = 48;
    private static final int TLV_LENGTH = 50;
    private static final int ID = 52;
    private static final int DATA = 54;

    /**
     * It has no boundary hops, so ptp4l does not pass it on to the network.
     *
     * @param domain the domain number, plus 256 times {@code transportSpecific}
     */
    byte[] encode(int domain) {
        int dataLength = value == null ? 0 : dataSet.length;
        byte[] message = new byte[DATA + dataLength];
        if (value != null) {
            value.get(0, message, DATA, dataLength);
        }
        ByteBuffer.wrap(message)
                .put(0, (byte) ((domain >> 8) << 4 | MANAGEMENT))
                .put(VERSION, (byte) 2)
                .putShort(LENGTH, (short) (DATA + dataLength))
                .put(DOMAIN, (byte) domain)
                .putLong(SOURCE_CLOCK, sender)
                .putShort(SOURCE_PORT, (short) 1)
                .putShort(SEQUENCE, (short) sequence)
                .put(CONTROL, (byte) 4)
                .put(INTERVAL, (byte) 0x7f)
                .putLong(TARGET_CLOCK, -1)
                .putShort(TARGET_PORT, (short) port)
                .put(ACTION, (byte) (value == null ? GET : SET))
                .putShort(TLV_TYPE, (short) DATA_TLV)
                .putShort(TLV_LENGTH, (short) (2 + dataLength))
                .putShort(ID, (short) dataSet.id);
        return message;
    }

    /** @param domain as for {@link #encode} */
    record Response(int domain, ByteBuffer data) {}

    /**
     * Null if the datagram is no response to this request.
     *
     * @throws IOException if it is one, but lacks the data
     */
    @Nullable
    Response decode(byte[] datagram) throws IOException {
        ByteBuffer message = ByteBuffer.wrap(datagram);
        if (datagram.length < DATA
                || (message.get(0) & 0xf) != MANAGEMENT
                || (message.get(ACTION) & 0xf) != RESPONSE
                || message.getLong(TARGET_CLOCK) != sender
                || message.getShort(SEQUENCE) != (short) sequence) {
            return null;
        }
        if (message.getShort(TLV_TYPE) == ERROR_TLV) {
            throw new IOException("ptp4l refuses the request for %s with error %d; name its uds_address, %s"
                    .formatted(dataSet, toUnsignedInt(message.getShort(ID)), "and not the read-only socket"));
        }
        if (message.getShort(TLV_TYPE) != DATA_TLV
                || toUnsignedInt(message.getShort(ID)) != dataSet.id
                || toUnsignedInt(message.getShort(TLV_LENGTH)) < 2 + dataSet.length
                || datagram.length < DATA + dataSet.length) {
            throw new IOException("the response for " + dataSet + " is malformed; check that the socket is ptp4l's");
        }
        return new Response(
                (message.get(0) & 0xf0) << 4 | Byte.toUnsignedInt(message.get(DOMAIN)),
                message.slice(DATA, dataSet.length));
    }
}
