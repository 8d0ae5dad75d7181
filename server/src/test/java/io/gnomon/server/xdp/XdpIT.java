package io.gnomon.server.xdp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.serve.RateLimit;
import io.gnomon.linux.bpf.XdpLink;
import io.gnomon.linux.bpf.XdpProgram;
import io.gnomon.linux.net.Link;
import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Chrony;
import io.gnomon.testkit.Namespaces;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.Slow;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** gnomon on a host of its own, with the program on that host's {@code eth0}. */
@Slow
class XdpIT {
    private static final String SERVER = "10.77.0.2";
    private static final String WAKER = "10.77.0.3";
    private static final String SETTINGS = """
            listen = ["0.0.0.0:123", "[::]:123"], workers = 1, local-stratum = 3, xdp = [eth0]
            http { listen = "10.77.0.2:10123", show-clients = true }, control-socket = control, rate-limit.enabled = false
            """;
    private static final int CLIENT_REQUEST = 0x23;
    private static final int SYMMETRIC_REQUEST = 0x21;
    private static final Duration SILENCE = Duration.ofMillis(300);

    @TempDir
    Path folder;

    private final List<AutoCloseable> opened = new ArrayList<>();
    private final AtomicBoolean isOver = new AtomicBoolean();
    private Namespaces.Host host;
    private Path file;

    @BeforeEach
    void makeHost() throws Exception {
        host = keep(Namespaces.create(folder)).host(2);
        file = Files.writeString(folder.resolve("gnomon.conf"), SETTINGS);
    }

    @AfterEach
    void closeAll() throws Exception {
        isOver.set(true);
        for (AutoCloseable each : opened.reversed()) {
            each.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"generic", "native"})
    void chronyAndNtpdigAcceptItsReplies(String mode) throws Exception {
        if (mode.equals("native")) {
            Epoll.ensureAvailability();
            // A veth sends natively only to a peer that has a program.
            attachProgramThatPassesAll(Link.list(Link.OWN_NAMESPACE).stream()
                    .filter(link -> link.kind().equals("veth"))
                    .mapToInt(Link::index)
                    .max()
                    .orElseThrow());
        }
        serve(List.of()).awaitOutput("Answering in the kernel on eth0, with " + mode + " XDP");
        leaveClientsToTheProgram();

        for (String address : List.of(SERVER, "fd77::2")) {
            assertThat(Chrony.measure(folder, "server " + address + " iburst minpoll -4 maxpoll -4"))
                    .isCloseTo(0, within(0.1));
            Path ntpdig = Prerequisites.peer("usr/bin/ntpdig");
            Map<String, String> libraries = Map.of(
                    "PYTHONPATH",
                    Prerequisites.peer("usr/lib/python3/dist-packages").toString(),
                    "PYTHONDONTWRITEBYTECODE",
                    "1");
            await().atMost(Child.PATIENCE).untilAsserted(() -> {
                try (Child dig =
                        Child.start(folder, List.of(ntpdig.toString(), "--json", "-t", "1", address), libraries)) {
                    assertThat(dig.awaitSuccess()).contains("\"stratum\":3", "\"leap\":\"no-leap\"");
                }
            });
        }

        assertThat(get("/clients")).contains(Namespaces.OWN_ADDRESS, "fd77::/64");
        assertThat(get("/metrics"))
                .containsPattern("gnomon_xdp_up\\{interface=\"eth0\",mode=\"" + mode + "\"} 1")
                .containsPattern("gnomon_xdp_requests_total\\{result=\"answered\"} [1-9]");
        assertThat(command("status"))
                .containsPattern("XDP +eth0: " + mode + "; [0-9.]+% of [0-9,]+ requests ended in the kernel");
    }

