package io.gnomon.server.tls;

import io.gnomon.core.nts.Validity;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.security.interfaces.EdECKey;
import java.security.interfaces.RSAKey;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Finds what lets a server start with a certificate, and yet makes clients refuse it. Each finding has its remedy. */
final class CertificateReview {
    private static final int LEAST_RSA_BITS = 2048;
    private static final List<String> SERVER_USES = List.of("1.3.6.1.5.5.7.3.1", "2.5.29.37.0");

    /**
     * ACME clients renew with a third of the lifetime left, so with only a sixth left the renewal is overdue. The alert
     * and the status page use the same sixth, and the same 14 days.
     */
    private static final int NOTICE_PARTS_OF_LIFETIME = 6;

    private static final Duration LONGEST_NOTICE = Duration.ofDays(14);

    private CertificateReview() {}

    /** @param chain the server's own certificate first */
    static List<String> of(List<X509Certificate> chain) {
        X509Certificate own = chain.getFirst();
        List<String> findings = new ArrayList<>();
        // Whether the last issuer is a root cannot be told here, but a server's certificate seldom comes from one.
        if (chain.stream().noneMatch(issuer -> hasIssued(issuer, own))) {
            findings.add("the certificate comes without that of its issuer, "
                    + ServerVerifier.printable(own.getIssuerX500Principal().getName())
                    + ", so only clients that trust that issuer itself will accept it; name the whole chain, such as"
                    + " certbot's fullchain.pem, or add the issuer's certificate to the file");
        }
        if (own.getPublicKey() instanceof EdECKey key
                && !key.getParams().getName().equals("Ed25519")) {
            findings.add("the key is " + key.getParams().getName()
                    + ", which many clients cannot use; have a certificate issued for a P-256 key");
        }
        if (own.getPublicKey() instanceof RSAKey key && key.getModulus().bitLength() < LEAST_RSA_BITS) {
            findings.add("the RSA key has " + key.getModulus().bitLength() + " bits, and clients refuse fewer than "
                    + LEAST_RSA_BITS + "; have a certificate issued for a P-256 key");
        }
        try {
            List<String> uses = own.getExtendedKeyUsage();
            if (uses != null && uses.stream().noneMatch(SERVER_USES::contains)) {
                findings.add("the certificate is not for servers, so clients will refuse it; have one issued with the"
                        + " extended key usage serverAuth");
            }
        } catch (CertificateParsingException e) {
            findings.add("the certificate's extended key usage is damaged; have it issued anew");
        }
        chain.stream()
                .skip(1)
                .filter(issuer -> issuer.getNotAfter()
                        .toInstant()
                        .isBefore(own.getNotBefore().toInstant()))
                .forEach(issuer -> findings.add("the chain holds a certificate of "
                        + ServerVerifier.printable(
                                issuer.getSubjectX500Principal().getName())
                        + " that expired before the server's own began; replace it with the authority's present one"));
        return findings;
    }

    /** For a certificate that is valid now. One of six days warns in its last day, and one of 90 in its last 14. */
    static Optional<String> overdueRenewal(Validity validity, Instant now) {
        Duration left = Duration.between(now, validity.end());
        Duration share = Duration.between(validity.start(), validity.end()).dividedBy(NOTICE_PARTS_OF_LIFETIME);
        return left.compareTo(share) < 0 && left.compareTo(LONGEST_NOTICE) < 0
                ? Optional.of("the certificate expires at " + validity.end() + ", and its renewal is overdue; renew it")
                : Optional.empty();
    }

    private static boolean hasIssued(X509Certificate issuer, X509Certificate certificate) {
        try {
            certificate.verify(issuer.getPublicKey());
            return issuer.getSubjectX500Principal().equals(certificate.getIssuerX500Principal());
        } catch (GeneralSecurityException e) {
            return false;
        }
    }
}
