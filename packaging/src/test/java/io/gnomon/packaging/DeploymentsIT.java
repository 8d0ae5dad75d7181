package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.Value;
import io.gnomon.testkit.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The files under deploy/ and docker/. They are never run as they are, since they name servers. */
class DeploymentsIT {
    @TempDir
    Path folder;

    static List<Path> configurations() throws IOException {
        try (Stream<Path> deployed = Files.walk(Built.ROOT.resolve("deploy"))) {
            Stream<Path> others = Stream.of(
                    Built.ROOT.resolve("docker/gnomon.conf"),
                    Built.ROOT.resolve("docker/settings/gnomon.conf"),
                    Built.tree().resolve("share/gnomon/gnomon.conf"),
                    Built.tree().resolve("share/doc/gnomon/reference.conf"));
            return Stream.concat(deployed.filter(file -> file.endsWith("gnomon.conf")), others)
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("configurations")
    void everyConfigurationPassesTheCheck(Path file) throws Exception {
        assertThat(Child.run(folder, Built.launcher(), "check", "--config", file.toString()))
                .contains("The settings are valid");
    }

    @Test
    void theAppliancesFileHasTheServicesSocketAuditLogAndDropIns() throws Exception {
        Path file = Files.copy(Built.ROOT.resolve("deploy/gps-appliance/gnomon.conf"), folder.resolve("gnomon.conf"));
        Files.writeString(Files.createDirectory(folder.resolve("conf.d")).resolve("own.conf"), "workers = 3");

        Value settings = new SettingsLayers(file, Map.of(), List.of()).load();

        assertThat(settings.get("control-socket").text()).isEqualTo("/run/gnomon/control");
        assertThat(settings.get("audit.dir").text()).isEqualTo("/var/log/gnomon");
        assertThat(settings.get("workers").text()).isEqualTo("3");
    }

    @ParameterizedTest
    @ValueSource(strings = {"docs/install.md", "docs/kubernetes.md", "docs/pool.md", "docker/compose.yaml"})
    void theAdviceThatOpensPort123OutlastsAReboot(String file) throws IOException {
        assertThat(Files.readAllLines(Built.ROOT.resolve(file)))
                .filteredOn(line -> line.contains("ip_unprivileged_port_start"))
                .isNotEmpty()
                .allMatch(line -> line.contains("/etc/sysctl.d/"));
    }

    @Test
    void theComposeFileMountsWhatExists() throws IOException {
        Path docker = Built.ROOT.resolve("docker");
        JsonNode services = Manifests.STRICT
                .readTree(docker.resolve("compose.yaml").toFile())
                .get("services");
        assertThat(services.findValues("volumes").stream()
                        .flatMap(JsonNode::valueStream)
                        .map(volume -> volume.asText().replaceFirst(":.*", ""))
                        .filter(source -> source.startsWith("."))
                        .map(docker::resolve))
                .hasSize(3)
                .allMatch(Files::isDirectory);
    }
}
