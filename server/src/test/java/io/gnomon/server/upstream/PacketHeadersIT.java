package io.gnomon.server.upstream;

import static io.gnomon.server.upstream.Embedded.eventually;
import static io.gnomon.server.upstream.Embedded.quick;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code acquisition-port} and {@code dscp}, as the other end sees them. */
class PacketHeadersIT {
    /** Prints the DSCP of a request that it is sent, and of the reply to one of its own. */
    private static final String OBSERVER = """
            import socket, sys
            host = sys.argv[1]
            ends = [socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM) for _ in "ab"]
            for end in ends:
                end.setsockopt(*((41, socket.IPV6_RECVTCLASS) if ":" in host else (0, socket.IP_RECVTOS)), 1)
            ends[0].bind((host, 12301))
            ends[1].sendto(b"#" + bytes(39) + b"12345678", (host, 12300))
            for name, end in zip(("request", "reply"), ends):
                print(name, end.recvmsg(99, 99)[1][0][2][0] >> 2)
            """;

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"auto, 127.0.0.1", "auto, [::1]", "nio, 127.0.0.1", "nio, [::1]"})
    void requestsAndRepliesAreMarked(String transport, String host) throws Exception {
        String settings = "transport = %s, dscp = 46, listen = \"%s:12300\", sources = ".formatted(transport, host);
        try (Embedded _ = new Embedded(folder, settings + quick("server", host + ":12301", ""))) {
            String python = Prerequisites.program("python3").toString();
            assertThat(Child.run(folder, python, "-c", OBSERVER, host.replaceAll("[\\[\\]]", "")))
                    .contains("request 46", "reply 46");
        }
    }

    @ParameterizedTest
    @CsvSource({"auto, 12310", "nio, 12310", "auto, 12300"})
    void allServersAreAskedFromOnePortEvenIfClientsAreServedThere(String transport, int port) throws Exception {
        Prerequisites.isolation();
        try (FakeNtpServer one = FakeNtpServer.start();
                FakeNtpServer other = FakeNtpServer.start();
                FakeNtpServer silent = FakeNtpServer.start().silent(true);
                Embedded gnomon = new Embedded(
                        folder,
                        "transport = %s, acquisition-port = %d, listen = \"0.0.0.0:12300\", sources = [%s]"
                                .formatted(
                                        transport,
                                        port,
                                        Stream.of(one, other, silent)
                                                .map(server -> quick("server", server.address(), ""))
                                                .collect(Collectors.joining())))) {
            for (FakeNtpServer server : List.of(one, other)) {
                eventually(() -> assertThat(server.requests())
                        .filteredOn(request -> request.sender().getPort() == port)
                        .hasSizeGreaterThan(8));
                eventually(() -> assertThat(gnomon.source(server.address()).reach() & 0xfe)
                        .isEqualTo(0xfe));
            }
            Probe.awaitReply(12_300, reply -> reply.packet().stratum() == 2);
        }
    }

    @Test
    void twoSourcesOfOneServerTakeTurns() throws Exception {
        Prerequisites.isolation();
        String source = quick("server", "127.0.0.1:12301", "");
        String settings = "acquisition-port = 12310, listen = \"127.0.0.2:12300\", sources = [%s%s]"
                .formatted(source, quick("server", "127.0.0.1:12301", "key = 7"));
        try (Embedded _ = new Embedded(folder, "listen = \"127.0.0.1:12301\", local-stratum = 1");
                Embedded gnomon = new Embedded(folder, settings)) {
            eventually(() -> assertThat(gnomon.sources()).hasSize(2).allMatch(each -> (each.reach() & 0xfe) == 0xfe));
        }
    }

    @Test
    void aPortThatAnotherProgramHoldsIsNamed() throws Exception {
        Prerequisites.isolation();
        try (FakeNtpServer holder = FakeNtpServer.start();
                Embedded gnomon = new Embedded(
                        folder,
                        "listen = [], acquisition-port = %d, sources = %s"
                                .formatted(holder.port(), quick("server", "127.0.0.1:12301", "")))) {
            gnomon.awaitProblem("127.0.0.1:12301", "acquisition-port " + holder.port() + " cannot be used");
        }
    }
}
