package io.gnomon.bench.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.bench.upstream.SmallNetwork.Server;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.ReferenceId;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code gnomon retry} ends, and what it must not. */
class RetryTest {
    private static final SourceOptions USUAL = SourceOptions.polling(6, 10);
    private static final SourceSpec POOL = SourceSpec.pool("name", 4, USUAL);
    private static final SourceSpec SERVER = SourceSpec.server("name", USUAL);
    private static final int HOUR = 3600;

    private final SmallNetwork network = new SmallNetwork(1);

    @ParameterizedTest
    @ValueSource(ints = {1, 4, 8})
    void aPoolThatWasSilentForHoursGivesTimeWithinHalfAMinute(int size) {
        int[] addresses = IntStream.rangeClosed(1, size).toArray();
        network.name("name", addresses);
        network.sources.configure(List.of(POOL));
        network.run(4 * HOUR);
        network.serve(Server.HONEST, addresses);

        assertThat(network.sources.retry()).contains("name#1: is tried now");
        network.run(30);

        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(network.sources.status()).hasSize(Math.min(4, size)).allMatch(source -> source.reach() != 0);
    }

    @Test
    void aServerThatIsStillSilentIsPolledAtMinPollAgain() {
        network.name("name", 1);
        network.sources.configure(List.of(SERVER));
        network.run(4 * HOUR);
        assertThat(network.sources.status().getFirst().poll()).isEqualTo(10);

        network.sources.retry();
        network.run(30);

        assertThat(network.sources.status().getFirst().poll()).isEqualTo(6);
    }

    @Test
    void aNameThatDidNotResolveIsLookedUpAtOnce() {
        network.sources.configure(List.of(SERVER));
        network.run(HOUR);
        network.name("name", 1);

        network.sources.retry();
        network.run(1.5);

        assertThat(network.requestSeconds(1)).hasSize(1);
    }

    @Test
    void aServerFollowsItsNameButAPoolKeepsItsGoodMembers() {
        network.name("name", 1);
        network.name("pool", 2);
        network.serve(Server.HONEST, 1, 2, 3, 4);
        network.sources.configure(List.of(SERVER, SourceSpec.pool("pool", 1, USUAL)));
        network.run(HOUR);
        network.name("name", 3);
        network.name("pool", 4);

        network.sources.retry();
        network.run(5);

        assertThat(network.sources.status())
                .extracting(SourceStatus::address)
                .containsExactly("10.0.0.3:123", "10.0.0.2:123");
    }

    @Test
    void aServerThatAnswersIsNotAskedMore() {
        network.name("name", 1);
        network.serve(Server.HONEST, 1);
        network.sources.configure(List.of(SERVER));
        network.run(100);
        int before = network.requests.size();

        retryEachSecond(HOUR);

        assertThat(network.requests.size() - before).isBetween(3, HOUR / 64 + 1);
    }

    @Test
    void aRefusalStands() {
        network.name("name", 1, 2);
        network.serve(new Server(0, 0, 1, ReferenceId.DENY), 1, 2);
        network.sources.configure(List.of(SERVER));

        retryEachSecond(HOUR);

        assertThat(network.requests).hasSize(2);
        assertThat(network.sources.retry()).singleElement().asString().contains("has refused this client");
    }

    @Test
    void aRateKissThatIsOnItsWayStands() {
        network.name("name", 1);
        network.serve(new Server(0, 0, 1, ReferenceId.RATE), 1);
        network.sources.configure(List.of(SERVER));
        network.run(0.001);

        network.sources.retry();
        network.run(127);

        assertThat(network.requests).hasSize(1);
    }

    /** Each kiss doubles the interval, from 64 s. With a second address the server is also given up and taken again. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aRateKissStands(int addresses) {
        network.name("name", IntStream.rangeClosed(1, addresses).toArray());
        network.serve(new Server(0, 0, 1, ReferenceId.RATE), 1);
        network.sources.configure(List.of(SERVER));

        retryEachSecond(3 * HOUR);

        List<Double> asked = network.requestSeconds(1);
        assertThat(asked).hasSizeGreaterThan(4);
        for (int kisses = 1; kisses < asked.size(); kisses++) {
            assertThat(asked.get(kisses) - asked.get(kisses - 1)).isGreaterThanOrEqualTo(64 << kisses);
        }
    }

    @Test
    void theLimitOnRequestsToOneServerStands() {
        network.name("name", 1);
        network.sources.configure(List.of(SERVER));

        retryEachSecond(HOUR);

        assertThat(network.requests).hasSizeBetween(HOUR / 64, (int) (16 + 1.25 * HOUR / 64));
    }

    private void retryEachSecond(int seconds) {
        for (int second = 0; second < seconds; second++) {
            network.run(1);
            network.sources.retry();
        }
    }
}
