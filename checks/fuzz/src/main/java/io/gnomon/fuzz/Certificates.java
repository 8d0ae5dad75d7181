package io.gnomon.fuzz;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** Certificates that are the same in every run. */
public final class Certificates {
    private Certificates() {}

    /** Each is PEM. The traditional key is in OpenSSL's form from before PKCS #8. */
    public record Identity(String certificate, String key, String traditionalKey) {}

    /** Takes EC or RSA. */
    @SuppressWarnings("JavaUtilDate") // Bouncy Castle takes nothing else.
    public static Identity selfSigned(String algorithm) throws IOException {
        try {
            SecureRandom random = SecureRandom.getInstance("SHA1PRNG");
            random.setSeed(1);
            boolean isCurve = algorithm.equals("EC");
            KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
            generator.initialize(isCurve ? 256 : 1024, random);
            KeyPair keys = generator.generateKeyPair();
            ContentSigner signer = new JcaContentSignerBuilder(isCurve ? "SHA256withECDSA" : "SHA256withRSA")
                    .setSecureRandom(random)
                    .build(keys.getPrivate());
            X500Name name = new X500Name("CN=localhost");
            Date end = Date.from(Instant.parse("2049-01-01T00:00:00Z"));
            byte[] certificate = new JcaX509v3CertificateBuilder(
                            name, BigInteger.ONE, new Date(0), end, name, keys.getPublic())
                    .build(signer)
                    .getEncoded();
            byte[] key = keys.getPrivate().getEncoded();
            return new Identity(
                    pem("CERTIFICATE", certificate),
                    pem("PRIVATE KEY", key),
                    pem(
                            algorithm + " PRIVATE KEY",
                            PrivateKeyInfo.getInstance(key).getPrivateKey().getOctets()));
        } catch (GeneralSecurityException | OperatorCreationException e) {
            throw new IllegalStateException("this Java runtime cannot make an " + algorithm + " certificate", e);
        }
    }

    private static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(der) + "\n-----END " + label
                + "-----\n";
    }
}
