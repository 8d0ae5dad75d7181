package io.gnomon.server.tls;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.auth.TestAuthority;
import io.gnomon.server.cli.Invocation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AuthoritiesTest {
    @TempDir
    Path root;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "etc/ssl/certs/ca-certificates.crt",
                "etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
                "etc/pki/tls/certs/ca-bundle.crt",
                "etc/ssl/ca-bundle.pem",
                "etc/ssl/cert.pem"
            })
    void eachSystemsBundleIsFound(String place) throws Exception {
        Path bundle = write(place, Files.readString(new TestAuthority(root).root()));

        Authorities found = Authorities.ofSystem(root);

        assertThat(found.origin()).isEqualTo("1 in " + bundle);
        assertThat(found.certificates().getFirst().getSubjectX500Principal().getName())
                .startsWith("CN=Root");
    }

    @Test
    void theRuntimesAreTheLastResortAndTheReasonIsGiven() throws Exception {
        assertThat(Authorities.ofSystem(root).origin()).contains("Java runtime", "no bundle");

        Path empty = write("etc/ssl/certs/ca-certificates.crt", "");
        assertThat(Authorities.ofSystem(root).origin()).contains("Java runtime", empty + ": the file is empty");

        Path next = write("etc/ssl/cert.pem", Files.readString(new TestAuthority(root).root()));
        assertThat(Authorities.ofSystem(root).origin()).isEqualTo("1 in " + next);
    }

    @Test
    void checkSaysWhichAreInUse() throws IOException {
        Path own = new TestAuthority(root).root();
        Path file = write("gnomon.conf", "sources = [{ server = a, nts = true }], nts.trust = [\"" + own + "\"]");

        assertThat(Invocation.run("check", file.toString()).out())
                .contains("The authorities for NTS sources are 1 in " + own + ".");
    }

    private Path write(String place, String text) throws IOException {
        Files.createDirectories(root.resolve(place).getParent());
        return Files.writeString(root.resolve(place), text);
    }
}
