package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.certmanager.api.model.v1.Certificate;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretProjection;
import io.fabric8.kubernetes.api.model.VolumeProjection;
import io.fabric8.kubernetes.api.model.apps.DaemonSet;
import io.fabric8.openshift.api.model.monitoring.v1.PodMonitor;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRuleSpec;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the chart renders, and the plain manifests. {@link ClusterIT} runs them. */
class ChartIT {
    private static final String SERVERS = "servers={127.0.1.1,127.0.1.2}";
    private static final String CERTIFICATE =
            "nts.certificate.dnsNames={time.example.org},nts.certificate.issuerRef.name=acme";

    @TempDir
    Path folder;

    @Test
    void thePlainManifestsSettingsPassTheCheckWithTheFilesThatItsPodMounts() throws Exception {
        Manifests plain = Manifests.parse(plain());

        assertThat(check(plain, new byte[] {})).contains("The settings are valid");
        assertThat(secrets(plain).stream().flatMap(secret -> secret.getItems().stream()))
                .hasSize(3)
                .allMatch(item -> Files.exists(folder.resolve(item.getPath())));
    }

    @Test
    void aNewPodCanStartBesideTheOldOne() throws IOException {
        Manifests plain = Manifests.parse(plain());
        Container gnomon = plain.pod().getContainers().getFirst();

        assertThat(plain.get(DaemonSet.class)
                        .getSpec()
                        .getUpdateStrategy()
                        .getRollingUpdate()
                        .getMaxUnavailable()
                        .getIntVal())
                .isZero();
        assertThat(gnomon.getPorts()).isEmpty();
        assertThat(gnomon.getArgs()).contains("--take-over");
        assertThat(gnomon.getReadinessProbe().getExec().getCommand()).containsExactly("gnomon-ready");
    }

    @Test
    void theParserRefusesAMisspeltField() throws IOException {
        String misspelt = plain().replace("readOnlyRootFilesystem", "readOnlyRootFileSystem");
        assertThatThrownBy(() -> Manifests.parse(misspelt)).hasMessageContaining("readOnlyRootFileSystem");
    }

    @Test
    void thePodsChangeWithTheSettingsAndNotOtherwise() throws Exception {
        DaemonSet first = render(SERVERS, CERTIFICATE).get(DaemonSet.class);

        assertThat(render(SERVERS, CERTIFICATE, "podMonitor.enabled=true").get(DaemonSet.class))
                .isEqualTo(first);
        assertThat(render(SERVERS, CERTIFICATE, "settings.rate-limit.burst=64")
                        .get(DaemonSet.class)
                        .getSpec()
                        .getTemplate())
                .isNotEqualTo(first.getSpec().getTemplate());
    }

    @Test
    void certManagerFillsTheSecretThatThePodMountsAndTheChartMakesTheOther() throws Exception {
        Manifests chart = render(
                SERVERS,
                CERTIFICATE,
                "settings.nts.max-connections=512,settings.receive-buffer=16777216",
                "settings.sources[0].server=127.0.1.3,settings.sources[0].nts=true");
        Secret cookies = chart.get(Secret.class);

        assertThat(secrets(chart))
                .extracting(SecretProjection::getName)
                .containsExactly(
                        chart.get(Certificate.class).getSpec().getSecretName(),
                        cookies.getMetadata().getName());
        assertThat(check(chart, Base64.getDecoder().decode(cookies.getData().get("secret"))))
                .contains("The settings are valid", "3 sources");
        assertThat(render(SERVERS, CERTIFICATE).get(Secret.class)).isNotEqualTo(cookies);
    }

    @Test
    void onlyXdpGivesTheServerAPrivilege() throws Exception {
        Manifests plain = render(SERVERS, "hostPath=");
        Manifests xdp = render(SERVERS, "xdp={eth0}");

        assertThat(plain.pod().getInitContainers()).isEmpty();
        assertThat(plain.pod().getSecurityContext().getRunAsNonRoot()).isTrue();
        assertThat(capabilities(plain)).isEmpty();
        assertThat(xdp.pod().getSecurityContext().getRunAsUser()).isZero();
        assertThat(capabilities(xdp)).containsExactly("BPF", "NET_ADMIN", "PERFMON");
        assertThat(xdp.settings()).contains("xdp = [\"eth0\"]");
    }

