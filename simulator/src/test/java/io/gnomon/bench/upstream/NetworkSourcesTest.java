package io.gnomon.bench.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.bench.upstream.SmallNetwork.Server;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.SourceEvent;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.ReferenceId;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkSourcesTest {
    private static final SourceOptions USUAL = SourceOptions.polling(6, 10);
    private static final SourceSpec POOL = SourceSpec.pool("pool", 4, USUAL);
    private static final SourceSpec SERVER = SourceSpec.server("server", USUAL);
    private static final int HOUR = 3600;
    private static final int[] EIGHT = {1, 2, 3, 4, 5, 6, 7, 8};

    private final SmallNetwork network = new SmallNetwork(1);

    private void configure(SourceSpec... specs) {
        network.sources.configure(List.of(specs));
    }

    private List<String> addresses() {
        return network.sources.status().stream().map(SourceStatus::address).toList();
    }

    private int requestsDuring(double seconds) {
        int before = network.requests.size();
        network.run(seconds);
        return network.requests.size() - before;
    }

    private static List<Double> gaps(List<Double> seconds) {
        return IntStream.range(1, seconds.size())
                .mapToObj(index -> seconds.get(index) - seconds.get(index - 1))
                .toList();
    }

    @Test
    void aDeadPoolBacksOffToOneRequestPerMemberAndMaxPoll() {
        network.name("pool", EIGHT);
        configure(POOL);
        network.run(2 * HOUR);

        assertThat(requestsDuring(10 * 1024)).isBetween(4 * 9, 4 * 10);
        for (int number : EIGHT) {
            List<Double> gaps = gaps(network.requestSeconds(number));
            assertThat(gaps.subList(3, gaps.size())).as("no second burst").allMatch(gap -> gap > 8);
            assertThat(network.requestSeconds(number).getLast())
                    .as("still tried")
                    .isGreaterThan(2 * HOUR);
        }
        assertThat(network.sources.status()).allMatch(source -> source.problem().startsWith("no reply"));
        assertThat(network.events)
                .filteredOn(event -> event.level() != SourceEvent.Level.DEBUG)
                .hasSizeLessThan(16);

        network.serve(Server.HONEST, EIGHT);
        network.run(1024 + 60);
        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @ParameterizedTest
    @CsvSource({"silent, 4", "distant, 72", "refusing, 64"})
    void aPoolWhoseEveryAnswerHasNewAndUselessAddressesSlowsDownToo(String kind, int mostPerMaxPoll) {
        configure(POOL);
        int next = 256;
        int late = 0;
        for (int round = 0; round < 8 * 16; round++) {
            int[] fresh = IntStream.range(next, next += 4).toArray();
            network.name("pool", fresh);
            if (!kind.equals("silent")) {
                network.serve(new Server(0, 5, 1, kind.equals("refusing") ? ReferenceId.DENY : 0), fresh);
            }
            int sent = requestsDuring(64);
            late += round >= 7 * 16 ? sent : 0;
        }
        assertThat(late).isBetween(1, mostPerMaxPoll);
    }

    @Test
    void aRefusalIsRememberedHoweverManyDeadAddressesFollowIt() {
        network.name("pool", 1);
        network.serve(new Server(0, 0, 1, ReferenceId.DENY), 1);
        configure(POOL);
        for (int next = 256; next < 1024; next += 4) {
            network.run(HOUR / 2);
            network.name("pool", IntStream.range(next, next + 4).toArray());
        }
        network.name("pool", 1);
        network.run(3 * HOUR);
        assertThat(network.requestSeconds(1)).hasSize(1);
    }

    @Test
    void aServerThatHasRefusedIsNotWaitedFor() {
        network.name("server", 1);
        network.serve(new Server(0, 0, 1, ReferenceId.DENY), 1);
        configure(SERVER);
        network.run(2);
        assertThat(network.sources.status().getFirst().estimate().verdict()).isEqualTo(Verdict.UNREACHABLE);
    }

    @Test
    void deadAddressesAreWorkedThroughWithinAMinute() {
        network.name("server", 1, 2, 3, 4);
        network.serve(Server.HONEST, 4);
        configure(SERVER);
        network.run(60);
        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(network.identities()).containsExactly("10.0.0.4:123");
    }

    @Test
    void aPoolReplacesDeadLyingAndRefusingMembers() {
        network.name("pool", EIGHT);
        network.serve(Server.HONEST, 1, 2, 6, 7, 8);
        network.serve(new Server(3, 0, 1, 0), 3);
        network.serve(new Server(0, 0, 1, ReferenceId.DENY), 5);
        configure(POOL);
        network.run(HOUR);
        assertThat(addresses())
                .containsExactlyInAnyOrder("10.0.0.1:123", "10.0.0.2:123", "10.0.0.6:123", "10.0.0.7:123");
        assertThat(network.identities()).containsExactlyInAnyOrderElementsOf(addresses());
        assertThat(network.requestSeconds(5)).hasSize(1);
    }

    @Test
    void anOutvotedServerThatIsTriedAgainGetsNoBurst() {
        network.name("pool", 1, 2, 3, 4, 5);
        network.serve(Server.HONEST, 1, 2, 3);
        network.serve(new Server(3, 0, 1, 0), 4, 5);
        configure(SourceSpec.pool("pool", 4, SourceOptions.polling(6, 6)));
        network.run(3 * HOUR);
        List<Double> gaps = gaps(network.requestSeconds(4));
        assertThat(gaps).as("it left and came back").anyMatch(gap -> gap > 200);
        assertThat(gaps.subList(5, gaps.size())).allMatch(gap -> gap >= 64);
    }

    @Test
    void healthySourcesCostATimerForEachPollAndNoLookups() {
        network.name("pool", EIGHT);
        network.serve(Server.HONEST, EIGHT);
        configure(POOL);
        network.run(100);
        int timers = network.timers;
        int sent = requestsDuring(2 * HOUR);
        assertThat(network.timers - timers).isLessThanOrEqualTo(3 * sent);
        assertThat(network.lookups).isEqualTo(1);
    }

    @Test
    void aPollRequestBringsAShortBurstAtOnce() {
        network.name("server", 1);
        network.serve(Server.HONEST, 1);
        configure(SERVER);
        network.run(1000);
        network.requestPolls();
        assertThat(requestsDuring(0.1)).isEqualTo(1);
        assertThat(requestsDuring(30)).isEqualTo(3);
    }

    @Test
    void aRateKissOutlastsAReloadAndAPollRequest() {
        network.name("server", 1);
        network.serve(new Server(0, 0, 1, ReferenceId.RATE), 1);
        configure(SERVER);
        network.run(100);
        network.serve(Server.HONEST, 1);
        configure(SERVER.with(SourceSpec.Option.INTERLEAVED));
        assertThat(requestsDuring(10)).isEqualTo(1);
        network.requestPolls();
        assertThat(requestsDuring(110)).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {-2, 0, 4, 6})
    void nothingBreaksTheBudgetOfAnAddress(int minPoll) {
        SourceOptions options = SourceOptions.polling(minPoll, minPoll + 2);
        List<SourceSpec> choices = List.of(
                SourceSpec.server("name", options),
                SourceSpec.server("name", options).with(SourceSpec.Option.INTERLEAVED),
                SourceSpec.pool("name", 2, options));
        network.name("name", 1, 2);
        SplittableRandom random = new SplittableRandom(minPoll);
        double interval = Math.scalb(1.0, minPoll);
        for (int step = 0; step < 600; step++) {
            switch (random.nextInt(4)) {
                case 0 -> configure(choices.get(random.nextInt(choices.size())));
                case 1 -> network.requestPolls();
                case 2 -> network.serve(Server.HONEST, 1 + random.nextInt(2));
                default -> network.servers.remove(SmallNetwork.address(1 + random.nextInt(2)));
            }
            network.run(random.nextDouble() * random.nextDouble() * interval);
        }
        List<Double> times = network.requestSeconds(1);
        assertThat(times).hasSizeGreaterThan(100);
        assertThat(gaps(times)).allMatch(gap -> gap >= Math.min(2, interval) - 1e-6);
        double worst = 0;
        for (int first = 0; first < times.size(); first++) {
            for (int last = first; last < times.size(); last++) {
                worst = Math.max(worst, last - first + 1 - 1.25 * (times.get(last) - times.get(first)) / interval);
            }
        }
        assertThat(worst).isLessThanOrEqualTo(16.001);
    }

    @Test
    void itKnowsItsOwnRequestWhateverAddressItComesBackFrom() {
        network.name("server", 1);
        network.serve(Server.MIRROR, 1);
        configure(SERVER);
        network.run(600);
        SourceStatus status = network.sources.status().getFirst();
        assertThat(status.problem()).isEqualTo("10.0.0.1:123 is this very server; name another");
        assertThat(status.estimate().offsetSeconds()).isNaN();
        assertThat(network.warnings()).hasSize(1);

        // As when a floating address moves to another host.
        network.serve(Server.HONEST, 1);
        network.run(100);
        assertThat(network.sources.status().getFirst().problem()).isNull();
        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @Test
    void aPoolPassesOverItsOwnAddressesAndNamedServers() {
        network.name("pool", 200, 1, 2, 3, 4);
        network.name("server", 2);
        network.serve(Server.MIRROR, 1);
        network.serve(Server.HONEST, 2, 3, 4);
        configure(SourceSpec.pool("pool", 2, USUAL), SERVER);
        network.run(60);
        assertThat(addresses()).containsExactlyInAnyOrder("10.0.0.2:123", "10.0.0.3:123", "10.0.0.4:123");
        assertThat(network.requestSeconds(200)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRequiredSourceTakesItsOnlyAddressOverFromOneThatIsNotRequired(boolean arePools) {
        network.name("first", 1);
        network.name("second", 1);
        network.serve(Server.HONEST, 1);
        SourceOptions required = new SourceOptions(6, 10, false, false, true, 0);
        SourceSpec first = arePools ? SourceSpec.pool("first", 1, USUAL) : SourceSpec.server("first", USUAL);
        configure(first);
        network.run(60);
        configure(first, arePools ? SourceSpec.pool("second", 1, required) : SourceSpec.server("second", required));
        network.run(HOUR);
        assertThat(network.identities()).containsOnlyOnce("10.0.0.1:123");
        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            10.2 | 2  | its root distance is 10.2 s, and clock.max-distance is 1.5 s
            0    | 15 | its stratum is 15
            """)
    void aServerThatIsTooDistantGetsOneWarningThatSaysWhy(double dispersionSeconds, int stratum, String words) {
        network.name("server", 1);
        network.serve(new Server(0, dispersionSeconds, stratum, 0), 1);
        configure(SERVER);
        network.run(10);
        assertThat(network.warnings()).singleElement().asString().contains(words);
        network.run(HOUR);
        assertThat(network.warnings()).hasSize(1);
        assertThat(network.sources.status().getFirst().problem()).contains(words);
    }

    @Test
    void aReloadRegistersTheNewSourceBeforeItRemovesTheOld() {
        network.name("server", 1);
        network.serve(Server.HONEST, 1);
        configure(SERVER);
        network.run(60);
        configure(SERVER.without(SourceSpec.Option.BURST));
        network.run(1);
        assertThat(network.leastRegistered).isEqualTo(1);
        assertThat(network.sources.status()).extracting(SourceStatus::name).containsExactly("server");
    }

    @Test
    void eachFailedCheckIsCounted() {
        network.name("server", 1);
        configure(SERVER);
        network.run(3);
        network.serve(new Server(0, 0, 16, 0), 1);
        network.run(2);
        AssociationStatus status = network.sources.associations().get("server");
        assertThat(List.of(status.sent(), status.received(), status.accepted())).containsExactly(3L, 1L, 0L);
        assertThat(status.header().stratum()).isEqualTo(16);
        assertThat(status.failedChecks())
                .extracting(check -> check.name() + " " + check.count())
                .containsExactly("bad_stratum 1", "no_reply 2");
    }

    @Test
    void nothingIsSentOrLookedUpAfterTheClose() {
        network.name("pool", 1, 2);
        configure(POOL, SERVER);
        network.run(5);
        network.sources.close();
        int lookups = network.lookups;
        network.requestPolls();
        assertThat(requestsDuring(HOUR)).isZero();
        assertThat(network.lookups).isEqualTo(lookups);
    }

    /** The nearest server's reply can set off a poll request in every round, just before the others arrive. */
    @Test
    void aReplyOnItsWayOutlastsAPollRequest() {
        sendTheFirstRequest();
        network.requestPolls();
        network.run(0.5);
        assertThat(network.sources.status().getFirst().reach()).isOne();
    }

    @Test
    void aReplyOnItsWayDoesNotOutlastASuspend() {
        sendTheFirstRequest();
        network.timekeeper.resumed(network.localNanos(), 0);
        network.run(0.5);
        assertThat(network.sources.status().getFirst().reach()).isZero();
    }

    private void sendTheFirstRequest() {
        network.name("name", 1);
        network.serve(Server.HONEST, 1);
        network.sources.configure(List.of(SourceSpec.server("name", USUAL)));
        while (network.requests.isEmpty()) {
            network.run(0.001);
        }
    }
}
