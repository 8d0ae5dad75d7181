package io.gnomon.server.tls;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.auth.TestAuthority;
import io.gnomon.server.auth.TestAuthority.Issued;
import io.gnomon.server.cli.Invocation;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code gnomon check} says of a certificate with which the server would start. */
class CertificateReviewTest {
    @TempDir
    Path folder;

    private TestAuthority authority;

    @BeforeEach
    void found() throws IOException {
        authority = new TestAuthority(folder);
    }

    @Test
    void aLeafNeedsItsOwnIssuerBesideIt() throws IOException {
        Issued issued = authority.issue();
        assertThat(warnings(issued)).isEmpty();

        String leaf = Files.readString(issued.chain()).split("(?<=END CERTIFICATE-----\n)", -1)[0];
        Files.writeString(issued.chain(), leaf);
        assertThat(warnings(issued)).contains(issued.chain() + ": ", "without that of its issuer", "fullchain.pem");

        Files.writeString(issued.chain(), leaf + Files.readString(authority.root()));
        assertThat(warnings(issued)).contains("without that of its issuer");
    }

    @ParameterizedTest
    @CsvSource({
        "-newkey ed25519, ''",
        "-newkey ed448, the key is Ed448",
        "-newkey rsa:1024, has 1024 bits",
        "-newkey ed25519 -addext extendedKeyUsage=serverAuth, ''",
        "-newkey ed25519 -addext extendedKeyUsage=clientAuth, not for servers"
    })
    void aSelfSignedCertificateIsJudgedByItsKeyAndItsUse(String options, String warning) throws Exception {
        Prerequisites.program("openssl");
        String command = "openssl req -x509 -nodes -subj /CN=x -keyout key.pem -out chain.pem " + options;
        Child.run(folder, command.split(" ", -1));

        assertThat(warnings(new Issued(folder.resolve("chain.pem"), folder.resolve("key.pem"))))
                .contains(warning)
                .hasLineCount(warning.isEmpty() ? 0 : 1);
    }

    @ParameterizedTest
    @CsvSource({"0, 6, false", "-4, 2, false", "-6, 1, true", "-60, 30, false", "-77, 13, true", "-350, 15, false"})
    void renewalIsOverdueByTheLifetime(int startDays, int endDays, boolean isOverdue) throws IOException {
        assertThat(warnings(authority.issue("EC", startDays, endDays)).contains("renewal is overdue"))
                .isEqualTo(isOverdue);
    }

    private String warnings(Issued issued) throws IOException {
        Path file = Files.writeString(
                folder.resolve("gnomon.conf"),
                issued.settings() + "listen = \"127.0.0.1:1123\", local-stratum = 10, state-dir = state");
        Invocation check = Invocation.run("check", file.toString());
        assertThat(check.exitStatus()).as(check.err()).isZero();
        return check.err();
    }
}
