package io.gnomon.core.chronyc;

import static io.gnomon.core.chronyc.ChronycResponder.Channel.UDP;
import static io.gnomon.core.chronyc.ChronycResponder.Channel.UNIX_SOCKET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.chronyc.ChronycResponder.Channel;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.SourceDetail;
import io.gnomon.core.status.SourceHistory;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The codes, lengths and places are those of chrony's protocol, written out here and not taken from the product. */
class ChronycResponderTest {
    private static final long NOW_NANOS = 1_800_000_000_250_000_000L;
    private static final int SOURCE_DATA = 15;
    private static final int TRACKING = 33;
    private static final int SOURCE_STATS = 34;
    private static final int SERVER_STATS = 54;
    private static final int NTP_DATA = 57;
    private static final int SOURCE_NAME = 65;
    private static final int SELECT_DATA = 69;
    private static final String ADDRESS = "c0000201" + "00".repeat(12) + "00010000";

    private final List<SourceStatus> sources = new ArrayList<>();
    private ClockState state = ClockState.SYNCHRONISED;
    private final Server server = new Server();
    private final ChronycResponder responder = new ChronycResponder(server, server);

    @Test
    void trackingHasChronysSignsAndUnits() {
        add("a", "server", "192.0.2.1:123", Verdict.SELECTED);
        ByteBuffer body = body(TRACKING, "");
        assertThat(hex(body, 0, 40)).isEqualTo("c0000201" + ADDRESS + "00020000" + "000000006b49d1fd0ee6b280");
        assertReals(body, 40, 0.125, -0.0001, 0.0002, 12.5, -2);
        assertReals(body, 64, 0.02, 0.003, 64);
    }

    @ParameterizedTest
    @CsvSource({
        "HOLDOVER, c0000201, 1, 2, 0, 0.02",
        "LOCAL, 7f7f0101, 0, 2, 0, 0.02",
        "STARTING, 00000000, 0, 0, 3, 1",
        "UNSYNCHRONISED, 00000000, 0, 0, 3, 1"
    })
    void onlyCheckedTimeNamesAReference(
            ClockState other, String id, short family, short stratum, short leap, double rootDelay) {
        add("a", "server", "192.0.2.1:123", Verdict.UNREACHABLE);
        state = other;
        ByteBuffer body = body(TRACKING, "");
        assertThat(hex(body, 0, 4)).isEqualTo(id);
        assertThat(List.of(body.getShort(20), body.getShort(24), body.getShort(26)))
                .containsExactly(family, stratum, leap);
        assertReals(body, 64, rootDelay);
    }

    @Test
    void aSourceThatIsAheadHasANegativeOffset() {
        add("a", "peer", "192.0.2.1:123", Verdict.COMBINED);
        ByteBuffer data = body(SOURCE_DATA, "");
        assertThat(hex(data, 0, 36)).isEqualTo(ADDRESS + "0006" + "0001" + "0004" + "0001" + "000000ff" + "00000004");
        assertReals(data, 36, -0.005, -0.004, 0.011);
        assertReals(body(SOURCE_STATS, ""), 40, -2);
        assertReals(body(SOURCE_STATS, ""), 48, -0.004007);
        assertReals(body(SELECT_DATA, ""), 36, 1, -0.015, 0.007);
    }

    @ParameterizedTest
    @CsvSource({
        "SELECTED, SYNCHRONISED, 0, *",
        "SELECTED, UNSYNCHRONISED, 5, W",
        "SPARE, SYNCHRONISED, 5, D",
        "UNREACHABLE, HOLDOVER, 1, S",
        "TOO_DISTANT, STARTING, 1, d",
        "NO_MAJORITY, STARTING, 2, x",
        "ORPHAN, LOCAL, 1, O"
    })
    void aVerdictBecomesChronysState(Verdict verdict, ClockState clock, short code, char letter) {
        add("a", "server", "192.0.2.1:123", verdict);
        state = clock;
        assertThat(body(SOURCE_DATA, "").getShort(24)).isEqualTo(code);
        assertThat((char) body(SELECT_DATA, "").get(24)).isEqualTo(letter);
    }

    @ParameterizedTest
    @CsvSource({
        "a.example#2, 192.0.2.1:123, c0000201ffffffffffffffffffffffff00010000, a.example",
        "a.example:1123~2, 192.0.2.1:1123, c000020100000000000000000000000000010000, a.example",
        "[2001:db8::1]:1123, [2001:db8::1]:1123, 20010db800000000000000000000000100020000, 2001:db8::1",
        "2001:db8::1, [2001:db8::1]:123, 20010db800000000000000000000000100020000, 2001:db8::1",
        "zeit.exämple, , 0000000100000000000000000000000000030000, zeit.ex?mple"
    })
    void aSourcesNameIsTheHostInTheSettings(String name, String address, String argument, String expected) {
        add(name, "server", address, Verdict.WAITING);
        assertThat(new String(body(SOURCE_NAME, argument).array(), StandardCharsets.US_ASCII))
                .isEqualTo(expected + "\0".repeat(256 - expected.length()));
    }

