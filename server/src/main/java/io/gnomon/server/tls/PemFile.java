package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.server.keys.CredentialException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The certificates and the private key in a PEM file (RFC 7468). Text around them is ignored. The JDK and Netty read only
 * PKCS #8 keys, and Bouncy Castle would add 9 MB of jars for OpenSSL's two older forms.
 */
@Internal
public final class PemFile {
    private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----");
    private static final int DER_SEQUENCE = 0x30;
    private static final int DER_OCTET_STRING = 0x04;
    private static final byte[] DER_ZERO = {0x02, 0x01, 0x00};

    private final Path file;
    private final String text;

    public PemFile(Path file, String text) {
        this.file = file;
        this.text = text;
    }

    Path path() {
        return file;
    }

    /** One at least, in the file's order. */
    public List<X509Certificate> certificates() throws CredentialException {
        List<X509Certificate> certificates = new ArrayList<>();
        for (Matcher begin = BEGIN.matcher(text); begin.find(); ) {
            if (begin.group(1).equals("CERTIFICATE")) {
                try {
                    certificates.add((X509Certificate) CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream(content(begin))));
                } catch (CertificateException e) {
                    throw damaged(begin);
                }
            }
        }
        if (certificates.isEmpty()) {
            rejectBlank("the certificate");
            throw new CredentialException(
                    file,
                    "there is no \"BEGIN CERTIFICATE\" block; name a PEM file such as certbot's fullchain.pem,"
                            + " or convert DER with \"openssl x509 -inform der\"");
        }
        return certificates;
    }

    /** Reads PKCS #8, or OpenSSL's older RSA and EC forms. Empty if the key is not of the public key's kind. */
    Optional<PrivateKey> privateKey(PublicKey counterpart) throws CredentialException {
        for (Matcher begin = BEGIN.matcher(text); begin.find(); ) {
            String label = begin.group(1);
            if (!label.endsWith("PRIVATE KEY")) {
                continue;
            }
            if (label.startsWith("ENCRYPTED") || text.contains("Proc-Type: 4,ENCRYPTED")) {
                throw new CredentialException(
                        file, "the private key has a passphrase; write a copy without one with \"openssl pkey\"");
            }
            if (label.startsWith("OPENSSH")) {
                throw new CredentialException(
                        file, "this is an SSH key; name the certificate's own, such as certbot's privkey.pem");
            }
            byte[] der = content(begin);
            if (!isOneSequence(der)) {
                throw damaged(begin);
            }
            byte[] key = label.equals("PRIVATE KEY") ? der : toPkcs8(der, counterpart);
            try {
                return Optional.of(KeyFactory.getInstance(counterpart.getAlgorithm())
                        .generatePrivate(new PKCS8EncodedKeySpec(key)));
            } catch (GeneralSecurityException e) {
                return Optional.empty();
            }
        }
        rejectBlank("the private key");
        throw new CredentialException(
                file, "there is no \"BEGIN PRIVATE KEY\" block; name a PEM file such as certbot's privkey.pem");
    }

    private void rejectBlank(String expected) throws CredentialException {
        if (text.isBlank()) {
            throw new CredentialException(
                    file, "the file is empty, where " + expected + " should be; copy it again, or have it issued anew");
        }
    }

    private byte[] content(Matcher begin) throws CredentialException {
        int end = text.indexOf("-----END " + begin.group(1) + "-----", begin.end());
        if (end < 0) {
            throw damaged(begin);
        }
        try {
            return Base64.getDecoder().decode(text.substring(begin.end(), end).replaceAll("[\\h\\v]", ""));
        } catch (IllegalArgumentException e) {
            throw damaged(begin);
        }
    }

    private CredentialException damaged(Matcher begin) {
        long line = text.substring(0, begin.end()).lines().count();
        return new CredentialException(
                file,
                "line " + line + ": the " + begin.group(1) + " block is damaged or cut short; copy the file again");
    }

    /** PKCS #8 is an older form with its algorithm in front, and a public key's encoding starts with the same. */
    private static byte[] toPkcs8(byte[] key, PublicKey counterpart) {
        ByteBuffer publicKey = ByteBuffer.wrap(counterpart.getEncoded());
        readDerLength(publicKey);
        byte[] algorithm = new byte[readDerLength(publicKey)];
        publicKey.get(algorithm);
        return der(DER_SEQUENCE, DER_ZERO, der(DER_SEQUENCE, algorithm), der(DER_OCTET_STRING, key));
    }

    /** Tells a key that has lost a line from the whole key of another certificate. */
    private static boolean isOneSequence(byte[] der) {
        ByteBuffer bytes = ByteBuffer.wrap(der);
        try {
            return readDerLength(bytes) == bytes.remaining() && der[0] == DER_SEQUENCE;
        } catch (BufferUnderflowException e) {
            return false;
        }
    }

    /** Steps over an element's tag and length. */
    private static int readDerLength(ByteBuffer der) {
        int first = der.getShort() & 0xff;
        int length = first < 0x80 ? first : 0;
        for (int remaining = first - 0x80; remaining > 0; remaining--) {
            length = length << 8 | (der.get() & 0xff);
        }
        return length;
    }

    private static byte[] der(int tag, byte[]... parts) {
        int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
        int lengthBytes = length < 0x80 ? 0 : length < 0x100 ? 1 : 2;
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(tag);
        out.write(lengthBytes == 0 ? length : 0x80 + lengthBytes);
        for (int i = lengthBytes - 1; i >= 0; i--) {
            out.write(length >> (8 * i));
        }
        Arrays.stream(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }
}
