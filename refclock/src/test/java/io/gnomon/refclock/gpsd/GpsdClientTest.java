package io.gnomon.refclock.gpsd;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.VirtualClocks;
import io.gnomon.testkit.GnssMessages;
import io.gnomon.testkit.GpsdMessages;
import io.gnomon.testkit.TriesLimit;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The connection, against a server on loopback that misbehaves. The client's clock is moved by hand. */
@Timeout(90)
class GpsdClientTest {
    private final VirtualClocks clocks = new VirtualClocks();
    private final List<GpsdReport> reports = new ArrayList<>();
    private GpsdClient client;
    private Socket server;

    @BeforeEach
    void connect() throws Exception {
        try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            client = GpsdClient.connect(
                    listener.getInetAddress().getHostAddress(), listener.getLocalPort(), clocks, reports::add);
            server = listener.accept();
        }
    }

    @AfterEach
    void close() throws IOException {
        client.close();
        server.close();
    }

    @Test
    void aSilentGpsdIsAskedOnceAndThenGivenUp() throws Exception {
        BufferedReader commands =
                new BufferedReader(new InputStreamReader(server.getInputStream(), StandardCharsets.US_ASCII));
        assertThat(commands.readLine()).startsWith("?WATCH=").contains("\"pps\":true");
        server.getOutputStream().write(GnssMessages.bytes(GpsdMessages.devices()));
        while (reports.isEmpty()) {
            client.receive(100);
        }
        clocks.localNanos += 6 * NANOS_PER_SECOND;
        client.receive(1);
        assertThat(commands.readLine()).isEqualTo("?DEVICES;");
        clocks.localNanos += 6 * NANOS_PER_SECOND;
        assertFails("has stopped answering");
    }

    @Test
    void anotherServiceOnThePortIsNamed() throws Exception {
        server.getOutputStream().write(GnssMessages.bytes("SSH-2.0-OpenSSH\r\n"));
        clocks.localNanos += 6 * NANOS_PER_SECOND;
        assertFails("does not speak gpsd's JSON");
    }

    @ParameterizedTest
    @CsvSource({"32768, 2", "327680, 1"})
    @TriesLimit("gpsd's reports")
    void aLinePastTheLimitIsSkippedAndTheNextIsRead(int length, int read) {
        String line = GpsdMessages.devices();
        byte[] stream = GnssMessages.bytes(" ".repeat(length - line.length()) + line + line);
        new GpsdParser(reports::add).accept(stream, stream.length);
        assertThat(reports).hasSize(read);
    }

    @Test
    @TriesLimit("gpsd's reports")
    void aMegabyteEachSecondIsRead() throws Exception {
        String line = GpsdMessages.devices();
        for (int block = 1; block <= 3 * 128; block++) {
            server.getOutputStream().write(GnssMessages.bytes(" ".repeat(8192 - line.length()) + line));
            while (reports.size() < block) {
                client.receive(100);
            }
            clocks.localNanos += block % 128 == 0 ? NANOS_PER_SECOND + 1 : 0;
        }
        assertThat(reports).hasSize(3 * 128);
    }

    @Test
    @TriesLimit("gpsd's reports")
    void aFloodEndsTheConnection() throws Exception {
        assertThatThrownBy(() -> {
                    for (int block = 0; block < 1280; block++) {
                        server.getOutputStream().write(new byte[8192]);
                        client.receive(100);
                    }
                })
                .hasMessageContaining("over a megabyte");
    }

    @Test
    void aConnectionThatEndsIsAFault() throws Exception {
        server.shutdownOutput();
        assertFails("has closed the connection");
    }

    @Test
    void anInterruptEndsTheWait() {
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> client.receive(600_000)).isInstanceOf(InterruptedException.class);
    }

    private void assertFails(String words) {
        assertThatThrownBy(() -> {
                    while (true) {
                        client.receive(100);
                    }
                })
                .isInstanceOf(DeviceFault.class)
                .hasMessageContaining(words);
    }
}
