package io.gnomon.server.clock;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.wire.Leap;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.LeapSecondsList;
import java.io.IOException;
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

/** The running daemon against sources that lie, jump, smear and fall silent. */
class ClaimIT {
    private static final int PORT = 11_231;

    @TempDir
    Path folder;

    private final List<FakeNtpServer> servers = new ArrayList<>();

    @AfterEach
    void stopServers() {
        servers.forEach(FakeNtpServer::close);
    }

    private FakeNtpServer server() throws IOException {
        servers.add(FakeNtpServer.start());
        return servers.getLast();
    }

    private Child serve(String more, String firstSourceOptions) throws IOException, InterruptedException {
        String sources = servers.stream()
                .map(server -> "{ server = \"%s\", min-poll = -3, max-poll = -3 %s }"
                        .formatted(server.address(), server.equals(servers.getFirst()) ? firstSourceOptions : ""))
                .collect(Collectors.joining(", "));
        return GnomonProcess.serve(folder, """
                listen = "127.0.0.1:%d", workers = 1, http.listen = null, rate-limit.enabled = false
                sources = [%s]
                %s
                """.formatted(PORT, sources, more));
    }

    private static void awaitStratum(int stratum) {
        Probe.awaitReply(PORT, reply -> reply.packet().stratum() == stratum);
    }

    /** Until the first server has had this many more requests, which measures time as gnomon has lived it. */
    private void assertEveryReply(int requests, Predicate<Probe.Reply> condition) throws Exception {
        int end = servers.getFirst().requests().size() + requests;
        Instant deadline = Instant.now().plus(Child.PATIENCE);
        while (servers.getFirst().requests().size() < end) {
            Probe.ask(PORT).ifPresent(reply -> assertThat(reply).matches(condition));
            assertThat(Instant.now()).isBefore(deadline);
            Thread.sleep(50);
        }
    }

    @Test
    void aRefusedStepIsNotForgottenWhenTheSourcesFallSilent() throws Exception {
        for (int count = 0; count < 3; count++) {
            server();
        }
        try (Child gnomon = serve("local-stratum = 10", "")) {
            awaitStratum(2);
            servers.forEach(server -> server.offset(Duration.ofSeconds(2000)));
            gnomon.awaitOutput("Refusing a step");
            // The line is logged a moment before the workers get the new state.
            awaitStratum(0);
            servers.forEach(server -> server.silent(true));
            assertEveryReply(12, reply -> reply.packet().leap() == Leap.UNSYNCHRONISED);
        }
    }

    @Test
    void aNearLiarIsCoveredByTheBound() throws Exception {
        server().offset(Duration.ofMillis(8));
        for (int count = 0; count < 3; count++) {
            // A root delay of 20 ms makes it as distant as a round trip of that length would.
            server().edit(reply -> reply.putInt(4, 1311));
        }
        try (Child _ = serve("", "")) {
            awaitStratum(2);
            assertEveryReply(16, reply -> reply.covers(0));
        }
    }

    @Test
    void aLiarThatOutlivesTheOthersIsNotFollowed() throws Exception {
        server().offset(Duration.ofSeconds(3));
        List<FakeNtpServer> honest = List.of(server(), server());
        try (Child gnomon = serve("clock.max-holdover = 1 s", "")) {
            gnomon.awaitOutput("is a falseticker");
            // A liar is outvoted before the others are ready, and a reason is logged only when the state changes.
            awaitStratum(2);
            honest.forEach(server -> server.leap(3));
            gnomon.awaitOutput("outvoted earlier");
            Probe.awaitReply(PORT, reply -> reply.packet().leap() == Leap.UNSYNCHRONISED);
            assertEveryReply(12, reply -> reply.packet().leap() == Leap.UNSYNCHRONISED);
        }
    }

    @Test
    void aPreferredServerWithAWideBoundDoesNotKeepTheClockStepping() throws Exception {
        server().offset(Duration.ofMillis(-250)).edit(reply -> reply.putInt(8, 58_982));
        server();
        server();
        try (Child gnomon = serve("clock.step-after = 0 s", ", prefer = true")) {
            Probe.awaitReply(PORT, reply -> reply.packet().stratum() == 2 && Math.abs(reply.offsetSeconds()) < 0.07);
            assertEveryReply(24, reply -> reply.covers(0));
            assertThat(gnomon.output().split("Stepped the served clock", -1)).hasSizeLessThanOrEqualTo(2);
        }
    }

    @Test
    void localStratumCoastsOnTheLearnedTimeAndItsOneJumpIsLogged() throws Exception {
        FakeNtpServer server = server().offset(Duration.ofSeconds(-5));
        try (Child gnomon = serve("local-stratum = 10, clock.max-holdover = 1 s", "")) {
            awaitStratum(2);
            server.leap(3);
            Probe.Reply reply = Probe.awaitReply(PORT, each -> each.packet().stratum() == 10);
            assertThat(Math.abs(reply.offsetSeconds() + 5)).isLessThan(0.5 + reply.delaySeconds());
            gnomon.awaitOutput("Stepped the served clock by -");
            assertThat(gnomon.output())
                    .containsOnlyOnce("Stepped the served clock by -")
                    .doesNotContain("no source is configured");
        }
    }

    @Test
    void anOrphanTakesTheTimeOfTheGroupBeforeItLeads() throws Exception {
        server().offset(Duration.ofSeconds(5000)).stratum(8).referenceId(-1);
        try (Child _ = serve("clock { orphan-stratum = 8, orphan-wait = 12 s }", "")) {
            Probe.Reply reply = Probe.awaitReply(PORT, each -> each.packet().stratum() == 8);
            assertThat(Math.abs(reply.offsetSeconds() - 5000)).isLessThan(0.5 + reply.delaySeconds());
        }
    }

    @Test
    void aServerThatKeepsQuietAboutAListedLeapSecondIsWarnedOfAndCovered() throws Exception {
        // An hour before the leap, the usual smear has taken 0.458 s off.
        Duration offset = Duration.between(Instant.now(), Instant.parse("2027-12-31T23:00:00Z"));
        server().offset(offset.minusMillis(458));
        Files.writeString(folder.resolve("leaps"), LeapSecondsList.with(Instant.parse("2028-01-01T00:00:00Z"), 1));
        try (Child gnomon = serve("clock.leap-file = leaps", "")) {
            gnomon.awaitOutput("does not announce the leap second of 2027-12-31");
            awaitStratum(2);
            assertEveryReply(8, reply -> reply.covers(offset.toMillis() / 1000.0));
        }
    }
}
