package io.gnomon.fuzz;

import io.gnomon.core.crypto.AesSiv;
import io.gnomon.core.keys.KeyAuthenticator;
import io.gnomon.core.keys.KeyFile;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.keys.KeyFormat;
import io.gnomon.core.keys.KeyTable;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.wire.Trailer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Arrays;

/** Keys that a target shares with gnomon. With them it authenticates fuzzed bytes, which no mutation could. */
final class Secrets {
    static final String KEY_FILE = """
            1 MD5 ASCII:one
            2 SHA1 HEX:0102030405060708090a0b0c0d0e0f1011121314
            3 AES128 HEX:000102030405060708090a0b0c0d0e0f
            4 SHA512 ASCII:four
            """;
    static final KeyTable KEYS = keys();
    static final SessionKeys SESSION = SessionKeys.export((_, context, _) -> sessionKey(context[context.length - 1]));
    static final byte TO_SERVER = 0;
    static final byte TO_CLIENT = 1;

    private static final int NONCE_LENGTH = 16;

    private Secrets() {}

    /** The ID is from 1 to 4. */
    static KeyAuthenticator key(int id) {
        return new KeyAuthenticator(() -> KEYS.find(id));
    }

    /** Appends an NTS authenticator that covers the packet and encrypts the plain bytes, whatever either holds. */
    static void seal(ByteBuf packet, byte[] plain, byte direction) {
        byte[] covered = ByteBufUtil.getBytes(packet);
        byte[] nonce = new byte[NONCE_LENGTH];
        int sealedLength = AesSiv.TAG_LENGTH + plain.length;
        byte[] padded = new byte[(sealedLength + 3) & -4];
        AesSiv cipher = new AesSiv();
        cipher.setKey(sessionKey(direction), 0);
        cipher.associate(covered, 0, covered.length);
        cipher.associate(nonce, 0, nonce.length);
        cipher.seal(plain, 0, plain.length, padded, 0);
        packet.writeShort(Trailer.NTS_AUTHENTICATOR)
                .writeShort(8 + nonce.length + padded.length)
                .writeShort(nonce.length)
                .writeShort(sealedLength)
                .writeBytes(nonce)
                .writeBytes(padded);
    }

    private static byte[] sessionKey(byte direction) {
        byte[] key = new byte[AesSiv.KEY_LENGTH];
        Arrays.fill(key, (byte) (direction + 1));
        return key;
    }

    private static KeyTable keys() {
        try {
            return new KeyTable(KeyFile.parse(KEY_FILE, KeyFormat.CHRONY).keys());
        } catch (KeyFileException e) {
            throw new AssertionError(e);
        }
    }
}
