package io.gnomon.packaging;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The chart and the plain manifests on a real Kubernetes node. {@code checks/cluster/run} runs it. */
class ClusterIT {
    private static final String HELM = "helm upgrade --install gnomon " + Built.ROOT + "/deploy/helm/gnomon"
            + " --namespace gnomon --create-namespace --reuse-values --wait --timeout 3m ";
    private static final String KUBECTL = "kubectl --namespace gnomon ";
    private static final String GNOMON = KUBECTL + "exec daemonset/gnomon --container gnomon -- gnomon ";
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    @TempDir
    Path folder;

    @Test
    void installsWithOneCommandAndRollsWithNothingLost() throws Exception {
        try (Podman podman = new Podman(folder, folder.resolve("podman.sock"))) {
            Images.buildFromTree(podman, folder);
            Images.derive(podman, folder, "localhost/pause", "FROM localhost/base\nCMD [\"sleep\", \"infinity\"]");
            podman.run("save", "--multi-image-archive", "--output=images.tar", Images.NAME, "localhost/pause");
        }
        Certificates.selfSign(folder);
        try (FakeNtpServer _ = FakeNtpServer.start("127.0.1.1", 1123).stratum(1);
                FakeNtpServer _ = FakeNtpServer.start("127.0.1.2", 1123).stratum(1);
                Child node = Child.start(
                        folder, List.of(Built.ROOT + "/packaging/src/test/sh/single-node"), environment())) {
            await().atMost(PATIENCE)
                    .until(() -> node.output().contains("The node is ready")
                            || !node.process().isAlive());
            assertThat(node.output()).contains("The node is ready");
            try {
                useTheChart();
                useXdp();
                usePlainManifests();
            } finally {
                System.out.println(shell(KUBECTL + "get events; " + KUBECTL + "logs --tail=30 daemonset/gnomon; "
                        // The runtime then removes the pods' control groups, which would outlast the node.
                        + KUBECTL + "delete daemonsets,pods --all"));
            }
        }
    }

    private void useTheChart() throws Exception {
        shell(HELM + "--set image.repository=localhost/gnomon,image.tag=test"
                + " --set 'servers={127.0.1.1:1123,127.0.1.2:1123}'");
        assertThat(Load.givesTime(Load.ask(InetAddress.getLoopbackAddress(), Child.PATIENCE)))
                .isTrue();

        shell(KUBECTL + "create secret tls gnomon-tls --cert=tls.crt --key=tls.key");
        assertThat(Load.lostDuring("Turning NTS on", () -> roll(HELM + "--set nts.tlsSecret=gnomon-tls")))
                .isZero();
        try (NtsClient chronyd = new NtsClient(folder, folder.resolve("tls.crt"))) {
            chronyd.awaitMeasurements(1);
            assertThat(Load.lostDuring("Changing a setting", () -> roll(HELM + "--set settings.workers=1")))
                    .isZero();
            chronyd.awaitMeasurements(10);
            assertThat(Clients.get("/metrics")).contains("gnomon_requests_total{outcome=\"nts_nak\"} 0");
            assertThat(shell(GNOMON + "clients")).contains("127.").doesNotContain("hidden");
        }
        assertThat(shell(GNOMON + "reload && " + GNOMON + "report /var/lib/gnomon/audit"))
                .contains("3 runs");
    }

    private void useXdp() throws Exception {
        roll(HELM + "--set 'xdp={card}'");
        assertThat(shell("ip link show card")).contains("prog/xdp");
        assertThat(Load.lostDuring("An update with XDP", () -> roll(HELM + "--set settings.workers=2")))
                .isZero();
        assertThat(shell("ip link show card")).contains("prog/xdp");
        assertThat(Clients.get("/metrics")).doesNotContain("gnomon_warning{");
        shell("helm uninstall gnomon --namespace gnomon && " + KUBECTL + "delete pods --all");
    }

    private void usePlainManifests() throws Exception {
        Files.writeString(
                folder.resolve("plain.yaml"),
                Files.readString(Built.ROOT.resolve("deploy/kubernetes/gnomon.yaml"))
                        .replaceAll("ntp([12]).example.org", "127.0.1.$1:1123")
                        .replaceAll(".*example.org.*\n", "")
                        .replaceAll("image: .*", "image: " + Images.NAME));
        shell("kubectl apply -f plain.yaml && openssl rand -hex 32 >secret && kubectl label nodes --all gnomon=serve");
        roll(KUBECTL + "create secret generic gnomon-nts --from-file=secret");
        try (NtsClient chronyd = new NtsClient(folder, folder.resolve("tls.crt"))) {
            chronyd.awaitMeasurements(1);
        }
        assertThat(Load.lostDuring("A restart", () -> roll(KUBECTL + "rollout restart daemonset/gnomon")))
                .isZero();
        assertThat(Clients.get("/metrics")).doesNotContain("gnomon_warning{");
    }

    /** Returns once a new pod is the only one, and has the HTTP port. */
    private void roll(String command) throws Exception {
        String pods = KUBECTL + "get pods --field-selector=status.phase=Running --output=name";
        String former = shell(pods);
        shell(command + " && " + KUBECTL + "rollout status daemonset/gnomon --timeout=3m");
        await().atMost(Child.PATIENCE).pollInterval(Duration.ofSeconds(1)).untilAsserted(() -> {
            assertThat(shell(pods)).hasLineCount(1).isNotEqualTo(former);
        });
        await().atMost(Child.PATIENCE).ignoreExceptions().untilAsserted(() -> Clients.get("/readyz"));
    }

    private String shell(String command) throws IOException, InterruptedException {
        try (Child shell = Child.start(folder, List.of("sh", "-c", command), environment())) {
            shell.process().waitFor(PATIENCE);
            return shell.awaitSuccess();
        }
    }

    private Map<String, String> environment() {
        String programs = requireNonNull(System.getenv("CLUSTER_DIR"), "run checks/cluster/run instead");
        return Map.of(
                "PATH",
                String.join(
                        ":",
                        programs + "/conda/bin",
                        programs + "/usr/bin",
                        Prerequisites.peer("conda/bin").toString(),
                        System.getenv("PATH")),
                "KUBECONFIG",
                folder + "/kubeconfig",
                "HOME",
                folder.toString(),
                "no_proxy",
                "*");
    }
}
