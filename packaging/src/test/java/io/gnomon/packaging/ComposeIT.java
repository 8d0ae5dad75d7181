package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.InetAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.commons.net.ntp.TimeStamp;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Compose file over podman, with real Prometheus, certbot and chronyd. There is no image of Grafana to run. */
class ComposeIT {
    private static final Path LOWEST_OPEN_PORT = Path.of("/proc/sys/net/ipv4/ip_unprivileged_port_start");
    private static final String COMPOSE = "docker compose -f docker/compose.yaml ";
    private static final String GNOMON = COMPOSE + "exec -T gnomon gnomon ";

    @TempDir
    static Path folder;

    private static Podman podman;

    @BeforeAll
    static void build() throws Exception {
        Path compose = Prerequisites.peer("conda/bin/docker-compose");
        podman = new Podman(folder, folder.resolve("podman.sock"));
        Images.buildFromTree(podman, folder);
        podman.run("tag", Images.NAME, "docker.io/library/gnomon");
        Images.buildPrometheus(podman, folder);
        Files.createSymbolicLink(
                Files.createDirectory(folder.resolve("cli-plugins")).resolve("docker-compose"), compose);
        // A copy, since the guide writes in the tree; and without what a developer's own server has written there.
        shell(
                "cp -R %1$s/docker %1$s/deploy . && rm -rf docker/.env docker/settings/conf.d && chmod -R a+rX docker deploy"
                        .formatted(Built.ROOT));
        Files.writeString(LOWEST_OPEN_PORT, "123");
    }

    @AfterEach
    void down() throws Exception {
        shell(COMPOSE + "down --volumes && rm -f docker/.env");
    }

    @AfterAll
    static void stopEngine() throws IOException {
        if (podman != null) {
            Files.writeString(LOWEST_OPEN_PORT, "1024");
            podman.close();
        }
    }

    @Test
    void oneVariableGivesAServerThatPassesThePoolsMonitor() throws Exception {
        try (FakeNtpServer source = FakeNtpServer.start().stratum(1)) {
            shell("echo GNOMON_RATE_LIMIT_BURST=4 >docker/.env");
            shell("GNOMON_SERVERS=" + source.address() + " " + COMPOSE + "up -d gnomon prometheus");
            awaitReady();

            assertPassesTheMonitor();
            assertDropsWithoutAKiss(20);
            assertThat(shell(GNOMON + "reload && " + GNOMON + "report /var/log/gnomon"))
                    .contains("1 run");
            await().atMost(Child.PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(Clients.get(9090, "/api/v1/query?query=gnomon_ready"))
                            .contains("\"job\":\"gnomon\"", "\"1\"]"));
            assertThat(Clients.get(9090, "/api/v1/rules")).contains("GnomonTrafficStopped");
        }
    }

    @Test
    void thePoolGuidesServerRenewsAndUpgradesUnderLoad(@TempDir Path authority) throws Exception {
        Path settings = folder.resolve("etc");
        try (Acme acme = new Acme(authority);
                FakeNtpServer _ = FakeNtpServer.start("127.0.1.1", 1123).stratum(1);
                FakeNtpServer _ = FakeNtpServer.start("127.0.1.2", 1123).stratum(1)) {
            shell("install -D -m 644 deploy/pool/gnomon.conf etc/gnomon.conf");
            shell("sed -i -E 's/ntp([12]).example.org/127.0.1.\\1:1123/; /server = .*example/d' etc/gnomon.conf");
            acme.issue(Built.tree() + "/bin/certbot-hook --group 10123 --folder " + settings + "/conf.d");
            shell("echo SETTINGS_FOLDER=" + settings + " >docker/.env && " + COMPOSE + "up -d gnomon");
            awaitReady();

            assertPassesTheMonitor();
            assertDropsWithoutAKiss(60);
            try (NtsClient chronyd = new NtsClient(folder, acme.root())) {
                chronyd.awaitMeasurements(1);
                assertThat(Load.lostDuring("A renewal", () -> renew(acme))).isZero();
                // More than the eight cookies that it held.
                chronyd.awaitMeasurements(10);
                try (NtsClient newcomer = new NtsClient(folder, acme.root())) {
                    newcomer.awaitMeasurements(1);
                }

                assertThat(Load.lostDuring("Two upgrades", () -> upgrade(settings)))
                        .isZero();
                chronyd.awaitMeasurements(10);
                assertThat(Clients.get("/metrics")).contains("gnomon_requests_total{outcome=\"nts_nak\"} 0");
            }
            assertThat(shell(GNOMON + "reload && " + GNOMON + "report /var/log/gnomon"))
                    .contains("2 runs");

            // The load does see a gap where there is one.
            assertThat(Load.lostDuring("Recreating", () -> {
                        shell(COMPOSE + "up -d --force-recreate gnomon");
                        awaitReady();
                    }))
                    .isPositive();
        }
    }

