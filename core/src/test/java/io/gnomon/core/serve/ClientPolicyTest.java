package io.gnomon.core.serve;

import static io.gnomon.core.serve.Desk.LIMIT;
import static io.gnomon.core.serve.Desk.OPEN;
import static io.gnomon.core.serve.Desk.SECOND;
import static io.gnomon.core.serve.Desk.START;
import static io.gnomon.core.serve.Desk.TIME;
import static io.gnomon.core.serve.Desk.address;
import static io.gnomon.core.serve.Desk.nanos;
import static io.gnomon.core.serve.Desk.networks;
import static io.gnomon.core.serve.Desk.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.testkit.TriesLimit;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClientPolicyTest {
    private final Desk desk = new Desk(new ClientPolicy(OPEN, LIMIT), ListenerRules.PLAIN);

    private long count(Outcome outcome) {
        return desk.service.totals(0, desk.now).byOutcome().get(outcome);
    }

    @Test
    void aHundredClientsBehindOneAddressAreAllServed() {
        SplittableRandom random = new SplittableRandom(5);
        long[] phases = random.longs(100, 0, 64 * SECOND).sorted().toArray();
        for (int poll = 0; poll < 20; poll++) {
            for (long phase : phases) {
                desk.now = START + poll * 64L * SECOND + phase;
                assertThat(desk.ask()).isEqualTo(Outcome.SERVED);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 1000, 20_000})
    void aFlooderGetsKissesAndATrickleUnderATenthAndCapped(int perSecond) {
        int requests = 30 * perSecond;
        for (int i = 0; i < requests; i++) {
            desk.now += SECOND / perSecond;
            desk.port = 1024 + i % 1000;
            if (desk.ask() == Outcome.RATE_KISS) {
                assertThat(desk.reply().referenceId()).isEqualTo(ReferenceId.RATE);
                assertThat(desk.reply().leap()).isEqualTo(Leap.UNSYNCHRONISED);
                assertThat(nanos(desk.reply().receiveTime())).isEqualTo(TIME + desk.now - START);
            }
        }
        long allowance = 32 + 4 * 30;
        assertThat(count(Outcome.RATE_KISS)).isGreaterThan(20);
        assertThat(count(Outcome.SERVED)).isGreaterThan(allowance + 20);
        assertThat(count(Outcome.SERVED) + count(Outcome.RATE_KISS))
                .isLessThan(requests / 10)
                .isLessThanOrEqualTo(2 * allowance);
    }

    @Test
    void theLimitIsSharedByWorkersAndByASlash64AndRecovers() {
        Desk other = new Desk(desk.service, ListenerRules.PLAIN);
        for (int i = 0; i < 32; i++) {
            Desk worker = i % 2 == 0 ? desk : other;
            worker.client = address("2001:db8:0:1::" + i);
            assertThat(worker.ask()).isEqualTo(Outcome.SERVED);
        }
        assertThat(desk.ask()).isEqualTo(Outcome.RATE_LIMITED);
        other.client = address("2001:db8:0:2::1");
        assertThat(other.ask()).isEqualTo(Outcome.SERVED);
        desk.now += SECOND / 4;
        assertThat(desk.ask()).isEqualTo(Outcome.SERVED);
    }

    @Test
    void aFlooderAmongTwoMillionAddressesIsLimitedAndListedAndTheyAreNot() {
        byte[] request = request(0x23, 48);
        int flooderAnswers = 0;
        int politeRefusals = 0;
        for (int i = 0; i < 2_000_000; i++) {
            desk.now += 10_000;
            desk.buffer.setBytes(0, request);
            politeRefusals += desk.ask(48, 0, 0xffffL << 32 | (0x0a000000 + i)) == Outcome.SERVED ? 0 : 1;
            flooderAnswers += i % 40 == 0 && desk.ask(request).isAnswered() ? 1 : 0;
        }
        assertThat(politeRefusals).isZero();
        assertThat(flooderAnswers).isLessThan(2 * (32 + 4 * 20));
        ClientStatus heaviest = desk.service.clients(desk.now).getFirst();
        assertThat(heaviest.address()).isEqualTo("198.51.100.7");
        assertThat(heaviest.requestsPerSecond()).isCloseTo(2500, within(50.0));
        assertThat(heaviest.limited()).isGreaterThan(49_000);
        assertThat(desk.service.totals(0, desk.now).distinctClients()).isBetween(1_840_000L, 2_160_000L);
        assertThat(desk.service.clients(desk.now + 120 * SECOND)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {262_144, 2_621_440})
    @TriesLimit("Clients in the rate limiter")
    void aCrowdWithinOneMomentIsServedAndDoesNotFreeAClientAtItsLimit(int crowd) {
        byte[] request = request(0x23, 48);
        for (int i = 0; i < 32; i++) {
            desk.ask(request);
        }
        int served = 0;
        for (int i = 0; i < crowd; i++) {
            desk.buffer.setBytes(0, request);
            served += desk.ask(48, 0, 0xffffL << 32 | (0x0a000000 + i)) == Outcome.SERVED ? 1 : 0;
        }
        assertThat(served).isGreaterThan(crowd - 10);
        assertThat(desk.ask(request)).isNotEqualTo(Outcome.SERVED);
    }

    @Test
    void anExemptNetworkIsNeverLimited() {
        desk.service.setPolicy(
                new ClientPolicy(OPEN, new RateLimit(true, SECOND, 1, networks("198.51.100.0/24"), true)));
        assertThat(IntStream.range(0, 100).mapToObj(_ -> desk.ask())).containsOnly(Outcome.SERVED);
    }

    @ParameterizedTest
    @CsvSource({
        "10.1.1.1,SERVED",
        "10.2.0.1,DENIED",
        "10.2.3.4,SERVED",
        "10.9.0.1,DENIED",
        "192.0.2.1,DENIED",
        "200.0.0.1,SERVED",
        "2001:db8::1,DENIED",
        "fd00::1,SERVED"
    })
    void theNarrowestNetworkDecidesAndATieDenies(String client, Outcome outcome) {
        desk.service.setPolicy(new ClientPolicy(
                new AccessRules(
                        networks("10.0.0.0/8", "200.0.0.0/8", "10.2.3.4", "10.9.0.0/16", "::/0"),
                        networks("10.2.0.0/16", "10.9.0.0/16", "[2001:db8::]/32"),
                        0),
                LIMIT));
        desk.client = address(client);
        assertThat(desk.ask()).isEqualTo(outcome);
    }

    @Test
    void denyIsSentOnlyWhenConfiguredAndIsLimitedToo() {
        desk.service.setPolicy(new ClientPolicy(new AccessRules(networks(), networks(), ReferenceId.DENY), LIMIT));
        assertThat(desk.ask()).isEqualTo(Outcome.DENIED_KISS);
        assertThat(desk.reply().referenceId()).isEqualTo(ReferenceId.DENY);
        assertThat(IntStream.range(0, 1000).filter(_ -> desk.ask().isAnswered()).count())
                .isLessThan(60);
    }

    /** The vector for eight bytes, from the reference implementation of SipHash-2-4. */
    @Test
    void theHashIsSipHash() {
        assertThat(new ClientHash(0x0706050403020100L, 0x0f0e0d0c0b0a0908L).of(0x0706050403020100L))
                .isEqualTo(0x93f5f5799a932462L);
    }
}
