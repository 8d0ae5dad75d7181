package io.gnomon.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueryCommandTest {
    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();

    private int query(String... arguments) {
        return Gnomon.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(Stream.concat(Stream.of("query"), Stream.of(arguments)).toArray(String[]::new));
    }

    @Test
    void reportsTheOffsetAndEveryHeaderFieldAsJson() throws IOException {
        try (FakeNtpServer server =
                FakeNtpServer.start().offset(Duration.ofSeconds(-90)).stratum(3).referenceId(0xc0000207)) {
            assertThat(query(server.address(), "--json")).isZero();
        }
        JsonObject json = JsonParser.parseString(out.toString()).getAsJsonObject();
        assertThat(json.get("offset_seconds").getAsDouble())
                .isCloseTo(-90, within(json.get("delay_seconds").getAsDouble() / 2 + 1e-4));
        assertThat(json.get("stratum").getAsInt()).isEqualTo(3);
        assertThat(json.get("reference_id").getAsString()).isEqualTo("192.0.2.7");
        assertThat(json.getAsJsonArray("failed_checks")).isEmpty();
        assertThat(json.keySet())
                .contains(
                        "leap",
                        "version",
                        "mode",
                        "poll",
                        "precision",
                        "root_delay_seconds",
                        "root_dispersion_seconds",
                        "reference_time",
                        "origin_time",
                        "receive_time",
                        "transmit_time");
    }

    @Test
    void showsAnUnfitReplyWithEveryCheckThatItFails() throws IOException {
        try (FakeNtpServer server = FakeNtpServer.start().leap(3).stratum(0)) {
            assertThat(query(server.address())).isEqualTo(1);
        }
        assertThat(out.toString()).contains("offset", "FAKE", "not synchronised", "stratum is not from 1 to 15");
    }

    @Test
    void aReplyWithoutTimestampsHasNoOffset() throws IOException {
        try (FakeNtpServer server = FakeNtpServer.start().edit(reply -> reply.putLong(Header.TRANSMIT_TIME, 0))) {
            assertThat(query(server.address(), "--json")).isEqualTo(1);
        }
        assertThat(out.toString()).contains("\"offset_seconds\": null", "missing_timestamp");
    }

    @Test
    void aKissHasNoOffset() throws IOException {
        try (FakeNtpServer server = FakeNtpServer.start().stratum(0).referenceId(ReferenceId.RATE)) {
            assertThat(query(server.address(), "--json")).isEqualTo(1);
        }
        assertThat(out.toString()).contains("\"offset_seconds\": null", "rate_kiss");
    }

    @Test
    void saysWhyAReplyWasRefused() throws IOException {
        try (FakeNtpServer server = FakeNtpServer.start().edit(reply -> reply.putLong(Header.ORIGIN_TIME, 1))) {
            assertThat(query(server.address(), "--timeout", "1.5")).isEqualTo(1);
        }
        assertThat(err.toString()).contains("does not answer the latest request");
        assertThat(out.toString()).isEmpty();
    }

    @Test
    void asksASilentServerThreeTimes() throws IOException {
        try (FakeNtpServer server = FakeNtpServer.start().silent(true)) {
            assertThat(query(server.address(), "--timeout", "0.3")).isEqualTo(1);
            await().untilAsserted(() -> assertThat(server.requests()).hasSize(3));
        }
        assertThat(err.toString()).contains("no reply");
    }

    @Test
    void triesFiveTimesAnNtsKeServerThatTiresOfWaiting() throws Exception {
        try (ServerSocket listener = new ServerSocket(0, 5, InetAddress.ofLiteral("127.0.0.1"))) {
            listener.setSoTimeout((int) Child.PATIENCE.toMillis());
            Future<Integer> status =
                    CompletableFuture.supplyAsync(() -> query("--nts", "127.0.0.1:" + listener.getLocalPort()));
            for (int attempt = 0; attempt < 5; attempt++) {
                try (Socket client = listener.accept()) {
                    Thread.sleep(Duration.ofMillis(1050));
                    client.shutdownOutput();
                    client.getInputStream().transferTo(OutputStream.nullOutputStream());
                }
            }
            assertThat(status.get()).isEqualTo(1);
        }
        assertThat(err.toString()).contains("it closed the connection");
    }

    @Test
    void withAKeyAnUnsignedReplyIsRefusedAndAMissingKeyIsNamed(@TempDir Path folder) throws IOException {
        Path keys = Files.writeString(folder.resolve("keys"), "7 AES128 HEX:000102030405060708090a0b0c0d0e0f\n");
        try (FakeNtpServer server = FakeNtpServer.start()) {
            assertThat(query(server.address(), "--key", "8", "--keys-file", keys.toString()))
                    .isEqualTo(1);
            assertThat(err.toString()).contains("has no usable key 8");
            assertThat(server.requests()).isEmpty();

            Path settings = Files.writeString(folder.resolve("gnomon.conf"), "keys-file = \"" + keys + "\"");
            assertThat(query(server.address(), "--key", "7", "--config", settings.toString(), "--timeout", "1.5"))
                    .isEqualTo(1);
            assertThat(server.requests().getFirst().bytes().getInt(Header.LENGTH))
                    .isEqualTo(7);
        }
        assertThat(err.toString()).contains("failed authentication");
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.1:99999, from 1 to 65535",
        "127.0.0.1 --trust ca.pem, without --nts",
        "127.0.0.1 --keys-file keys, without --key",
        "127.0.0.1 --key 7 --nts, choose one",
        "127.0.0.1 --key 0, from 1 to 4294967295",
        "127.0.0.1 --timeout 0, above 0"
    })
    void aMistakeOnTheCommandLineIsExplained(String arguments, String remedy) {
        assertThat(query(arguments.split(" ", -1))).isEqualTo(2);
        assertThat(err.toString()).contains(remedy).doesNotContain("Exception");
    }
}