    @Test
    void theOperatorGetsTheShippedAlertsAndThePortOfTheSettings() throws Exception {
        Manifests chart = render(
                SERVERS, "podMonitor.enabled=true,prometheusRule.enabled=true,settings.http.listen=0.0.0.0:9123");

        assertThat(Manifests.STRICT.writeValueAsString(
                        chart.get(PrometheusRule.class).getSpec()))
                .isEqualTo(Manifests.STRICT.writeValueAsString(Manifests.STRICT.readValue(
                        Built.ROOT.resolve("deploy/prometheus/alerts.yml").toFile(), PrometheusRuleSpec.class)));
        var monitor = chart.get(PodMonitor.class).getSpec();
        assertThat(chart.get(DaemonSet.class)
                        .getSpec()
                        .getTemplate()
                        .getMetadata()
                        .getLabels())
                .containsAllEntriesOf(monitor.getSelector().getMatchLabels());
        assertThat(monitor.getPodMetricsEndpoints().getFirst().getRelabelings())
                .filteredOn(rule -> "__address__".equals(rule.getTargetLabel()))
                .isNotEmpty()
                .allMatch(rule -> rule.getReplacement().endsWith(":9123"));
        assertThat(chart.pod()
                        .getContainers()
                        .getFirst()
                        .getLivenessProbe()
                        .getHttpGet()
                        .getPort()
                        .getIntVal())
                .isEqualTo(9123);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            servers=null                                               | No source is built in
            servers={127.0.1.1}                                        | lower settings.clock.min-sources
            settings.xdp={eth0}                                        | Set xdp instead
            settings.http.listen=192.0.2.1:10123                       | liveness probe
            settings.http.listen=127.0.0.1:1,podMonitor.enabled=true   | Prometheus cannot reach
            nts.certificate.dnsNames={time.example.org}                | needs both
            hostPath=/var/lib                                          | hostPath
            podmonitor.enabled=true                                    | podmonitor
            """)
    void valuesThatCannotWorkAreRefused(String value, String advice) {
        assertThatThrownBy(() -> render(SERVERS, value)).hasMessageContainingAll("exit status 1", advice);
    }

    /** Without a cookie secret, one is made as the guide says. */
    private String check(Manifests manifests, byte[] cookieSecret) throws Exception {
        Certificates.selfSign(Files.createDirectory(folder.resolve("tls")));
        Files.write(Files.createDirectory(folder.resolve("nts")).resolve("secret"), cookieSecret);
        if (cookieSecret.length == 0) {
            Child.run(folder, Prerequisites.program("openssl").toString(), "rand", "-hex", "-out", "nts/secret", "32");
        }
        Files.writeString(folder.resolve("gnomon.conf"), manifests.settings());
        return Child.run(folder, Built.launcher(), "check", "--config", "gnomon.conf");
    }

    private static List<SecretProjection> secrets(Manifests manifests) {
        return manifests.pod().getVolumes().getFirst().getProjected().getSources().stream()
                .map(VolumeProjection::getSecret)
                .filter(Objects::nonNull)
                .toList();
    }

    private static List<String> capabilities(Manifests manifests) {
        return manifests
                .pod()
                .getContainers()
                .getFirst()
                .getSecurityContext()
                .getCapabilities()
                .getAdd();
    }

    private static String plain() throws IOException {
        return Files.readString(Built.ROOT.resolve("deploy/kubernetes/gnomon.yaml"));
    }

    private Manifests render(String... values) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                "sh",
                "-c",
                "\"$0\" \"$@\" >rendered.yaml",
                Prerequisites.peer("conda/bin/helm").toString(),
                "template",
                Built.ROOT + "/deploy/helm/gnomon"));
        for (String value : values) {
            command.add("--set=" + value);
        }
        Child.run(folder, command.toArray(String[]::new));
        return Manifests.parse(Files.readString(folder.resolve("rendered.yaml")));
    }
}
