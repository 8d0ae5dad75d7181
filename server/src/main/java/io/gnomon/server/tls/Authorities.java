package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.keys.SecretFiles;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.TrustAnchor;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/**
 * Trusted authorities.
 *
 * @param origin for the operator, as "140 in /etc/ssl/cert.pem"
 */
@Internal
public record Authorities(List<X509Certificate> certificates, String origin) {
    static final List<Path> SYSTEM_BUNDLES = Stream.of(
                    "/etc/ssl/certs/ca-certificates.crt", // Debian, Alpine, Arch, Gentoo and NixOS
                    "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem", // Fedora and Red Hat
                    "/etc/pki/tls/certs/ca-bundle.crt", // older Red Hat
                    "/etc/ssl/ca-bundle.pem", // SUSE
                    "/var/lib/ca-certificates/ca-bundle.pem", // SUSE's small images
                    "/etc/ssl/cert.pem", // OpenBSD, FreeBSD and macOS
                    "/usr/local/share/certs/ca-root-nss.crt") // FreeBSD's package
            .map(Path::of)
            .toList();

    static Authorities in(Path file) throws CredentialException {
        List<X509Certificate> certificates = new PemFile(file, SecretFiles.read(file)).certificates();
        return new Authorities(certificates, certificates.size() + " in " + file);
    }

    /** The first bundle that can be used, since the administrator maintains it; failing that, the Java runtime's. */
    static Authorities ofSystem(Path root) throws CredentialException {
        String lack = "no bundle of the system's was found; install ca-certificates";
        for (Path bundle : SYSTEM_BUNDLES) {
            Path file = root.resolve(bundle.getRoot().relativize(bundle));
            try {
                if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
                    return in(file);
                }
            } catch (CredentialException e) {
                lack = "of " + e.getMessage();
            }
        }
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
            factory.init((KeyStore) null);
            List<X509Certificate> own =
                    List.of(((X509TrustManager) factory.getTrustManagers()[0]).getAcceptedIssuers());
            return new Authorities(own, own.size() + " that came with the Java runtime (because " + lack + ")");
        } catch (GeneralSecurityException e) {
            throw new CredentialException(
                    SYSTEM_BUNDLES.getFirst(),
                    "this system has no trusted authorities; install ca-certificates, or set nts.trust");
        }
    }

    static Authorities union(List<Authorities> parts) {
        return new Authorities(
                parts.stream().flatMap(part -> part.certificates.stream()).toList(),
                parts.stream().map(Authorities::origin).collect(Collectors.joining(" and ")));
    }

    Set<TrustAnchor> anchors() {
        return certificates.stream()
                .map(certificate -> new TrustAnchor(certificate, null))
                .collect(Collectors.toSet());
    }
}
