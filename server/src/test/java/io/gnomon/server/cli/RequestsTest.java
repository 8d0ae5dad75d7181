package io.gnomon.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class RequestsTest {
    private final Requests requests = new Requests();

    @Test
    void hangUpsMakeOneReloadAndOneDuringItMakesAnother() throws InterruptedException {
        for (int round = 0; round < 2; round++) {
            for (int signal = 0; signal < 1000; signal++) {
                requests.hangUp();
            }
            assertThat(requests.next(Duration.ZERO)).isInstanceOf(Requests.Run.class);
            assertThat(requests.next(Duration.ZERO)).isNull();
        }
    }

    @Test
    void aStopGoesFirstAndEndsAWait() throws InterruptedException {
        requests.hangUp();
        requests.stop();
        assertThat(requests.next(Duration.ZERO)).isInstanceOf(Requests.Stop.class);
        assertThat(requests.await(new CompletableFuture<>(), Duration.ofDays(1)))
                .isFalse();
    }
}
