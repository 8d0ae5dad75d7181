package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The hook on its own. {@link ComposeIT} has certbot call it. */
class CertbotHookIT {
    @TempDir
    Path folder;

    private Path copy;

    @BeforeEach
    void deploy() throws Exception {
        Prerequisites.isolation();
        copy = folder.resolve("conf.d/certbot.pem");
        hook(lineage("time"), "--group 10123");
    }

    @Test
    void onlyRootAndTheGroupMayReadTheKeyAndThePackagesSettingsServeIt() throws Exception {
        Files.copy(Built.tree().resolve("share/gnomon/gnomon.conf"), folder.resolve("gnomon.conf"));

        assertThat(Child.run(folder, "stat", "-c", "%a %u %g", "conf.d", "conf.d/certbot.conf", "conf.d/certbot.pem"))
                .isEqualTo("755 0 0\n644 0 0\n640 0 10123\n");
        assertThat(Child.run(folder, Built.launcher(), "check", "--config", "gnomon.conf"))
                .contains("The settings are valid");
        Files.writeString(copy, "");
        assertThatThrownBy(() -> Child.run(folder, Built.launcher(), "check", "--config", "gnomon.conf"))
                .hasMessageContaining("certbot.pem");
    }

    @Test
    void theKeyOfAnotherCertificateIsNotTaken() throws Exception {
        String former = Files.readString(copy);

        assertThat(hook(lineage("www"), "--group 10123")).contains("gnomon keeps its certificate");
        assertThat(copy).hasContent(former);
    }

    @Test
    void aFaultNamesItsCauseAndLeavesTheCopyAsItWas() throws Exception {
        String former = Files.readString(copy);
        String renewed = lineage("time");

        assertThatThrownBy(() -> hook("", "")).hasMessageContaining("RENEWED_LINEAGE is not set");
        assertThatThrownBy(() -> hook(renewed, "--group")).hasMessageContaining("The options are");
        assertThatThrownBy(() -> hook(renewed, "--group nobody-at-all")).hasMessageContaining("name another");
        Files.delete(Path.of(renewed, "tls.key"));
        assertThatThrownBy(() -> hook(renewed, "")).hasMessageContaining("privkey.pem is missing");

        assertThat(copy).hasContent(former);
        assertThat(folder.resolve("conf.d").toFile().list()).containsExactlyInAnyOrder("certbot.conf", "certbot.pem");
    }

    /** A new certificate, behind links as in certbot's own tree. */
    private String lineage(String name) throws IOException, InterruptedException {
        Path live = Files.createDirectories(folder.resolve(name));
        Certificates.selfSign(live);
        Child.run(live, "sh", "-c", "ln -sf tls.crt fullchain.pem && ln -sf tls.key privkey.pem");
        return live.toString();
    }

    private String hook(String lineage, String options) throws IOException, InterruptedException {
        return Child.run(
                folder,
                "sh",
                "-c",
                "umask 077; RENEWED_LINEAGE=%s %s/bin/certbot-hook --folder conf.d %s"
                        .formatted(lineage, Built.tree(), options));
    }
}
