package io.gnomon.server.upstream;

import static io.gnomon.server.upstream.Embedded.eventually;
import static io.gnomon.server.upstream.Embedded.quick;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.SourceStatus;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.auth.TestAuthority;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Namespaces;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Names with addresses of both families, through the system's own resolver; and a pool behind one key server. */
class NamesIT {
    @TempDir
    Path folder;

    @Test
    void anIpv6OnlyHostAsksOverIpv6FirstWithoutTheLaunchersOptions() throws Exception {
        try (Namespaces segment = Namespaces.create(folder);
                FakeNtpServer server = FakeNtpServer.start("fd77::1", 123)) {
            Namespaces.Host host = segment.hostWithoutAddress(2);
            host.shell("ip address add fd77::2/64 dev eth0 nodad");
            Path settings = Embedded.write(
                    folder, "listen = \"[::1]:1123\", sources = " + quick("pool", "time.test", "count = 1"));

            try (Child gnomon = host.start(withHosts("serve", "--config", settings.toString()))) {
                gnomon.awaitOutput("Synchronised");
                assertThat(gnomon.output()).contains("is [fd77::1]:123").doesNotContain("10.77.0.1");
                assertThat(server.requests()).isNotEmpty();
            }
            try (Child query = host.start(withHosts("query", "time.test"))) {
                assertThat(query.awaitSuccess()).contains("[fd77::1]:123");
            }
        }
    }

    @Test
    void aHostWithBothFamiliesFollowsTheSystemUnlessToldOtherwise() throws Exception {
        try (Namespaces segment = Namespaces.create(folder);
                FakeNtpServer _ = FakeNtpServer.start("fd77::1", 123);
                FakeNtpServer _ = FakeNtpServer.start("10.77.0.1", 123)) {
            Namespaces.Host host = segment.host(2);
            String first;
            try (Child getent = host.start(inOwnMounts(List.of("getent", "ahosts", "time.test")))) {
                first = getent.awaitSuccess().split("\\s", -1)[0];
            }

            assertThat(queried(host, "query", "time.test")).contains(first);
            assertThat(queried(host, "query", "-4", "time.test")).contains("10.77.0.1:123");
            assertThat(queried(host, "query", "-6", "time.test")).contains("[fd77::1]:123");
        }
    }

    /** The key server listens on the wildcard address, and names a server that the test changes between exchanges. */
    @Test
    void anNtsPoolGetsASecondMemberFromItsOneKeyServer() throws Exception {
        TestAuthority authority = new TestAuthority(folder);
        String serving = authority.issue().settings()
                + "listen = \"0.0.0.0:11123\", workers = 1, local-stratum = 1, rate-limit.enabled = false\n";
        Path file = Files.writeString(folder.resolve("server.conf"), serving + "nts.ntp-server = \"127.0.0.2\"");
        String following = "listen = \"127.0.0.1:12300\", clock.min-sources = 2, nts.trust = [\"%s\"], sources = %s"
                .formatted(authority.root(), quick("pool", "127.0.0.1", "nts = true, count = 2"));
        try (Child server = GnomonProcess.serve(folder, file);
                Embedded gnomon = new Embedded(folder, following)) {
            eventually(() -> assertThat(gnomon.sources().getFirst().reach()).isNotZero());
            Files.writeString(file, serving + "nts.ntp-server = \"127.0.0.3\"");
            server.signal("HUP");

            eventually(
                    () -> assertThat(gnomon.status().now().state().isChecked()).isTrue());
            assertThat(gnomon.sources())
                    .extracting(SourceStatus::address)
                    .containsExactlyInAnyOrder("127.0.0.2:11123", "127.0.0.3:11123");
        }
    }

    private String queried(Namespaces.Host host, String... arguments) throws IOException, InterruptedException {
        try (Child query = host.start(withHosts(arguments))) {
            return query.awaitSuccess()
                    .lines()
                    .filter(line -> line.startsWith("server"))
                    .findFirst()
                    .orElseThrow();
        }
    }

    /** As {@code java -jar}, with no file of options. */
    private List<String> withHosts(String... arguments) throws IOException {
        return inOwnMounts(GnomonProcess.command(List.of("--enable-native-access=ALL-UNNAMED"), arguments).stream()
                .filter(word -> !word.startsWith("@") && !word.startsWith("-XX:SharedArchiveFile"))
                .toList());
    }

    private List<String> inOwnMounts(List<String> command) throws IOException {
        Path hosts = Files.writeString(folder.resolve("hosts"), "10.77.0.1 time.test\nfd77::1 time.test\n");
        List<String> words = new ArrayList<>(List.of(
                "unshare",
                "--mount",
                "env",
                "RESOLV_MULTI=on",
                "sh",
                "-c",
                "mount --bind \"$0\" /etc/hosts && exec \"$@\"",
                hosts.toString()));
        words.addAll(command);
        return words;
    }
}
