package io.gnomon.core.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.NtsNetwork.Server;
import io.gnomon.core.wire.ReferenceId;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pools whose key server names an NTP server in each exchange (RFC 8915, section 4.1.7). */
class NtsPoolTest {
    private static final String KEY_SERVER = "10.0.0.1";
    private static final int HOUR = 3600;
    private static final int DAY = 24 * HOUR;

    private NtsNetwork network = new NtsNetwork(1);
    private int turn;

    @Test
    void oneKeyServerFillsThePoolAtOnceAndIsThenLeftAlone() {
        network.naming = _ -> inTurn(8);
        start(KEY_SERVER);
        network.run(20);

        assertThat(answering()).containsExactly(member(1), member(2), member(3), member(4));
        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
        network.run(DAY);
        assertThat(network.exchangeSeconds).containsExactly(0L, 0L, 0L, 0L);
        assertThat(network.warnings).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void aKeyServerThatDrawsLotsGivesNoServerTwoVotes(int seed) {
        network = new NtsNetwork(seed);
        network.naming = _ -> "10.0.1." + network.random.nextInt(1, 7);
        start(KEY_SERVER);
        for (int second = 0; second < 600; second++) {
            network.run(1);
            assertThat(answering()).doesNotHaveDuplicates();
        }
        assertThat(answering()).hasSize(4);
    }

    @ParameterizedTest
    @ValueSource(strings = {KEY_SERVER, "10.0.1.1"})
    void aKeyServerWithOneServerToNameIsSeldomAskedAndTheLogSaysSoOnce(String named) {
        network.naming = _ -> named;
        start(KEY_SERVER);
        network.run(60);
        assertThat(network.exchangeSeconds).containsExactly(0L, 0L, 10L, 25L, 47L);
        network.run(DAY);
        network.exchangeSeconds.clear();
        network.run(DAY);

        assertThat(network.exchangeSeconds).hasSize(4);
        assertThat(network.sources.status()).extracting(SourceStatus::address).containsExactly(named + ":123");
        assertThat(network.warnings).singleElement().asString().contains("short of its count");

        network.naming = _ -> inTurn(8);
        network.sources.retry();
        network.run(60);
        assertThat(answering()).hasSize(4);
    }

    @Test
    void aKeyServerThatIsDownIsAskedForOneMemberOnly() {
        start(KEY_SERVER);
        network.run(60);
        assertThat(network.exchangeSeconds).containsExactly(0L, 10L, 25L, 47L);

        network.run(4 * HOUR);
        network.naming = _ -> inTurn(8);
        network.sources.retry();
        network.run(12);
        assertThat(answering()).hasSize(4);
    }

    @Test
    void addressesOfTheKeyServerThatCannotBeReachedCostNoMember() {
        network.naming = address -> address.equals(KEY_SERVER) ? inTurn(8) : null;
        start("10.0.0.2", "10.0.0.3", KEY_SERVER);
        network.run(20);
        assertThat(answering()).hasSize(4);
    }

    @Test
    void aSmallPoolWithADeadKeyServerBesideItStaysPolite() {
        network.naming = address -> address.equals(KEY_SERVER) ? inTurn(2) : null;
        start("10.0.0.2", KEY_SERVER);
        network.run(DAY);
        network.exchangeSeconds.clear();
        network.run(DAY);

        assertThat(answering()).hasSize(2);
        assertThat(network.exchangeSeconds).hasSizeLessThanOrEqualTo(2 * (DAY / 1024 + 1));
    }

    @ParameterizedTest
    @ValueSource(strings = {"silent", "wrong", "refusing"})
    void aBadMemberIsReplacedByAnotherExchange(String fault) {
        network.servers.put(
                "10.0.1.2",
                new Server(
                        fault.equals("silent"),
                        fault.equals("wrong") ? 3 : 0,
                        fault.equals("refusing") ? ReferenceId.DENY : 0));
        network.naming = _ -> inTurn(8);
        start(KEY_SERVER);
        network.run(HOUR);

        assertThat(answering()).containsExactlyInAnyOrder(member(1), member(3), member(4), member(5));
    }

    @Test
    void aMemberThatHasRefusedIsNotAskedAgainHoweverOftenItIsNamed() {
        network.servers.put("10.0.1.2", new Server(false, 0, ReferenceId.DENY));
        network.naming = _ -> inTurn(4);
        start(KEY_SERVER);
        for (int hour = 0; hour < 6; hour++) {
            network.run(HOUR);
            network.sources.retry();
        }

        assertThat(answering()).containsExactlyInAnyOrder(member(1), member(3), member(4));
        assertThat(network.asked).containsOnlyOnce("10.0.1.2");
    }

    @Test
    void aShortPoolThatGivesNoTimeKeepsItsMembersAndSeeksAThirdSoon() {
        network.servers.put("10.0.1.2", new Server(false, 3, 0));
        network.naming = _ -> inTurn(2);
        start(KEY_SERVER);
        network.run(DAY);
        assertThat(network.timekeeper.snapshot().state()).isNotEqualTo(ClockState.SYNCHRONISED);

        network.naming = _ -> "10.0.1.3";
        network.run(1024 + 60);

        assertThat(answering()).containsExactly(member(1), member(2), member(3));
    }

    @Test
    void aServersNextAddressIsTriedWithoutTheFirstOnesWait() {
        network.keyServers = List.of("10.0.0.2", KEY_SERVER);
        network.naming = address -> address.equals(KEY_SERVER) ? address : null;
        configure(SourceSpec.server("server", SourceOptions.polling(6, 10)));
        network.run(3);
        assertThat(answering()).containsExactly(KEY_SERVER + ":123");
    }

    private void start(String... keyServers) {
        network.keyServers = List.of(keyServers);
        configure(SourceSpec.pool("pool", 4, SourceOptions.polling(6, 10)));
    }

    private void configure(SourceSpec spec) {
        network.sources.configure(List.of(spec.with(SourceSpec.Option.NTS)), Admission.NOBODY, Admission.NOBODY);
    }

    private String inTurn(int servers) {
        return "10.0.1." + (turn++ % servers + 1);
    }

    private static String member(int number) {
        return "10.0.1." + number + ":123";
    }

    private List<String> answering() {
        return network.sources.status().stream()
                .filter(source -> source.reach() != 0)
                .map(SourceStatus::address)
                .toList();
    }
}
