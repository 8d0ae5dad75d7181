package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.core.nts.Validity;
import io.gnomon.server.tls.CertificateTime.Refusal;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertificateException;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import javax.net.ssl.CertPathTrustManagerParameters;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/** Has the JDK verify one server's chain and name, as of gnomon's time rather than the host's. */
@Internal
public final class ServerVerifier extends X509ExtendedTrustManager {
    private final Authorities authorities;
    private final CertificateTime time;
    private @Nullable Validity waiver;

    public ServerVerifier(Authorities authorities, CertificateTime time) {
        this.authorities = authorities;
        this.time = time;
    }

    /** After the handshake: the dates that the clock could not vouch for, if any. */
    public @Nullable Validity waiver() {
        return waiver;
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        waiver = time.waiver(List.of(chain));
        X509ExtendedTrustManager verifier = verifierAt(waiver == null ? time.now() : waiver.start());
        try {
            verifier.checkServerTrusted(chain, authType, engine);
        } catch (CertificateException e) {
            throw new Refusal(explain(e, chain[0]));
        }
    }

    private String explain(CertificateException failure, X509Certificate certificate) {
        Throwable cause = failure.getCause();
        if (cause instanceof CertPathBuilderException) {
            return "its certificate, issued by "
                    + printable(certificate.getIssuerX500Principal().getName())
                    + ", does not lead to a trusted authority; name the authority's certificate in nts.trust (--trust for query),"
                    + " or have the server send its whole chain. Trusted are " + authorities.origin();
        }
        String detail =
                printable(String.valueOf((cause instanceof CertPathValidatorException ? cause : failure).getMessage()));
        return detail.matches("No (subject alternative|name matching).*")
                ? "its certificate is for another name (" + detail + "); use a name that it lists"
                : "its certificate is not acceptable (" + detail + ")";
    }

    /** Someone else chose this text, and it goes to a log. */
    static String printable(String text) {
        return text.substring(0, Math.min(text.length(), 200)).replaceAll("[^ -~]", "?");
    }

    @SuppressWarnings("JavaUtilDate") // PKIX takes nothing else.
    private X509ExtendedTrustManager verifierAt(Instant moment) throws CertificateException {
        try {
            PKIXBuilderParameters parameters = new PKIXBuilderParameters(authorities.anchors(), null);
            parameters.setDate(Date.from(moment));
            parameters.setRevocationEnabled(false);
            TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
            factory.init(new CertPathTrustManagerParameters(parameters));
            return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
        } catch (GeneralSecurityException e) {
            throw new CertificateException("no authority is trusted; name one in nts.trust", e);
        }
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return new X509Certificate[0];
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        throw notOurUse();
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        throw notOurUse();
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        throw notOurUse();
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        throw notOurUse();
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        throw notOurUse();
    }

    private static CertificateException notOurUse() {
        return new CertificateException("only a server is verified here, through an engine");
    }
}