    private static void renew(Acme acme) throws Exception {
        String former = acme.certificate();
        acme.renew();
        assertThat(acme.certificate()).isNotEqualTo(former);
        await().atMost(Child.PATIENCE)
                .pollInterval(Duration.ofSeconds(1))
                .untilAsserted(() -> assertThat(
                                shell("openssl s_client -connect 127.0.0.1:4460 -alpn ntske/1 </dev/null || true"))
                        .contains(acme.certificate()));
    }

    /** The first has a mistake in its settings. The second changes one that a reload cannot. */
    private static void upgrade(Path settings) throws Exception {
        String old = shell(COMPOSE + "ps --all --quiet gnomon");
        Path own = Files.writeString(settings.resolve("conf.d/own.conf"), "wrokers = 1\n");
        shell("chmod 644 " + own);
        assertThatThrownBy(() -> shell("docker/upgrade")).hasMessageContainingAll("wrokers", "The old one goes on");
        assertThat(shell(COMPOSE + "ps --all --quiet gnomon")).isEqualTo(old);

        Files.writeString(own, "workers = 1\n");
        shell("docker/upgrade");
        assertThat(shell(COMPOSE + "ps --all --quiet gnomon")).hasLineCount(1).isNotEqualTo(old);
    }

    /** Three requests 2 s apart, each of which must get the time to within 25 ms. The round trip is not held against it. */
    private static void assertPassesTheMonitor() throws Exception {
        for (int request = 0; request < 3; request++) {
            Thread.sleep(Duration.ofSeconds(2));
            long before = System.currentTimeMillis();
            ByteBuffer reply = Load.ask(InetAddress.ofLiteral("127.0.2.1"), Child.PATIENCE);
            assertThat(Load.givesTime(reply)).isTrue();
            assertThat(TimeStamp.getTime(reply.getLong(40))).isBetween(before - 25, System.currentTimeMillis() + 25);
        }
    }

    /** The monitor may share its address with a greedy client, and one kiss fails its check. */
    private static void assertDropsWithoutAKiss(int burst) throws Exception {
        await().atMost(Child.PATIENCE).until(() -> {
            for (int request = 0; request < burst; request++) {
                try {
                    assertThat(Load.givesTime(Load.ask(InetAddress.ofLiteral("127.0.3.1"), Duration.ofMillis(20))))
                            .isTrue();
                } catch (SocketTimeoutException e) {
                    // Dropped, as it should be.
                }
            }
            return !Clients.get("/metrics").contains("{outcome=\"rate_limited\"} 0");
        });
        assertThat(Clients.get("/metrics")).contains("{outcome=\"rate_kiss\"} 0");
    }

    private static void awaitReady() {
        await().atMost(Child.PATIENCE).ignoreExceptions().untilAsserted(() -> Clients.get("/readyz"));
    }

    private static String shell(String command) throws IOException, InterruptedException {
        Map<String, String> environment = Map.of(
                "PATH",
                Prerequisites.peer("conda/bin") + ":" + System.getenv("PATH"),
                "DOCKER_HOST",
                "unix://" + folder.resolve("podman.sock"),
                "DOCKER_CONFIG",
                folder.toString(),
                "PROMETHEUS_IMAGE",
                Images.PROMETHEUS);
        try (Child shell = Child.start(folder, List.of("sh", "-c", command), environment)) {
            shell.process().waitFor(Duration.ofMinutes(4));
            return shell.awaitSuccess();
        }
    }
}
