package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.admin.ControlCommand;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.Slow;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a start, a reload and a stop do while optional parts fail, and what idle clients cannot take. */
@Slow
class OptionalPartsIT {
    @TempDir
    Path folder;

    private FragileServer server;

    @BeforeEach
    void prepare() throws Exception {
        server = new FragileServer(folder);
    }

    @AfterEach
    void stop() {
        if (server != null) {
            server.close();
        }
    }

    @Test
    void aLogThatNobodyReadsHoldsUpNothingAndSaysWhatItDropped() throws Exception {
        server.start("");
        server.awaitWhole();
        try (Witness _ = new Witness()) {
            server.stallLog();
            // The control thread logs the step, and each network that is added or removed is a line.
            assertThat(server.ask(ControlCommand.STEP).isDone()).isTrue();
            for (int reload = 0; reload * 20 < LogQueue.CAPACITY + 100; reload++) {
                String prefix = "\"10." + reload + ".0.";
                server.configure(IntStream.range(0, 10)
                        .mapToObj(host -> prefix + host + "\"")
                        .collect(Collectors.joining(",", "access.deny = [", "]")));
                assertThat(server.ask(ControlCommand.RELOAD).isDone()).isTrue();
            }
            server.awaitWarnings(List.of("log"));
            server.resumeLog();
            server.awaitWhole();
            assertThat(server.log())
                    .contains("asks for a step")
                    .containsPattern("WARN +\\d+ lines of the log were dropped");
        }

        server.stallLog();
        server.process().signal("TERM");
        assertThat(server.process().awaitExit()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"exec >&- 2>&-", "exec 2>/dev/full"})
    void aLogThatCannotBeWrittenIsAWarning(String redirection) throws Exception {
        server.start(redirection);
        server.awaitWarnings(List.of("log"));
        assertThat(server.ask(ControlCommand.RELOAD).text()).contains("Warning: The log cannot be written");
        server.process().signal("TERM");
        assertThat(server.process().awaitExit()).isZero();
    }

    @Test
    void aStartWithEveryPartBrokenServesTheTimeAndEachPartFollowsOnceItCan() throws Exception {
        server.run("chmod 0 tls/key");
        try (Child check = Child.start(folder, server.command("check"))) {
            assertThat(check.awaitExit()).isEqualTo(1);
            assertThat(check.output()).contains("nts.private-key", "permission denied");
        }

        server.run("rm keys/keys leap/list; mkfifo keys/keys leap/list; touch run/control");
        try (ServerSocket _ = new ServerSocket(FragileServer.HTTP_PORT, 1, InetAddress.getLoopbackAddress())) {
            server.start("chmod 500 state audit; mkdir bound/shm0");
            server.eventually(() -> assertThat(server.log()).contains("is serving"));
            assertThat(server.acceptsKey()).isFalse();
            server.run("rm run/control");
            server.eventually(() -> assertThat(FragileServer.warningsIn(
                            server.ask(ControlCommand.STATUS).text()))
                    .contains(
                            "http.listen",
                            "nts.certificate",
                            "keys-file",
                            "clock.leap-file",
                            "state-dir",
                            "audit.dir",
                            "clockbound-file"));
        }
        try (Witness _ = new Witness()) {
            server.configure("access.deny = [\"192.0.2.0/24\"]");
            assertThat(server.ask(ControlCommand.RELOAD).text())
                    .contains("What changed", "Warning: NTS-KE is not served");

            server.run("chmod 600 tls/key; chmod 700 state audit; rmdir bound/shm0");
            server.renewKeys();
            server.renewLeapFile();
            server.awaitWhole();
        }
    }

    @Test
    void aStartWithFoldersThatDoNotAnswerServesTheTime() throws Exception {
        server.run("touch sources.hung state.hung");
        server.start("");
        server.awaitWarnings(List.of("source-dirs", "state-dir"));
        server.run("rm sources.hung state.hung");
        server.awaitWhole();
    }

    @Test
    void aListenerThatRequiresAuthenticationAnswersNobodyWhileItsKeysAreMissing() throws Exception {
        server.configure(
                "listen = [\"127.0.0.1:6123\", { address = \"127.0.0.1:6124\", require-authentication = true }]");
        server.run("rm keys/keys");
        server.start("");
        server.awaitWarnings(List.of("keys-file"));
        assertThat(Probe.ask(6124)).isEmpty();
        assertThat(server.acceptsKey()).isFalse();
    }

    @Test
    void idleClientsTakeNoThreadAndLeaveDescriptorsForTheRest() throws Exception {
        server.start("ulimit -n 256");
        server.awaitWhole();
        List<SocketChannel> idle = new ArrayList<>();
        try (Witness _ = new Witness()) {
            server.run("touch no-threads");
            for (int count = 0; count < 300; count++) {
                for (int port : List.of(FragileServer.KE_PORT, FragileServer.HTTP_PORT)) {
                    idle.add(SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port)));
                }
                idle.add(SocketChannel.open(UnixDomainSocketAddress.of(folder.resolve("run/control"))));
            }
            server.renewKeys();
            server.awaitWhole();
            assertThat(server.log()).doesNotContain("open files", "ERROR");
        } finally {
            server.run("rm no-threads");
            for (SocketChannel channel : idle) {
                channel.close();
            }
        }
    }

    @Test
    void neitherAStormOfSighupsNorSettingsThatNeverArriveDelayAStop() throws Exception {
        server.start("");
        server.awaitWhole();
        server.run("mv gnomon.conf kept; mkfifo gnomon.conf");
        assertThat(server.ask(ControlCommand.RELOAD).text()).contains("old settings stay", "not a plain file");

        server.run("mv kept gnomon.conf; touch sources.hung");
        server.run("for signal in $(seq 1000); do kill -HUP "
                + server.process().process().pid() + "; done");
        server.process().signal("TERM");
        assertThat(server.process().awaitExit()).isZero();
        server.eventually(() -> assertThat(server.log()).contains("Stopping"));
        assertThat(server.log().lines().filter(line -> line.contains("Keeping the old settings")))
                .hasSizeLessThan(5);
    }

    @Test
    void systemdsWatchdogIsHeldOffAgainAndAgain() throws Exception {
        String listener = """
                import socket
                listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
                listener.bind("notify")
                print("bound", flush=True)
                while True:
                    print(listener.recv(4096).decode(), flush=True)
                """;
        try (Child manager =
                Child.start(folder, List.of(Prerequisites.program("python3").toString(), "-c", listener))) {
            manager.awaitOutput("bound");
            server.start("export NOTIFY_SOCKET=$BREAK_IN/notify WATCHDOG_USEC=300000");
            manager.awaitOutput("WATCHDOG=1\n".repeat(5));
        }
    }
}
