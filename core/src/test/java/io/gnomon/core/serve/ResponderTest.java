package io.gnomon.core.serve;

import static io.gnomon.core.serve.Desk.HOLD_NANOS;
import static io.gnomon.core.serve.Desk.LIMIT;
import static io.gnomon.core.serve.Desk.LINEAGE;
import static io.gnomon.core.serve.Desk.OPEN;
import static io.gnomon.core.serve.Desk.SECOND;
import static io.gnomon.core.serve.Desk.START;
import static io.gnomon.core.serve.Desk.TIME;
import static io.gnomon.core.serve.Desk.UNLIMITED;
import static io.gnomon.core.serve.Desk.clock;
import static io.gnomon.core.serve.Desk.nanos;
import static io.gnomon.core.serve.Desk.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.sun.management.ThreadMXBean;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResponderTest {
    private final Desk desk = new Desk();

    @ParameterizedTest
    @CsvSource({"1,3,4", "2,3,4", "3,3,4", "4,3,4", "1,1,2", "2,1,2", "3,1,2", "4,1,2", "1,0,0"})
    void answersInKindAClientThatFillsInOnlyTheFirstByte(int version, int mode, int replyMode) {
        assertThat(desk.ask(request(version << 3 | mode, 48))).isEqualTo(Outcome.SERVED);
        assertThat(desk.reply().version()).isEqualTo(version);
        assertThat(desk.reply().mode()).isEqualTo(replyMode);
        assertThat(nanos(desk.reply().receiveTime())).isEqualTo(TIME);
    }

    @Test
    void headerTellsTheClockAndEchoesAnyTransmitTimestamp() {
        byte[] request = request(0, 0, 0x8badf00d_deadbeefL);
        request[Header.POLL] = 9;
        desk.ask(request);
        Packet reply = desk.reply();
        assertThat(reply)
                .isEqualTo(new Packet(
                        Leap.NONE,
                        4,
                        4,
                        2,
                        9,
                        -24,
                        0.25,
                        0.125,
                        0xc0000201,
                        Timestamps.fromUnixNanos(TIME - SECOND),
                        0x8badf00d_deadbeefL,
                        reply.receiveTime(),
                        reply.transmitTime()));
        assertThat(nanos(reply.transmitTime())).isCloseTo(TIME + HOLD_NANOS, within(1L));
    }

    @Test
    void dispersionGrowsBetweenUpdates() {
        desk.now += 1000 * SECOND;
        desk.ask();
        assertThat(desk.reply().rootDispersionSeconds()).isBetween(0.14, 0.14002);
    }

    @Test
    void modelessVersionOneGetsTheDriftRateUnlessItComesFromAServersPort() {
        desk.snapshot = clock(new Timeline(START, TIME, -0x1p-16, 0, 0), LeapSecond.NONE);
        desk.ask(request(0x08, 48));
        assertThat(desk.buffer.getInt(Header.ROOT_DISPERSION)).isEqualTo(-0x1_0000);
        desk.port = 123;
        assertThat(desk.ask(request(0x08, 48))).isEqualTo(Outcome.NOT_A_REQUEST);
    }

    @Test
    void noReplyIsEverAnswered() {
        Desk other = new Desk();
        for (int flags = 0; flags < 256; flags++) {
            if (desk.ask(request(flags, 48)).isAnswered()) {
                assertThat(other.ask(desk.replyBytes())).as("flags %x", flags).isEqualTo(Outcome.NOT_A_REQUEST);
            }
        }
        assertThat(desk.service.totals(0, START).byOutcome().get(Outcome.SERVED))
                .isEqualTo(4 * 9);
    }

    @Test
    void saysUnsynchronisedAtTheStartAndOnceTheSnapshotExpires() {
        desk.snapshot = new ClockSnapshot(
                ClockState.STARTING,
                Timeline.through(START, TIME),
                LeapSecond.NONE,
                Lineage.unknown(-24),
                false,
                Long.MAX_VALUE);
        assertThat(desk.ask()).isEqualTo(Outcome.UNSYNCHRONISED);
        assertThat(desk.reply().referenceId()).isZero();
        assertThat(Desk.nanos(desk.reply().receiveTime())).isEqualTo(TIME);

        desk.snapshot = new ClockSnapshot(
                ClockState.SYNCHRONISED,
                Timeline.through(START, TIME),
                LeapSecond.NONE,
                LINEAGE,
                false,
                START + SECOND);
        assertThat(desk.ask()).isEqualTo(Outcome.SERVED);
        desk.now += 2 * SECOND;
        assertThat(desk.ask()).isEqualTo(Outcome.UNSYNCHRONISED);
        assertThat(desk.reply().leap()).isEqualTo(Leap.UNSYNCHRONISED);
        assertThat(desk.reply().stratum()).isZero();
        assertThat(desk.reply().rootDispersionSeconds()).isEqualTo(16);
    }

    @Test
    void aSuspensionExpiresTheSnapshot() {
        PublishedClock published = new PublishedClock(desk.snapshot, 0);
        assertThat(published.snapshot(1000).stateAt(START)).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(published.snapshot(SECOND).stateAt(START)).isEqualTo(ClockState.UNSYNCHRONISED);
    }

    @Test
    void followsTheHostsClockExactlyWhenToldTo() {
        desk.snapshot = new ClockSnapshot(
                ClockState.SYNCHRONISED, Timeline.through(START, TIME), LeapSecond.NONE, LINEAGE, true, Long.MAX_VALUE);
        desk.hostOffset = TIME - START - 3600 * SECOND;
        desk.ask();
        assertThat(nanos(desk.reply().receiveTime())).isEqualTo(TIME - 3600 * SECOND);
        assertThat(desk.reply().referenceTime() - desk.reply().receiveTime()).isNotPositive();
    }

    @Test
    void stampsStraddleTheEraChange() {
        desk.snapshot = clock(
                Timeline.through(START, Instant.parse("2036-02-07T06:28:16Z").getEpochSecond() * SECOND - 1000),
                LeapSecond.NONE);
        desk.ask();
        assertThat(desk.reply().receiveTime() >>> 32).isEqualTo(0xffff_ffffL);
        assertThat(desk.reply().transmitTime() >>> 32).isZero();
        assertThat(nanos(desk.reply().referenceTime())).isEqualTo(TIME - SECOND);
    }

    @Test
    void smearedAndTrueTimeStandOnSeparateListeners() {
        Desk smearing = new Desk(UNLIMITED, new ListenerRules(true, false, false));
        for (Desk each : List.of(desk, smearing)) {
            each.snapshot = clock(Timeline.through(START, TIME), new LeapSecond(TIME + 43_200 * SECOND, 1));
            each.now += 21_600 * SECOND;
            each.ask();
        }
        assertThat(desk.reply().leap()).isEqualTo(Leap.INSERT);
        assertThat(smearing.reply().leap()).isEqualTo(Leap.NONE);
        assertThat(smearing.reply().referenceId() >>> 24).isEqualTo(254);
        assertThat(Timestamps.differenceSeconds(
                        desk.reply().receiveTime(), smearing.reply().receiveTime()))
                .isCloseTo(0.25, within(1e-5));
        assertThat(smearing.reply().rootDistanceSeconds() - desk.reply().rootDistanceSeconds())
                .as("the bound covers the smear")
                .isCloseTo(0.25, within(1e-4));
    }

    @ParameterizedTest
    @CsvSource({
        "28,76,SERVED",
        "2000,2048,SERVED",
        "16,64,MALFORMED",
        "12,76,MALFORMED",
        "30,78,MALFORMED",
        "32,76,MALFORMED",
        "0,76,MALFORMED",
        "28,96,AUTHENTICATION_FAILED",
        "16,84,AUTHENTICATION_FAILED",
        "2004,2052,OVERSIZED"
    })
    void unknownExtensionFieldsAreSkippedAndBrokenOnesRefused(short fieldLength, int length, Outcome outcome) {
        assertThat(desk.ask(ByteBuffer.wrap(request(0x23, length))
                        .putShort(48, (short) 0x7777)
                        .putShort(50, fieldLength)
                        .array()))
                .isEqualTo(outcome);
        assertThat(desk.replyLength).isEqualTo(outcome.isAnswered() ? 48 : 0);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 16})
    void aUniqueIdentifierIsEchoedWithoutNts(int precedingBytes) {
        byte[] identifier = new byte[36];
        new Random(1).nextBytes(identifier);
        ByteBuffer.wrap(identifier).putInt(0x0104_0024);
        byte[] request = ByteBuffer.wrap(request(0x23, 48 + precedingBytes + 36))
                .putInt(48, 0x7777_0010)
                .put(48 + precedingBytes, identifier)
                .array();
        assertThat(desk.ask(request)).isEqualTo(Outcome.SERVED);
        assertThat(desk.replyBytes()).hasSize(48 + 36).endsWith(identifier);
        desk.ask();
        assertThat(desk.replyLength).isEqualTo(48);
    }

    @Test
    void everyCapturedPacketGetsTheRightOutcome() throws IOException {
        List<String> rows = Files.readAllLines(Prerequisites.shared("data/packets/ntp-packets.tsv"));
        assertThat(rows).hasSizeGreaterThan(30);
        for (String row : rows.subList(1, rows.size())) {
            List<String> columns = List.of(row.split("\t", -1));
            Outcome expected = switch (columns.get(3)) {
                // No key is known, so a request that carries a MAC or NTS fields cannot verify.
                case "1", "3" -> columns.get(4).equals("48") ? Outcome.SERVED : Outcome.AUTHENTICATION_FAILED;
                case "6", "7" -> Outcome.CONTROL_QUERY;
                default -> Outcome.NOT_A_REQUEST;
            };
            assertThat(desk.ask(HexFormat.of().parseHex(columns.getLast())))
                    .as(columns.getFirst())
                    .isEqualTo(expected);
        }
    }

    @Test
    void randomBytesGetOneOutcomeAndNeverALongerReply() {
        Random random = new Random(3);
        for (int i = 0; i < 100_000; i++) {
            byte[] datagram = new byte[random.nextBoolean() ? 4 * random.nextInt(30) : random.nextInt(120)];
            random.nextBytes(datagram);
            desk.ask(datagram);
            assertThat(desk.replyLength).isLessThanOrEqualTo(datagram.length);
        }
        assertThat(desk.service.totals(0, START).byOutcome().values().stream()
                        .mapToLong(count -> count)
                        .sum())
                .isEqualTo(100_000);
    }

    @Test
    void aListenerCanRequireAuthenticationAndAFailedRequestGetsNoTime() {
        Desk strict = new Desk(UNLIMITED, new ListenerRules(false, true, false));
        assertThat(strict.ask()).isEqualTo(Outcome.AUTHENTICATION_REQUIRED);
        assertThat(strict.ask(request(0x23, 68))).isEqualTo(Outcome.AUTHENTICATION_FAILED);
        strict.verdict = RequestAuthenticator.Result.AUTHENTIC;
        assertThat(strict.ask(request(0x23, 68))).isEqualTo(Outcome.SERVED);
        assertThat(strict.replyLength).isEqualTo(68);
        strict.verdict = RequestAuthenticator.Result.NTS_NAK;
        assertThat(strict.ask(request(0x23, 68))).isEqualTo(Outcome.NTS_NAK);
        assertThat(strict.reply().referenceId()).isEqualTo(ReferenceId.NTSN);
        assertThat(List.of(
                        strict.reply().referenceTime(),
                        strict.reply().receiveTime(),
                        strict.reply().transmitTime()))
                .containsOnly(0L);
    }

    @Test
    void aGroupIsAnsweredOnlyByAManycastServerThatIsNoWorseThanTheClient() {
        Desk manycast = new Desk(UNLIMITED, new ListenerRules(false, false, true));
        desk.toGroup = true;
        manycast.toGroup = true;
        assertThat(desk.ask()).isEqualTo(Outcome.GROUP_ADDRESSED);
        assertThat(manycast.ask()).isEqualTo(Outcome.SERVED);
        byte[] fromStratumOne = request(0x23, 48);
        fromStratumOne[Header.STRATUM] = 1;
        assertThat(manycast.ask(fromStratumOne)).isEqualTo(Outcome.GROUP_ADDRESSED);
        manycast.snapshot = new ClockSnapshot(
                ClockState.UNSYNCHRONISED,
                Timeline.through(START, TIME),
                LeapSecond.NONE,
                Lineage.unknown(-24),
                false,
                Long.MAX_VALUE);
        assertThat(manycast.ask()).isEqualTo(Outcome.GROUP_ADDRESSED);
    }

    @Test
    void theGateSeesAKeyOnlyIfItVerified() {
        desk.service.setPeerGate((_, _, _, _, keyId) -> keyId == 7);
        byte[] signed = ByteBuffer.wrap(request(0x21, 68)).putInt(48, 7).array();
        assertThat(desk.ask(signed)).isEqualTo(Outcome.AUTHENTICATION_FAILED);
        desk.verdict = RequestAuthenticator.Result.AUTHENTIC;
        assertThat(desk.ask(signed)).isEqualTo(Outcome.PEER);
        assertThat(desk.ask(request(0x21, 48))).isEqualTo(Outcome.SERVED);
    }

    @Test
    void servingAllocatesNothing() {
        Desk limited = new Desk(new ClientPolicy(OPEN, LIMIT), ListenerRules.PLAIN);
        byte[] request = request(0x23, 48);
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long allocated = 0;
        for (int round = 0; round < 2; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < 200_000; i++) {
                limited.buffer.setBytes(0, request);
                limited.ask(48, 0, 0xffffL << 32 | (i % 2 == 0 ? i : 1));
            }
            allocated = threads.getCurrentThreadAllocatedBytes() - before;
        }
        assertThat(allocated).as("bytes for 200,000 requests").isLessThan(20_000);
    }

    @Test
    void requestsAreCountedByVersion() {
        Desk counting = new Desk();
        for (int flags : new int[] {0x23, 0x23, 0x1b}) {
            counting.ask(Desk.request(flags, 48));
        }
        assertThat(counting.service.totals(0, counting.now).byVersion()).isEqualTo(Map.of(1, 0L, 2, 0L, 3, 1L, 4, 2L));
    }
}
