package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.model.Capability;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Chrony;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.testcontainers.containers.BindMode;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;

/** The real image, with a read-only root, a noexec temporary folder and no capabilities, on this JVM's own network. */
class ImageIT {
    private static final Path LOWEST_OPEN_PORT = Path.of("/proc/sys/net/ipv4/ip_unprivileged_port_start");

    @TempDir
    static Path folder;

    private static Podman podman;

    @BeforeAll
    static void build() throws Exception {
        String address = System.getenv("DOCKER_HOST");
        assertThat(address).as("the address that packaging/pom.xml sets").contains("/gnomon-podman-");
        podman = new Podman(folder, Path.of(URI.create(address).getPath()));
        String debian = System.getProperty("scratch.base");
        if (debian == null) {
            Images.buildFromTree(podman, folder);
        } else {
            Images.buildFromSource(podman, folder, Path.of(debian));
        }
        // As the guides tell people to; it holds for this network namespace alone.
        Files.writeString(LOWEST_OPEN_PORT, "123");
    }

    @AfterAll
    static void stopEngine() throws IOException {
        if (podman != null) {
            Files.writeString(LOWEST_OPEN_PORT, "1024");
            podman.close();
        }
    }

    @Test
    void servesChronyAndMetricsWithNoPrivilege(@TempDir Path tls) throws Exception {
        Certificates.selfSign(tls);
        try (GenericContainer<?> gnomon = restricted("is serving")
                .withEnv("GNOMON_LOCAL_STRATUM", "5")
                .withEnv("GNOMON_NTS_CERTIFICATE", "/tls/tls.crt")
                .withEnv("GNOMON_NTS_PRIVATE_KEY", "/tls/tls.key")
                .withFileSystemBind(tls.toString(), "/tls", BindMode.READ_ONLY)) {
            gnomon.start();

            assertThat(Chrony.measure(folder, "server 127.0.0.1 iburst minpoll -2 maxpoll -2"))
                    .isCloseTo(0, within(0.05));
            assertThat(Clients.get("/metrics")).containsPattern("gnomon_requests_total\\{outcome=\"served\"} [1-9]");
            podman.run("healthcheck", "run", gnomon.getContainerId());
            assertThat(gnomon.getLogs()).contains("using BoringSSL").doesNotContain("plain NIO", "ERROR");
            assertThat(gnomon.execInContainer("gnomon", "reload").getExitCode()).isZero();
            assertThat(gnomon.execInContainer("cat", "/proc/1/status", "/proc/1/mounts")
                            .getStdout())
                    .contains("Uid:\t10123", "CapBnd:\t0000000000000000", "NoNewPrivs:\t1")
                    .containsPattern(" / \\S+ ro,")
                    .containsPattern(" /tmp tmpfs \\S*noexec");
        }
    }

    @Test
    void attachesItsXdpProgramWithTheDocumentedCapabilities() throws Exception {
        String ip = Prerequisites.program("ip").toString();
        Child.run(folder, ip, "link", "add", "card", "type", "veth", "peer", "name", "switch");
        Child.run(folder, ip, "address", "add", "10.77.0.1/24", "dev", "card");
        // Podman's own filter refuses the system call, where Docker's goes by the capability.
        Path filter = Files.writeString(
                folder.resolve("seccomp.json"),
                Files.readString(Path.of("/usr/share/containers/seccomp.json"))
                        .replace("\"bpf\",", "")
                        .replace("\"brk\",", "\"bpf\", \"brk\","));
        try {
            String options = "run -d --name xdp --network host --read-only --security-opt no-new-privileges"
                    + " --user 0:10123 --cap-drop ALL --cap-add BPF --cap-add NET_ADMIN --cap-add PERFMON"
                    + " --security-opt seccomp=" + filter + " -e GNOMON_XDP=card -e GNOMON_LOCAL_STRATUM=5 "
                    + Images.NAME;
            podman.run(options.split(" "));
            await().atMost(Child.PATIENCE).until(() -> podman.run("logs", "xdp").contains("is serving"));
            assertThat(podman.run("logs", "xdp"))
                    .contains("Answering in the kernel on card")
                    .doesNotContain("ERROR");
        } finally {
            podman.run("rm", "--force", "xdp");
            Child.run(folder, ip, "link", "delete", "card");
        }
    }

    @Test
    void aSuccessorIsReadyOnlyOnceItServesItself() throws Exception {
        try (FakeNtpServer source = FakeNtpServer.start().stratum(1).silent(true);
                GenericContainer<?> old = restricted("is serving").withEnv("GNOMON_LOCAL_STRATUM", "5");
                GenericContainer<?> successor = restricted("Waiting to be synchronised")
                        .withEnv(
                                "GNOMON_SOURCES",
                                "{ server = \"" + source.address() + "\", min-poll = -2, max-poll = -2 }")
                        .withCommand("serve", "--take-over")) {
            old.start();
            successor.start();
            await().atMost(Child.PATIENCE).until(() -> isReady(old));
            Clients.get("/readyz");
            assertThat(isReady(successor)).isFalse();

            source.silent(false);
            await().atMost(Child.PATIENCE).until(() -> isReady(successor));
            podman.run("stop", old.getContainerId());
            Clients.assertServesTime(123, 2);
            await().atMost(Child.PATIENCE).ignoreExceptions().untilAsserted(() -> Clients.get("/readyz"));
        }
    }

    @Test
    void readsAReceiverWithNoTemporaryFolderAtAll(@TempDir Path bench) throws Exception {
        try (SimulatedReceiver receiver = new SimulatedReceiver(bench, Duration.ZERO, 0);
                GenericContainer<?> gnomon = restricted("is serving")
                        .withTmpFs(Map.of("/tmp", "ro,noexec"))
                        .withEnv("GNOMON_SOURCES", "{ gnss = /dev/gps, serial-delay = 170 ms }")) {
            Path terminal = receiver.device().toRealPath();
            Files.setPosixFilePermissions(terminal, PosixFilePermissions.fromString("rw-rw-rw-"));
            gnomon.withFileSystemBind(terminal.toString(), "/dev/gps", BindMode.READ_WRITE)
                    .start();

            await().atMost(Child.PATIENCE)
                    .untilAsserted(() -> assertThat(gnomon.getLogs()).contains("Synchronised"));
            assertThat(gnomon.execInContainer("cat", "/proc/1/maps").getStdout())
                    .contains("/opt/gnomon/native/libjssc.so");
        }
    }

    private static boolean isReady(GenericContainer<?> container) throws IOException, InterruptedException {
        return container.execInContainer("gnomon-ready").getExitCode() == 0;
    }

    private static GenericContainer<?> restricted(String firstWords) {
        return new GenericContainer<>(Images.NAME)
                .withImagePullPolicy(_ -> false)
                .withNetworkMode("host")
                .withTmpFs(Map.of("/tmp", "rw,noexec"))
                .withCreateContainerCmdModifier(create -> create.getHostConfig()
                        .withReadonlyRootfs(true)
                        .withCapDrop(Capability.ALL)
                        .withSecurityOpts(List.of("no-new-privileges")))
                .waitingFor(Wait.forLogMessage("(?s).*" + firstWords + ".*", 1).withStartupTimeout(Child.PATIENCE));
    }
}