    @Test
    void followsReloadsAndNewAddresses() throws Exception {
        serve(List.of());
        leaveClientsToTheProgram();
        host.shell("ip address add 10.77.0.100/24 dev eth0");
        await().atMost(Child.PATIENCE).until(() -> isAnswered("10.77.0.100", SILENCE));

        reload("access.deny = [\"" + Namespaces.OWN_ADDRESS + "\"]");
        await().atMost(Child.PATIENCE).until(() -> {
            assertThat(isAnswered(SERVER, SILENCE)).isFalse();
            return xdp().get("drops").getAsLong() > 0;
        });

        reload("xdp = []");
        assertThat(host.shell("ip link show eth0")).doesNotContain("xdp");
        reload("");
        await().atMost(Child.PATIENCE).until(() -> isAnswered(SERVER, SILENCE));
    }

    @Test
    void fallsSilentWhenGnomonStallsAndGoesWhenItIsKilled() throws Exception {
        Child gnomon = serve(List.of());
        leaveClientsToTheProgram();
        await().atMost(Child.PATIENCE).until(() -> isAnswered(SERVER, SILENCE));

        gnomon.signal("STOP");
        Thread.sleep(SILENCE);
        // The first may be the one request that is passed up to renew the record.
        for (int request = 0; request < 2; request++) {
            assertThat(isAnswered(SERVER, SILENCE)).isFalse();
        }
        gnomon.signal("CONT");
        await().atMost(Child.PATIENCE).until(() -> isAnswered(SERVER, SILENCE));

        assertThat(host.shell("ip link show eth0")).contains("xdp");
        gnomon.signal("KILL");
        gnomon.awaitExit();
        await().atMost(Child.PATIENCE)
                .until(() -> !host.shell("ip link show eth0").contains("xdp"));
    }

    @Test
    void aTakeOverKeepsTheLinkAndLosesNothing() throws Exception {
        Child old = serve(List.of());
        String link = linkOf(old);
        AtomicBoolean isTakenOver = new AtomicBoolean();
        FutureTask<Boolean> isAllAnswered = new FutureTask<>(() -> {
            boolean isAll = true;
            while (isAll && !isTakenOver.get() && !isOver.get()) {
                isAll = isAnswered(SERVER, Child.PATIENCE);
                Thread.sleep(1);
            }
            return isAll;
        });
        Thread.ofPlatform().start(isAllAnswered);

        Child successor = serve(List.of(), "--take-over", "" + old.process().pid());
        old.awaitSuccess();
        await().atMost(Child.PATIENCE)
                .ignoreExceptions()
                .until(() -> xdp().get("replies").getAsLong() > 100);
        isTakenOver.set(true);

        assertThat(isAllAnswered.get()).isTrue();
        assertThat(linkOf(successor)).isEqualTo(link);
    }

    @Test
    void takesTheLinkBackFromASuccessorThatEnds() throws Exception {
        Child old = serve(List.of());
        Child successor = serve(List.of(), "--take-over");
        old.awaitOutput("another gnomon has taken it over");
        successor.close();

        leaveClientsToTheProgram();
        await().atMost(Child.PATIENCE).until(() -> isAnswered(SERVER, SILENCE));
    }

    @Test
    void namesTheCapabilitiesThatItLacksAndNeedsNoOthers() throws Exception {
        try (Child gnomon = serve(List.of("setpriv", "--bounding-set", "-all,+net_bind_service"))) {
            assertThat(gnomon.output())
                    .contains("Serving eth0 through sockets", "grant CAP_BPF, CAP_NET_ADMIN and CAP_PERFMON");
            assertThat(isAnswered(SERVER, Child.PATIENCE)).isTrue();
            assertThat(command("status")).contains("eth0: sockets instead", "CAP_BPF");
        }
        assertThat(serve(List.of("setpriv", "--bounding-set", "-all,+net_bind_service,+bpf,+net_admin,+perfmon"))
                        .output())
                .contains("Answering in the kernel on eth0");
    }

