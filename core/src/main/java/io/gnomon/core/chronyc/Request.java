package io.gnomon.core.chronyc;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A request, and the framing of its reply. A client pads each request to the length of the reply that it expects. */
final class Request {
    private static final int VERSION = 6;

    /** An older client could not read that its version is refused. */
    private static final int OLDEST_TOLD_VERSION = 5;

    private static final int REQUEST_TYPE = 1;
    private static final int REPLY_TYPE = 2;
    private static final int REPLY_HEADER_LENGTH = 28;

    private static final int COMMAND = 4;
    private static final int SEQUENCE = 8;
    private static final int ARGUMENT = 20;

    private final ByteBuffer bytes;

    private Request(byte[] datagram) {
        bytes = ByteBuffer.wrap(datagram);
    }

    /** Null for what gets no answer at all: a reply, or anything shorter than a refusal would be. */
    static @Nullable Request of(byte[] datagram) {
        boolean isRequest = datagram.length >= REPLY_HEADER_LENGTH
                && datagram.length <= ChronycResponder.MAX_REQUEST_LENGTH
                && Byte.toUnsignedInt(datagram[0]) >= OLDEST_TOLD_VERSION
                && datagram[1] == REQUEST_TYPE
                && datagram[2] == 0
                && datagram[3] == 0;
        return isRequest ? new Request(datagram) : null;
    }

    boolean hasKnownVersion() {
        return bytes.get(0) == VERSION;
    }

    int commandCode() {
        return bytes.getChar(COMMAND);
    }

    /** The argument of a command that names a source by its place in the list. */
    int index() {
        return bytes.getInt(ARGUMENT);
    }

    /** The argument of a command that names a source by its address. */
    Address address() {
        return bytes.limit() < ARGUMENT + Address.LENGTH ? Address.NONE : Address.read(bytes, ARGUMENT);
    }

    /** How many bytes the body of the reply may have. */
    int room() {
        return bytes.limit() - REPLY_HEADER_LENGTH;
    }

    /** Every reply is made here, so none is longer than its request. */
    byte[] frame(ReplyBody wanted) {
        ReplyBody reply = wanted.length() <= room() ? wanted : ReplyBody.refusal(ReplyBody.Status.BAD_LENGTH);
        return ByteBuffer.allocate(REPLY_HEADER_LENGTH + reply.length())
                .put((byte) VERSION)
                .put((byte) REPLY_TYPE)
                .putShort((short) 0)
                .putShort(bytes.getShort(COMMAND))
                .putShort((short) reply.form())
                .putShort((short) reply.status().code())
                .put(new byte[6])
                .putInt(bytes.getInt(SEQUENCE))
                .putLong(0)
                .put(reply.body())
                .array();
    }
}
