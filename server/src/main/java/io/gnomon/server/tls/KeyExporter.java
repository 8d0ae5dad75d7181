package io.gnomon.server.tls;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** TLS 1.3's keying material exporter (RFC 8446, section 7.5), from a connection's exporter secret. For one thread. */
final class KeyExporter {
    private final MessageDigest hash;
    private final Mac hmac;
    private final byte[] hashOfNothing;

    /** @param hashName that of the cipher suite: SHA-256 or SHA-384 */
    KeyExporter(String hashName) {
        try {
            hash = MessageDigest.getInstance(hashName);
            hmac = Mac.getInstance("Hmac" + hashName.replace("-", ""));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java runtime has no " + hashName, e);
        }
        hashOfNothing = hash.digest();
    }

    /** Gives up to one hash's length. */
    byte[] export(byte[] exporterSecret, String label, byte[] context, int length) {
        if (length > hash.getDigestLength()) {
            throw new IllegalArgumentException(length + " bytes are more than one block of HKDF");
        }
        byte[] derived = expandLabel(exporterSecret, label, hashOfNothing, hash.getDigestLength());
        return expandLabel(derived, "exporter", hash.digest(context), length);
    }

    /** HKDF-Expand-Label (section 7.1), whose first block is one HMAC (RFC 5869, section 2.3). */
    private byte[] expandLabel(byte[] secret, String label, byte[] context, int length) {
        byte[] fullLabel = ("tls13 " + label).getBytes(StandardCharsets.US_ASCII);
        ByteBuffer message = ByteBuffer.allocate(5 + fullLabel.length + context.length)
                .putShort((short) length)
                .put((byte) fullLabel.length)
                .put(fullLabel)
                .put((byte) context.length)
                .put(context)
                .put((byte) 1);
        try {
            hmac.init(new SecretKeySpec(secret, hmac.getAlgorithm()));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("HMAC takes a key of any length", e);
        }
        return Arrays.copyOf(hmac.doFinal(message.array()), length);
    }
}
