package io.gnomon.server.clock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.wire.Leap;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Slow;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The running daemon in the setups and on the machines that people have. */
@Slow
class DeploymentsIT {
    private static final int PORT = 11_241;

    @TempDir
    Path folder;

    private final List<AutoCloseable> running = new ArrayList<>();

    @AfterEach
    void stopAll() throws Exception {
        for (AutoCloseable each : running) {
            each.close();
        }
    }

    private FakeNtpServer server() throws IOException {
        FakeNtpServer server = FakeNtpServer.start("127.0.1." + (running.size() + 1), 0);
        running.add(server);
        return server;
    }

    private static String source(String address, String options) {
        return "{ server = \"%s\", min-poll = -2, max-poll = -2, %s }".formatted(address, options);
    }

    private Child serve(String host, String more, List<String> sources) throws Exception {
        Child gnomon = GnomonProcess.serve(folder, """
                listen = "%s:%d", workers = 1, http.listen = null, rate-limit.enabled = false
                sources = [%s]
                %s
                """.formatted(host, PORT, String.join(", ", sources), more));
        running.add(gnomon);
        return gnomon;
    }

    private Child serve(String more, FakeNtpServer... servers) throws Exception {
        return serve(
                "127.0.0.1",
                more,
                List.of(servers).stream()
                        .map(server -> source(server.address(), ""))
                        .toList());
    }

    private static void awaitReply(String host, Predicate<Probe.Reply> condition) {
        await().atMost(Child.PATIENCE)
                .until(
                        () -> Probe.ask(new InetSocketAddress(host, PORT)),
                        reply -> reply.filter(condition).isPresent());
    }

