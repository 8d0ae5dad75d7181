package io.gnomon.server.tls;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.fuzz.Certificates;
import io.gnomon.fuzz.Harness;
import io.gnomon.server.keys.CredentialException;
import io.gnomon.server.settings.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One PEM file that holds both a chain and its key. */
public final class PemFuzzer {
    private static final Path FILE = Path.of("server.pem");

    private PemFuzzer() {}

    public static void fuzzerInitialize() throws IOException, CredentialException {
        List<String> seeds = new ArrayList<>();
        for (String algorithm : List.of("EC", "RSA")) {
            Certificates.Identity identity = Certificates.selfSigned(algorithm);
            seeds.add(identity.certificate() + identity.key());
            seeds.add(identity.traditionalKey() + "Some text\n" + identity.certificate());
        }
        for (String seed : seeds) {
            load(seed);
        }
        Harness.start(Harness.utf8(seeds.toArray(String[]::new)));
    }

    public static void fuzzerTestOneInput(byte[] input) {
        try {
            load(TextFile.decode(input));
        } catch (CredentialException e) {
            String message = String.valueOf(e.getMessage());
            check(message.startsWith(FILE.toString()), "a message names the file");
            check(!message.matches("(?s).*[A-Za-z0-9+/]{48}.*"), "a message quotes no key");
        }
    }

    private static void load(String text) throws CredentialException {
        PemFile file = new PemFile(FILE, text);
        ServerIdentity identity = ServerIdentity.of(file, file);
        check(identity.toString().endsWith(identity.validity().end().toString()), "an identity tells its expiry");
    }
}