    @Test
    void leavesAnotherProgramAloneAndAttachesOnceItHasGone() throws Exception {
        Path otherFile = Files.writeString(
                folder.resolve("other.conf"), "listen = \"0.0.0.0:124\", xdp = [eth0], http.listen = null");
        Child other = keep(GnomonProcess.awaitServing(
                host.start(GnomonProcess.command(List.of(), "serve", "--config", otherFile.toString()))));
        Child gnomon = serve(List.of());
        assertThat(gnomon.output()).contains("it has another XDP program");
        assertThat(isAnswered(SERVER, Child.PATIENCE)).isTrue();

        other.close();
        gnomon.awaitOutput("Answering in the kernel on eth0");
    }

    private Child serve(List<String> prefix, String... options) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(prefix);
        command.addAll(GnomonProcess.command(List.of(), "serve", "--config", file.toString()));
        command.addAll(List.of(options));
        return keep(GnomonProcess.awaitServing(host.start(command)));
    }

    private String command(String name) throws IOException, InterruptedException {
        try (Child child = GnomonProcess.start(folder, name, "--config", file.toString())) {
            return child.awaitSuccess();
        }
    }

    private void reload(String settings) throws IOException, InterruptedException {
        Files.writeString(file, SETTINGS + settings);
        command("reload");
    }

    /**
     * From now on any reply is the program's: the firewall, which comes after it, lets only one address through to the
     * sockets. That one keeps a worker awake, with requests that the program passes up.
     */
    private void leaveClientsToTheProgram() throws IOException, InterruptedException {
        Prerequisites.program("nft");
        host.shell("nft 'add table inet only; add chain inet only in { type filter hook input priority 0; };"
                + " add rule inet only in ip saddr " + WAKER + " accept; add rule inet only in udp dport 123 drop'");
        Child.run(folder, Prerequisites.program("ip").toString(), "address", "add", WAKER + "/24", "dev", "segment");
        DatagramSocket waker = keep(new DatagramSocket(new InetSocketAddress(WAKER, 0)));
        Thread.ofPlatform().start(new FutureTask<>(() -> {
            while (!isOver.get()) {
                waker.send(request(SYMMETRIC_REQUEST, SERVER));
                Thread.sleep(5);
            }
            return null;
        }));
    }

    private void attachProgramThatPassesAll(int interfaceIndex) throws IOException {
        NetworkSet none = new NetworkSet(List.of());
        ClientPolicy policy = new ClientPolicy(new AccessRules(none, none, 0), new RateLimit(false, 1, 1, none, false));
        try (XdpProgram program = new ProgramLoader(ProgramLoader.compiledProgram(), 0).load(Map.of(), policy)) {
            keep(XdpLink.attach(program, interfaceIndex, true));
        }
    }

    private String linkOf(Child gnomon) throws IOException, InterruptedException {
        String line = Child.run(
                folder, "sh", "-c", "grep -hs link_id /proc/" + gnomon.process().pid() + "/fdinfo/* | cat");
        assertThat(line).startsWith("link_id");
        return line;
    }

    private <T extends AutoCloseable> T keep(T resource) {
        opened.add(resource);
        return resource;
    }

    private static boolean isAnswered(String address, Duration patience) throws IOException {
        try (DatagramSocket client = new DatagramSocket()) {
            client.setSoTimeout((int) patience.toMillis());
            DatagramPacket packet = request(CLIENT_REQUEST, address);
            client.send(packet);
            client.receive(packet);
            return packet.getData()[0] == 0x24;
        } catch (SocketTimeoutException e) {
            return false;
        }
    }

    private static DatagramPacket request(int flags, String address) {
        byte[] request = new byte[48];
        request[0] = (byte) flags;
        return new DatagramPacket(request, request.length, InetAddress.ofLiteral(address), 123);
    }

    private static JsonObject xdp() throws IOException {
        return JsonParser.parseString(get("/status")).getAsJsonObject().getAsJsonObject("xdp");
    }

    private static String get(String path) throws IOException {
        try (InputStream in =
                URI.create("http://" + SERVER + ":10123" + path).toURL().openStream()) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }
}
