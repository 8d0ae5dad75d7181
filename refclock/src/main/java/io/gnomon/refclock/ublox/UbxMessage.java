package io.gnomon.refclock.ublox;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** @param type the class in the high byte and the id in the low */
record UbxMessage(int type, ByteBuffer payload) {
    private static final int HEADER_BYTES = 6;

    static UbxMessage ofBytes(int type, int... bytes) {
        ByteBuffer payload = allocate(bytes.length);
        for (int next : bytes) {
            payload.put((byte) next);
        }
        return new UbxMessage(type, payload);
    }

    static ByteBuffer allocate(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    }

    byte[] frame() {
        int length = payload.limit();
        byte[] bytes = new byte[HEADER_BYTES + length + 2];
        ByteBuffer frame = ByteBuffer.wrap(bytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put((byte) 0xb5)
                .put((byte) 0x62)
                .put((byte) (type >> 8))
                .put((byte) type)
                .putShort((short) length)
                .put(payload.duplicate().rewind());
        int sum = 0;
        int sumOfSums = 0;
        for (int at = 2; at < HEADER_BYTES + length; at++) {
            sum += bytes[at];
            sumOfSums += sum;
        }
        frame.put((byte) sum).put((byte) sumOfSums);
        return bytes;
    }
}
