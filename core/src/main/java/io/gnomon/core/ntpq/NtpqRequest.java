package io.gnomon.core.ntpq;

import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Mode;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A mode 6 request, and the framing of its response (RFC 9327, section 2). */
final class NtpqRequest {
    private static final int HEADER_LENGTH = 12;
    private static final int MAX_FRAGMENT_LENGTH = 468;

    private static final int RESPONSE = 0x80;
    private static final int ERROR = 0x40;
    private static final int MORE = 0x20;
    private static final int OPCODE_MASK = 0x1f;

    /** The codes of the error status word (section 3.4). */
    enum Refusal {
        BAD_FORMAT(2),
        BAD_OPCODE(3),
        UNKNOWN_ASSOCIATION(4),
        UNKNOWN_VARIABLE(5),
        PROHIBITED(7);

        private final int code;

        Refusal(int code) {
            this.code = code;
        }
    }

    private final ByteBuffer bytes;

    private NtpqRequest(byte[] datagram) {
        bytes = ByteBuffer.wrap(datagram);
    }

    /** Null for what gets no answer at all. That includes a response, or two servers could answer each other for ever. */
    static @Nullable NtpqRequest of(byte[] datagram) {
        if (datagram.length < HEADER_LENGTH || Header.mode(datagram[0]) != Mode.CONTROL) {
            return null;
        }
        int version = Header.version(datagram[0]);
        boolean isRequest = version >= 1 && version <= Header.VERSION && (datagram[1] & RESPONSE) == 0;
        return isRequest ? new NtpqRequest(datagram) : null;
    }

    /** A request must be whole in one datagram. What follows its data, such as a MAC, is ignored. */
    boolean isWellFormed() {
        int offset = bytes.getChar(8);
        return (bytes.get(1) & (ERROR | MORE)) == 0 && offset == 0 && count() <= bytes.limit() - HEADER_LENGTH;
    }

    int opcode() {
        return bytes.get(1) & OPCODE_MASK;
    }

    /** Zero stands for the server itself. */
    int associationId() {
        return bytes.getChar(6);
    }

    /** Each once, so that repeating a name does not lengthen the response. None asks for all. */
    List<String> variableNames() {
        return Stream.of(new String(bytes.array(), HEADER_LENGTH, count(), StandardCharsets.US_ASCII).split(",", -1))
                .map(item -> item.split("=", -1)[0].trim())
                .filter(name -> !name.isEmpty())
                .distinct()
                .toList();
    }

    List<byte[]> respond(int statusWord, byte[] data) {
        List<byte[]> fragments = new ArrayList<>();
        int offset = 0;
        do {
            int count = Math.min(data.length - offset, MAX_FRAGMENT_LENGTH);
            int flags = offset + count < data.length ? MORE : 0;
            fragments.add(header(flags, statusWord, offset, count)
                    .put(data, offset, count)
                    .array());
            offset += count;
        } while (offset < data.length);
        return fragments;
    }

    List<byte[]> refuse(Refusal refusal) {
        return List.of(header(ERROR, refusal.code << 8, 0, 0).array());
    }

    private int count() {
        return bytes.getChar(10);
    }

    /** With room for the data, padded to 32 bits. The leap indicator is zero here: the system status word has it. */
    private ByteBuffer header(int flags, int statusWord, int offset, int count) {
        return ByteBuffer.allocate(HEADER_LENGTH + ((count + 3) & -4))
                .put((byte) (bytes.get(0) & 0x3f))
                .put((byte) (RESPONSE | flags | opcode()))
                .putShort(bytes.getShort(2))
                .putShort((short) statusWord)
                .putShort((short) associationId())
                .putShort((short) offset)
                .putShort((short) count);
    }
}
