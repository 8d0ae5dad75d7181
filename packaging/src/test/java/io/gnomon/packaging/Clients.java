package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.apache.commons.net.ntp.NTPUDPClient;
import org.apache.commons.net.ntp.TimeInfo;

/** Other people's clients, pointed at loopback. */
final class Clients {
    private Clients() {}

    /** The server keeps this host's time, so its stamp must fall between the sending and the answer. */
    static void assertServesTime(int port, int stratum) {
        await().atMost(Child.PATIENCE)
                .ignoreExceptionsInstanceOf(IOException.class)
                .untilAsserted(() -> {
                    try (NTPUDPClient client = new NTPUDPClient()) {
                        client.setDefaultTimeout(Duration.ofSeconds(1));
                        long before = System.currentTimeMillis();
                        TimeInfo reply = client.getTime(InetAddress.getLoopbackAddress(), port);
                        assertThat(reply.getMessage().getLeapIndicator()).isZero();
                        assertThat(reply.getMessage().getStratum()).isEqualTo(stratum);
                        assertThat(reply.getMessage().getTransmitTimeStamp().getTime())
                                .isBetween(before - 50, reply.getReturnTime() + 50);
                    }
                });
    }

    static String get(String path) throws IOException, InterruptedException {
        return get(10_123, path);
    }

    static String get(int port, String path) throws IOException, InterruptedException {
        try (HttpClient client = HttpClient.newHttpClient()) {
            HttpResponse<String> response = client.send(
                    HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                            .timeout(Child.PATIENCE)
                            .build(),
                    HttpResponse.BodyHandlers.ofString());
            assertThat(response.statusCode()).as(path).isEqualTo(200);
            return response.body();
        }
    }
}