    @Test
    void referenceClocksHaveDistinctNamesAndAreNotActivity() {
        add("/dev/ttyAMA0", "gnss", "/dev/ttyAMA0", Verdict.SELECTED);
        add("SHM 0", "shm", "SHM 0", Verdict.SPARE);
        add("a", "server", null, Verdict.UNREACHABLE);
        add("b", "server", "192.0.2.1:123", Verdict.UNREACHABLE);
        assertThat(body(SOURCE_DATA, "00000000").getInt(0)).isEqualTo(ReferenceId.ofText("GPS"));
        assertThat(body(SOURCE_DATA, "00000001").getInt(0)).isEqualTo(ReferenceId.ofText("SHM1"));
        assertThat(hex(body(TRACKING, ""), 0, 24)).isEqualTo("47505300" + "00".repeat(20));
        assertThat(hex(body(44, ""), 0, 20)).isEqualTo("00000001" + "00".repeat(12) + "00000001");
    }

    @Test
    void ntpdataShowsTheTestThatTheLatestAnswerFailedAndNoTimestampOfIt() {
        add("a", "server", "192.0.2.1:123", Verdict.UNREACHABLE);
        ByteBuffer body = body(NTP_DATA, ADDRESS);
        assertThat(body.getShort(92)).isEqualTo((short) 0b111_101_1111);
        assertThat(hex(body, 0, body.limit())).doesNotContain("5ec2e75e");
    }

    @ParameterizedTest
    @CsvSource({
        "54, 48, 14, 48",
        "54, 60, 22, 60",
        "54, 72, 24, 72",
        "54, 196, 25, 196",
        "54, 416, 25, 196",
        "57, 152, 16, 152",
        "57, 172, 26, 172",
        "57, 424, 26, 172"
    })
    void theRequestsLengthTellsWhichFormItsClientKnows(int command, int length, short form, int replyLength) {
        add("a", "server", "192.0.2.1:123", Verdict.SELECTED);
        byte[] reply = responder.answer(request(command, ADDRESS, length), UNIX_SOCKET);
        assertThat(ByteBuffer.wrap(reply).getShort(6)).isEqualTo(form);
        assertThat(reply).hasSize(replyLength);
    }

    @Test
    void serverstatsLeavesOutJunkAndTheDenied() {
        ByteBuffer body = body(SERVER_STATS, "");
        assertThat(IntStream.range(0, 9).mapToObj(i -> body.getLong(8 * i)))
                .containsExactly(5_000_000_030L, 11L, 1L, 30L, 4L, 0L, 0L, 40L, 6L);
    }

    @ParameterizedTest
    @CsvSource({
        "54, UDP, 2", "57, UDP, 2", "69, UDP, 2", "68, UDP, 2", "43, UDP, 2", "43, UNIX_SOCKET, 2",
        "62, UNIX_SOCKET, 2", "68, UNIX_SOCKET, 6", "35, UDP, 13", "75, UNIX_SOCKET, 3", "15, UDP, 4", "65, UDP, 4"
    })
    void refusesCleanly(int command, Channel channel, int status) {
        assertThat(HexFormat.of().formatHex(responder.answer(request(command, "", 860), channel)))
                .isEqualTo("06020000%04x0001%04x00000000000012345678".formatted(command, status) + "00".repeat(8));
    }

    @Test
    void noReplyIsLongerThanItsRequest() {
        add("a", "server", "192.0.2.1:123", Verdict.SELECTED);
        for (int command = 0; command < 80; command++) {
            for (int length = 20; length < 300; length += 2) {
                for (String argument : List.of("", ADDRESS)) {
                    assertThat(responder.answer(request(command, argument, length), UNIX_SOCKET).length)
                            .isBetween(length < 28 ? 0 : 28, length);
                }
            }
        }
        assertThat(responder.answer(request(TRACKING, "", 103), UDP)[9]).isEqualTo((byte) 19);
    }

