package io.gnomon.packaging;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Path;

final class Certificates {
    private Certificates() {}

    /** Writes {@code tls.crt} and {@code tls.key} for localhost, which any user may read. */
    static void selfSign(Path folder) throws IOException, InterruptedException {
        Child.run(
                folder,
                "sh",
                "-c",
                Prerequisites.program("openssl")
                        + " req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
                        + " -addext subjectAltName=DNS:localhost"
                        + " -keyout tls.key -out tls.crt && chmod -R a+rX .");
    }
}