    /** Measures time as gnomon has lived it. */
    private static void awaitRequests(FakeNtpServer server, int count) {
        int end = server.requests().size() + count;
        await().atMost(Child.PATIENCE).until(() -> server.requests().size() >= end);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void threeThatListEachOtherKeepANarrowBoundAndHoldOver(boolean sharesUpstream) throws Exception {
        List<String> hosts = List.of("127.0.0.2", "127.0.0.3", "127.0.0.4");
        List<FakeNtpServer> upstreams = new ArrayList<>();
        for (String host : hosts) {
            upstreams.add(sharesUpstream && !upstreams.isEmpty() ? upstreams.getFirst() : server());
            List<String> sources = hosts.stream()
                    .filter(other -> !other.equals(host))
                    .map(other -> source(other + ":" + PORT, ""))
                    .collect(Collectors.toCollection(ArrayList::new));
            sources.add(source(upstreams.getLast().address(), ""));
            serve(host, "", sources);
        }
        awaitRequests(upstreams.getLast(), sharesUpstream ? 120 : 40);
        for (String host : hosts) {
            awaitReply(
                    host,
                    reply -> reply.packet().stratum() == 2 && reply.packet().rootDistanceSeconds() < 0.002);
        }

        upstreams.forEach(upstream -> upstream.silent(true));
        awaitRequests(upstreams.getLast(), sharesUpstream ? 90 : 30);
        for (String host : hosts) {
            Probe.Reply reply = Probe.ask(new InetSocketAddress(host, PORT)).orElseThrow();
            assertThat(reply.packet().stratum()).as("no count to 16").isBetween(2, 12);
            assertThat(reply.packet().rootDistanceSeconds()).isLessThan(0.05);
            assertThat(reply.covers(0)).isTrue();
        }
    }

    @Test
    void oneOfTwoServersAnnouncesALeapSecondThatIsNotMade() throws Exception {
        FakeNtpServer announcing = server().leap(1);
        FakeNtpServer quiet = server().silent(true);
        Instant midnight = Instant.parse("2027-07-01T00:00:00Z");
        Duration offset = Duration.between(Instant.now(), midnight.minusSeconds(600));
        List.of(announcing, quiet).forEach(server -> server.offset(offset));
        Child gnomon = serve("", announcing, quiet);
        awaitReply("127.0.0.1", reply -> reply.packet().leap() == Leap.INSERT);
        quiet.silent(false);
        gnomon.awaitOutput("is no longer announced");
        gnomon.close();

        // The same with both there from the start, and across midnight.
        Duration later = Duration.between(Instant.now(), midnight.minusSeconds(15));
        List.of(announcing, quiet).forEach(server -> server.offset(later));
        serve("", announcing, quiet);
        while (Instant.now().plus(later).isBefore(midnight.plusSeconds(3))) {
            Probe.ask(PORT).ifPresent(reply -> assertThat(reply.packet().leap()).isNotEqualTo(Leap.INSERT));
            Thread.sleep(200);
        }
        awaitReply(
                "127.0.0.1",
                reply -> reply.packet().rootDistanceSeconds() < 0.1 && reply.covers(later.toNanos() / 1e9));
    }

    @Test
    void aRouterThatIsAnHourWrongAndAnswersFirstIsLeftBehind() throws Exception {
        FakeNtpServer router = server().offset(Duration.ofHours(1));
        List<FakeNtpServer> good = List.of(server(), server(), server());
        good.forEach(server -> server.silent(true));
        Child gnomon = serve("clock.step-after = 2 s", router, good.get(0), good.get(1), good.get(2));
        awaitReply("127.0.0.1", reply -> reply.packet().stratum() == 2 && reply.covers(3600));
        good.forEach(server -> server.silent(false));
        awaitReply("127.0.0.1", reply -> reply.packet().stratum() == 2 && Math.abs(reply.offsetSeconds()) < 0.1);
        gnomon.awaitOutput("Stepped the served clock by -");
    }

    /** A server that gains on the host is what a counter that loses looks like. */
    @ParameterizedTest
    @ValueSource(doubles = {1065e-6, -0.07})
    void aCounterThatIsFarOffIsFollowedWithAWarning(double drift) throws Exception {
        FakeNtpServer server = server().drift(drift);
        Child gnomon = serve("", server);
        gnomon.awaitOutput(drift > 0 ? "ppm slow" : "ppm fast");
        awaitReply(
                "127.0.0.1",
                reply -> reply.packet().stratum() == 2 && reply.packet().rootDistanceSeconds() < 0.003);
        for (int count = 0; count < 20; count++) {
            double before = server.offsetAt(Instant.now()).toNanos() / 1e9;
            Probe.Reply reply = Probe.ask(PORT).orElseThrow();
            double after = server.offsetAt(Instant.now()).toNanos() / 1e9;
            assertThat(reply.packet().stratum()).isEqualTo(2);
            assertThat(reply.covers(
                            Math.clamp(reply.offsetSeconds(), Math.min(before, after), Math.max(before, after))))
                    .isTrue();
            Thread.sleep(100);
        }
    }

    @Test
    void trustGivesAnApplianceBesideDistantBackupsItsOwnBound() throws Exception {
        FakeNtpServer appliance = server();
        List<String> backups = new ArrayList<>();
        for (int count = 0; count < 3; count++) {
            // A root delay of 200 ms, which leaves a busy test machine's own round trips far below a tenth.
            backups.add(source(server().edit(reply -> reply.putInt(4, 13_107)).address(), ""));
        }
        List<String> sources = new ArrayList<>(backups);
        sources.add(source(appliance.address(), ""));
        Child doubting = serve("127.0.0.1", "http.listen = \"127.0.0.1:%d\"".formatted(PORT), sources);
        await().atMost(Child.PATIENCE).until(this::status, text -> text.contains("trust = true"));
        assertThat(Probe.ask(PORT).orElseThrow().packet().rootDistanceSeconds()).isGreaterThan(0.1);
        doubting.close();

        sources.set(3, source(appliance.address(), "trust = true"));
        serve("127.0.0.1", "", sources);
        awaitReply("127.0.0.1", reply -> reply.packet().rootDistanceSeconds() < 0.0026 && reply.covers(0));
    }

    private String status() throws Exception {
        try (Child status = GnomonProcess.start(folder, "status", "127.0.0.1:" + PORT)) {
            status.awaitOutput("tratum");
            return status.output();
        }
    }

    @Test
    void theProvedRateSurvivesARestart() throws Exception {
        FakeNtpServer server = server();
        String state = "state-dir = \"%s\"".formatted(folder.resolve("state"));
        Child first = serve(state, server);
        awaitRequests(server, 40);
        first.close();
        assertThat(Files.readString(folder.resolve("state/rate"))).startsWith("gnomon-rate 1\n");

        // Samples that are each 0.4 s wide could prove no rate in the time that this takes.
        server.edit(reply -> reply.putInt(8, 26_214));
        serve(state, server);
        awaitReply("127.0.0.1", reply -> reply.packet().stratum() == 2);
        server.silent(true);
        awaitRequests(server, 20);
        assertThat(Probe.ask(PORT).orElseThrow().packet().rootDistanceSeconds()).isLessThan(0.48);
    }
}