    @Test
    void ignoresRepliesAndTellsOfAnotherVersion() {
        byte[] request = request(TRACKING, "", 104);
        assertThat(responder.answer(responder.answer(request, UDP), UDP)).isEmpty();
        request[0] = 7;
        assertThat(responder.answer(request, UDP)[9]).isEqualTo((byte) 18);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1, -1, 0.999_999_999, -0.999_999_999, 1e-12, -3.7e-9, 1.8e9})
    void aRealNumberKeepsSevenDigits(double value) {
        assertThat(real(ByteBuffer.wrap(ReplyBody.inForm(0).real(value).body()).getInt()))
                .isCloseTo(value, withinPercentage(2e-5));
    }

    private void add(String name, String kind, String address, Verdict verdict) {
        SourceEstimate estimate = new SourceEstimate(verdict, 1, 0.004, 0.02, 0.0002, 0.011, 3.5, 0);
        sources.add(new SourceStatus(name, kind, address, Authentication.NONE, 0xff, 6, null, estimate, null));
    }

    private static byte[] request(int command, String argument, int length) {
        String start = "06010000%04x000012345678".formatted(command) + "00".repeat(8) + argument;
        return HexFormat.of().parseHex(start + "00".repeat(length), 0, 2 * length);
    }

    private ByteBuffer body(int command, String argument) {
        byte[] reply = responder.answer(request(command, argument, 416), UNIX_SOCKET);
        assertThat(reply[9]).as("status").isZero();
        return ByteBuffer.allocate(reply.length - 28).put(reply, 28, reply.length - 28);
    }

    private static String hex(ByteBuffer body, int from, int to) {
        byte[] bytes = new byte[to - from];
        body.get(from, bytes);
        return HexFormat.of().formatHex(bytes);
    }

    private static void assertReals(ByteBuffer body, int from, double... expected) {
        for (int i = 0; i < expected.length; i++) {
            assertThat(real(body.getInt(from + 4 * i))).isCloseTo(expected[i], withinPercentage(0.001));
        }
    }

    private static double real(int bits) {
        return Math.scalb((double) ((bits << 7) >> 7), (bits >> 25) - 25);
    }

    /** Each source is 4 ms ahead, and gains 2 ppm. */
    private final class Server implements StatusProvider, HistoryProvider {
        private final Sample sample = new Sample(0, NOW_NANOS, 0.02, 0.001, 0, 0, 1, Leap.NONE, 0, 0);

        @Override
        public ClockReading now() {
            Leap leap = state.isFitToUse() ? Leap.NONE : Leap.UNSYNCHRONISED;
            return new ClockReading(state, NOW_NANOS, NOW_NANOS - 125_000_000, leap, 2, 0xc0000201, -24, 0.02, 0.003);
        }

        @Override
        public ClockStatus clock() {
            boolean isFollowing = state == ClockState.SYNCHRONISED && !sources.isEmpty();
            String selected = isFollowing ? sources.getFirst().name() : null;
            return new ClockStatus("", "", selected, 0, 12.5e-6, 0, 0, null, 37);
        }

        @Override
        public ClockUpdates updates() {
            return new ClockUpdates(NOW_NANOS - 3_000_000_000L, 64, 0.0001, 0.0002, 0);
        }

        @Override
        public List<SourceStatus> sources() {
            return sources;
        }

        @Override
        public SourceHistory source(String name) {
            return new SourceHistory(
                    SourceOptions.polling(6, 6),
                    ReferenceId.ofText("GPS"),
                    IntStream.of(0, 64, 128)
                            .mapToObj(age -> new SourceHistory.Point(sample, age + 3.5, 0.005, 0.004 - 2e-6 * age))
                            .toList());
        }

        @Override
        public SourceDetail detail(String sourceName) {
            long secret = 0x5ec2_e75e_5ec2_e75eL;
            Packet header = new Packet(Leap.UNSYNCHRONISED, 4, 4, 1, 6, -20, 0, 0, 0, 0, secret, secret, secret);
            List<AssociationStatus.FailedCheck> failed = List.of(
                    new AssociationStatus.FailedCheck("unsynchronised", "", 1, 3.5),
                    new AssociationStatus.FailedCheck("loop", "", 1, 67.5));
            return new SourceDetail(List.of(), new AssociationStatus(3, 3, 1, header, 3.5, failed, false));
        }

        @Override
        public TrafficTotals traffic() {
            Map<Outcome, Long> outcomes = Map.of(
                    Outcome.SERVED, 5_000_000_000L,
                    Outcome.RATE_KISS, 10L,
                    Outcome.RATE_LIMITED, 20L,
                    Outcome.DENIED, 100L,
                    Outcome.MALFORMED, 200L);
            Map<Authentication, Long> schemes = Map.of(Authentication.NONE, 900L, Authentication.NTS, 40L);
            return new TrafficTotals(outcomes, Map.of(), schemes, 0, 0, 6, 0, 0, null, 0);
        }

        @Override
        public List<ClientStatus> clients() {
            throw new AssertionError("chronyc is told of no client");
        }

        @Override
        public NtsStatus nts() {
            return new NtsStatus(Map.of("granted", 7L, "rate_limited", 4L, "denied", 50L), 0, null);
        }
    }
}
