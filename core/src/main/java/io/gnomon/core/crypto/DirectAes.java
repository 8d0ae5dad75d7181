package io.gnomon.core.crypto;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * The JDK's own AES classes, called beneath {@code javax.crypto.Cipher}, so that a 128-bit key is changed in place. An
 * NTS request needs three new keys, and the public interface spends more on those, and on their garbage, than on all the
 * encryption: through it, a request's ciphers take about twice as long and leave 1.6 kB for the collector.
 *
 * <p>This needs {@code java.base/com.sun.crypto.provider} to be opened, as gnomon's jar does. Where it is not, or where
 * a JDK has other classes or gives other answers than the published ones, {@link JceAes} is used.
 */
final class DirectAes extends Aes {
    static final boolean IS_AVAILABLE = givesKnownAnswers();

    private final Object cipher;
    private final Object cbc;
    private final byte[] cbcState;

    /** CBC's ciphertext, of which a MAC needs only the last block. */
    private final byte[] discarded = new byte[16 * BLOCK_LENGTH];

    /** The array that the cipher encrypts with. */
    private int[] roundKeys = {};

    DirectAes() {
        try {
            cipher = (Object) Jdk.NEW_CIPHER.invokeExact();
            cbc = (Object) Jdk.NEW_CBC.invokeExact(cipher);
            cbcState = (byte[]) Jdk.CBC_STATE.invokeExact(cbc);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    void setKey(byte[] key, int offset, int length) {
        if (length == KeySchedule.KEY_LENGTH && roundKeys.length == KeySchedule.WORDS) {
            KeySchedule.expand(key, offset, roundKeys);
            return;
        }
        try {
            Jdk.INIT.invokeExact(cipher, false, "AES", Arrays.copyOfRange(key, offset, offset + length));
            roundKeys = (int[]) Jdk.ROUND_KEYS.invokeExact(cipher);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    void encrypt(byte[] from, int length, byte[] to) {
        // The JVM puts machine code in the place of this method, and that checks no bounds.
        if (length > Math.min(from.length, to.length) || length % BLOCK_LENGTH != 0 || roundKeys.length == 0) {
            throw new IllegalArgumentException("AES needs a key, and whole blocks within both arrays");
        }
        try {
            for (int i = 0; i < length; i += BLOCK_LENGTH) {
                Jdk.ENCRYPT_BLOCK.invokeExact(cipher, from, i, to, i);
            }
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    void absorb(Block chain, byte[] message, int offset, int length) {
        if (length == 0) {
            return;
        }
        chain.write(cbcState, 0);
        try {
            for (int done = 0; done < length; done += discarded.length) {
                Jdk.CBC_ENCRYPT.invokeExact(
                        cbc, message, offset + done, Math.min(length - done, discarded.length), discarded, 0);
            }
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
        chain.read(cbcState, 0);
    }

    private static RuntimeException unchecked(Throwable thrown) {
        if (thrown instanceof Error error) {
            throw error;
        }
        return thrown instanceof RuntimeException runtime ? runtime : new IllegalArgumentException(thrown);
    }

    /** The example of FIPS 197, appendix C.1, under a key that has replaced another in place. */
    private static boolean givesKnownAnswers() {
        byte[] key = HexFormat.of().parseHex("000102030405060708090a0b0c0d0e0f");
        byte[] plain = HexFormat.of().parseHex("00112233445566778899aabbccddeeff");
        Block expected = new Block();
        expected.read(HexFormat.of().parseHex("69c4e0d86a7b0430d8cdb78070b4c55a"), 0);
        try {
            DirectAes aes = new DirectAes();
            aes.setKey(plain, 0, plain.length);
            aes.setKey(key, 0, key.length);
            Block alone = new Block();
            alone.read(plain, 0);
            aes.encrypt(alone);
            Block chained = new Block();
            chained.read(plain, 0);
            aes.absorb(chained, new byte[BLOCK_LENGTH], 0, BLOCK_LENGTH);
            return aes.roundKeys.length == KeySchedule.WORDS && alone.matches(expected) && chained.matches(expected);
        } catch (LinkageError | RuntimeException e) {
            return false;
        }
    }

    /** Constants, so that the compiler makes plain calls of them. The JDK's types appear as {@code Object}. */
    private static final class Jdk {
        static final MethodHandle NEW_CIPHER;
        static final MethodHandle INIT;
        static final MethodHandle ROUND_KEYS;
        static final MethodHandle ENCRYPT_BLOCK;
        static final MethodHandle NEW_CBC;
        static final MethodHandle CBC_STATE;
        static final MethodHandle CBC_ENCRYPT;

        static {
            try {
                Class<?> aes = Class.forName("com.sun.crypto.provider.AESCrypt");
                Class<?> cbc = Class.forName("com.sun.crypto.provider.CipherBlockChaining");
                Class<?> bytes = byte[].class;
                MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(aes, MethodHandles.lookup());
                NEW_CIPHER = lookup.findConstructor(aes, methodType(void.class)).asType(methodType(Object.class));
                NEW_CBC = lookup.findConstructor(cbc, methodType(void.class, aes.getSuperclass()))
                        .asType(methodType(Object.class, Object.class));
                INIT = onObject(
                        lookup.findVirtual(aes, "init", methodType(void.class, boolean.class, String.class, bytes)));
                ROUND_KEYS = onObject(lookup.findGetter(aes, "K", int[].class));
                ENCRYPT_BLOCK = onObject(lookup.findVirtual(
                        aes, "encryptBlock", methodType(void.class, bytes, int.class, bytes, int.class)));
                CBC_STATE = onObject(lookup.findGetter(cbc, "r", bytes));
                CBC_ENCRYPT = onObject(MethodHandles.dropReturn(lookup.findVirtual(
                        cbc, "encrypt", methodType(int.class, bytes, int.class, int.class, bytes, int.class))));
            } catch (ReflectiveOperationException e) {
                throw new LinkageError("the JDK's AES cannot be called directly", e);
            }
        }

        private static MethodHandle onObject(MethodHandle member) {
            return member.asType(member.type().changeParameterType(0, Object.class));
        }
    }
}
