package io.gnomon.core.serve;

import static io.gnomon.core.serve.Desk.OPEN;
import static io.gnomon.core.serve.Desk.SECOND;
import static io.gnomon.core.serve.Desk.address;
import static io.gnomon.core.serve.Desk.networks;
import static io.gnomon.core.serve.Desk.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.ReferenceId;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Limiting, listing and blocking by network. */
class NetworksTest {
    private static final RateLimit LIMIT = new RateLimit(
            true, SECOND / 4, 32, networks("192.0.2.0/25"), true, new TokenBuckets.Rate(SECOND / 200, 2000));
    private static final byte[] REQUEST = request(0x23, 48);

    private final Desk desk = new Desk(new ClientPolicy(OPEN, LIMIT), ListenerRules.PLAIN);
    private final SplittableRandom random = new SplittableRandom(3);

    private Outcome ask(long high, long low) {
        desk.buffer.setBytes(0, REQUEST);
        return desk.ask(REQUEST.length, high, low);
    }

    /** Each polite client asks once in the minute. They fill 62,500 networks, 16 to each. */
    @Test
    void amongAMillionPoliteClientsASlash22AndASlash48HeadTheListAndAloneAreLimited() {
        long slash22 = address("198.51.100.0").low();
        long slash48 = address("2001:db8:7::").high();
        long first = address("10.0.0.0").low();
        int politeRefusals = 0;
        int answersTo22 = 0;
        int answersTo48 = 0;
        for (int client = 0; client < 1_000_000; client++) {
            desk.now += 60_000;
            politeRefusals += ask(0, first + 256L * (client % 62_500) + client / 62_500) == Outcome.SERVED ? 0 : 1;
            if (client % 3 == 0) {
                answersTo22 += ask(0, slash22 + random.nextInt(1024)).isAnswered() ? 1 : 0;
                answersTo48 +=
                        ask(slash48 + random.nextInt(65_536), random.nextLong()).isAnswered() ? 1 : 0;
            }
        }
        assertThat(politeRefusals).isZero();
        assertThat(answersTo48).isBetween(13_900, 2000 + 200 * 60 + 10);
        assertThat(answersTo22).isBetween(4 * 13_900, 4 * (2000 + 200 * 60 + 10));
        List<ClientStatus> heaviest = desk.service.networks(desk.now);
        assertThat(heaviest.getFirst().address()).isEqualTo("2001:db8:7::/48");
        assertThat(heaviest.getFirst().requestsPerSecond()).isBetween(5400.0, 5700.0);
        assertThat(heaviest.subList(1, 5))
                .extracting(ClientStatus::address)
                .containsExactlyInAnyOrder("198.51.100.0/24", "198.51.101.0/24", "198.51.102.0/24", "198.51.103.0/24");
        assertThat(heaviest.subList(0, 5)).allMatch(network -> network.limited() > 0.8 * network.requests());
        assertThat(desk.service.totals(0, desk.now).distinctNetworks()).isBetween(57_500L, 67_500L);
    }

    @Test
    void anAddressThatFloodsLeavesItsNeighboursTheirShare() {
        IpAddress flooder = address("198.51.100.7");
        for (int count = 1; count <= 200_000; count++) {
            desk.now += SECOND / 10_000;
            ask(0, flooder.low());
            if (count % 100 == 0) {
                assertThat(ask(0, flooder.low() + 1 + random.nextInt(200))).isEqualTo(Outcome.SERVED);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void deniedAndExemptAddressesCostTheirNetworkNothing(boolean isTold) {
        AccessRules access = new AccessRules(OPEN.allow(), networks("192.0.2.128/26"), isTold ? ReferenceId.DENY : 0);
        desk.service.setPolicy(new ClientPolicy(access, LIMIT));
        for (int count = 0; count < 50_000; count++) {
            ask(0, address("192.0.2.0").low() + random.nextInt(192));
        }
        assertThat(desk.service.totals(0, desk.now).byOutcome()).containsEntry(Outcome.RATE_LIMITED, 0L);
        assertThat(ask(0, address("192.0.2.200").low())).isEqualTo(Outcome.SERVED);
    }

    @Test
    void deniedClientsAndSendersOfJunkAreListedAsSuch() {
        desk.service.setPolicy(new ClientPolicy(OPEN.blocking(List.of(Network.parse("203.0.113.0/24"))), LIMIT));
        for (int count = 0; count < 100; count++) {
            ask(0, address("203.0.113.9").low());
            desk.ask(request(count % 2 == 0 ? 0x16 : 0x17, 12));
        }
        assertThat(desk.service.clients(desk.now))
                .extracting(
                        ClientStatus::address,
                        ClientStatus::requests,
                        ClientStatus::limited,
                        ClientStatus::denied,
                        ClientStatus::junk)
                .containsExactlyInAnyOrder(
                        tuple("203.0.113.9", 100L, 0L, 100L, 0L), tuple("198.51.100.7", 100L, 0L, 0L, 100L));
        assertThat(desk.service.networkAt(address("203.0.113.200"), desk.now).map(ClientStatus::denied))
                .contains(100L);
        assertThat(desk.service.clientAt(address("203.0.113.200"), desk.now)).isEmpty();
        TrafficTotals totals = desk.service.totals(0, desk.now);
        assertThat(List.of(totals.distinctClients(), totals.junkSenders())).containsOnly(1L);
    }

    @ParameterizedTest
    @CsvSource({"10.1.2.3,false", "10.1.9.9,false", "10.2.0.1,true", "2001:db8::1,false", "2001:db9::1,true"})
    void aBlockWinsOverANarrowerNetworkThatIsAllowed(String client, boolean isAdmitted) {
        AccessRules access = new AccessRules(networks("10.0.0.0/8", "10.1.2.3", "::/0"), networks(), 0)
                .blocking(List.of(Network.parse("10.1.0.0/16"), Network.parse("2001:db8::/32")));
        assertThat(access.admits(address(client).high(), address(client).low())).isEqualTo(isAdmitted);
    }

    @ParameterizedTest
    @CsvSource({
        "10.1.2.3/16,10.1.0.0/16",
        "10.1.2.3,10.1.2.3/32",
        "0.0.0.0/0,0.0.0.0/0",
        "::/0,::/0",
        "[2001:DB8::1]/48,2001:db8::/48"
    })
    void aNetworkIsWrittenAsItIsRead(String typed, String written) {
        assertThat(Network.parse(typed)).hasToString(written).isEqualTo(Network.parse(written));
    }
}
