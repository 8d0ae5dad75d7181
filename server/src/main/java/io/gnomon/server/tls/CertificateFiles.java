package io.gnomon.server.tls;

import io.gnomon.core.Internal;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.keys.Reloadable;
import io.gnomon.server.keys.SecretFiles;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;

/** The two files of this server's identity, as the settings name them. */
@Internal
public final class CertificateFiles {
    private final List<Value> settings;
    private final Path chainFile;
    private final Path keyFile;

    /** Opens neither. */
    public CertificateFiles(Value certificate, Value privateKey) {
        settings = List.of(certificate, privateKey);
        chainFile = SecretFiles.path(certificate);
        keyFile = SecretFiles.path(privateKey);
    }

    /** Dates cost only a warning here, since there is no time yet but the host's, which may be wrong. */
    public Reloadable<ServerIdentity> load(Consumer<String> warnings) {
        Reloadable<ServerIdentity> identity = new Reloadable<>("the certificate", settings, this::parse, warnings);
        Instant now = Instant.now();
        if (identity.get().validity().contains(now)) {
            CertificateReview.overdueRenewal(identity.get().validity(), now)
                    .ifPresent(finding -> warnings.accept(chainFile + ": " + finding));
        } else {
            warnings.accept(chainFile + ": " + outOfDate(identity.get(), "this host's clock"));
        }
        return identity;
    }

    /** An expired certificate does not replace a valid one. One that is not valid yet does, with a warning. */
    public Reloadable.ReplacementCheck<ServerIdentity> replacementCheck(Instant now, Consumer<String> warnings) {
        return (current, replacement) -> {
            if (replacement.validity().contains(now)) {
                return;
            }
            String problem = outOfDate(replacement, "this server's time");
            if (current.validity().contains(now) && now.isAfter(replacement.expiry())) {
                throw new CredentialException(chainFile, problem);
            }
            warnings.accept(chainFile + ": " + problem);
        };
    }

    private ServerIdentity parse(List<String> texts, Consumer<String> warnings) throws CredentialException {
        ServerIdentity identity =
                ServerIdentity.of(new PemFile(chainFile, texts.getFirst()), new PemFile(keyFile, texts.getLast()));
        CertificateReview.of(identity.chain()).forEach(finding -> warnings.accept(chainFile + ": " + finding));
        SecretFiles.warnIfPublic(keyFile, warnings);
        return identity;
    }

    private static String outOfDate(ServerIdentity identity, String clock) {
        return "the certificate runs from " + identity.validity().start() + " to " + identity.expiry() + ", so by "
                + clock + " it is not valid now; renew it";
    }
}
