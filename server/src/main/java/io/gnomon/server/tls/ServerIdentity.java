package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.core.nts.Validity;
import io.gnomon.server.keys.CredentialException;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECKey;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** A certificate chain with the private key that matches it. Immutable. */
@Internal
public final class ServerIdentity {
    /** The chain stays in memory, and no client would take one near this long. */
    private static final int MAX_CHAIN_LENGTH = 1000;

    private static final Map<String, String> SIGNATURES =
            Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "EdDSA", "EdDSA");

    private final List<X509Certificate> chain;
    private final PrivateKey key;

    private ServerIdentity(List<X509Certificate> chain, PrivateKey key) {
        this.chain = List.copyOf(chain);
        this.key = key;
    }

    public static ServerIdentity of(PemFile chainFile, PemFile keyFile) throws CredentialException {
        List<X509Certificate> chain = chainFile.certificates();
        if (chain.size() > MAX_CHAIN_LENGTH) {
            throw new CredentialException(
                    chainFile.path(),
                    "this is more than the limit of " + MAX_CHAIN_LENGTH
                            + " certificates; keep the server's own, and those that lead from it to its authority");
        }
        PublicKey publicKey = chain.getFirst().getPublicKey();
        if (!isSupported(publicKey)) {
            throw new CredentialException(
                    chainFile.path(),
                    "TLS 1.3 cannot use this kind of key here; use RSA, P-256, P-384, P-521 or Ed25519");
        }
        PrivateKey key = keyFile.privateKey(publicKey)
                .filter(candidate -> arePair(publicKey, candidate))
                .orElseThrow(() -> new CredentialException(
                        keyFile.path(),
                        "this is not the key of the first certificate in " + chainFile.path()
                                + "; give a matching pair, with the server's own certificate first"));
        return new ServerIdentity(chain, key);
    }

    private static boolean isSupported(PublicKey key) {
        return SIGNATURES.containsKey(key.getAlgorithm())
                && (!(key instanceof ECKey curved)
                        || curved.getParams().toString().matches(".*secp(256|384|521)r1.*"));
    }

    private static boolean arePair(PublicKey publicKey, PrivateKey privateKey) {
        try {
            Signature signature = Signature.getInstance(SIGNATURES.get(publicKey.getAlgorithm()));
            signature.initSign(privateKey);
            signature.update((byte) 0);
            byte[] signed = signature.sign();
            signature.initVerify(publicKey);
            signature.update((byte) 0);
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    List<X509Certificate> chain() {
        return chain;
    }

    PrivateKey key() {
        return key;
    }

    public Validity validity() {
        return new Validity(chain.getFirst().getNotBefore().toInstant(), expiry());
    }

    public Instant expiry() {
        return chain.getFirst().getNotAfter().toInstant();
    }

    @Override
    public String toString() {
        return "serial " + chain.getFirst().getSerialNumber().toString(16) + ", valid until " + expiry();
    }
}
