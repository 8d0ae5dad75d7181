package io.gnomon.core.ntpq;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.auth.Authentication;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.SourceDetail;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ControlResponderTest {
    private static final long NOW_NANOS = 1_800_000_000_250_000_000L;
    private static final int READ_STATUS = 1;
    private static final int READ_VARIABLES = 2;

    private final List<SourceStatus> sources = new ArrayList<>();
    private ClockState state = ClockState.SYNCHRONISED;
    private long hostNanos = NOW_NANOS;
    private SourceDetail detail = SourceDetail.NONE;
    private final ControlResponder responder =
            new ControlResponder(new Status(), () -> new ClockUpdates(1, 64, 0, 0.00003, 2e-8), "1.2");

    @Test
    void listsEachSourceWithItsSelection() {
        add("a", "server", "192.0.2.1", Verdict.SELECTED);
        add("b", "server", "192.0.2.2", Verdict.COMBINED);
        add("c", "server", "192.0.2.3", Verdict.SPARE);
        add("d", "server", "192.0.2.4", Verdict.FALSETICKER);
        add("e", "broadcast", "192.0.2.5", Verdict.NO_SELECT);
        add("f", "passive-peer", "192.0.2.6", Verdict.SPARE);
        assertThat(hex(request(READ_STATUS, 0, "")))
                .isEqualTo("16811234060000000000" + "0018" + "000196000002940000039300000491000005180000061300");
        assertThat(read(6, "hmode")).isEqualTo("hmode=2");
    }

    @ParameterizedTest
    @CsvSource({"LOCAL, 0500, 2", "HOLDOVER, 0000, 2", "UNSYNCHRONISED, c000, 16"})
    void namesNoSystemPeerUnlessSynchronised(ClockState other, String statusWord, int stratum) {
        add("a", "server", "192.0.2.1", Verdict.SELECTED);
        state = other;
        assertThat(hex(request(READ_STATUS, 0, ""))).isEqualTo("16811234" + statusWord + "00000000000400019400");
        assertThat(read(0, "peer,stratum")).isEqualTo("peer=0, stratum=" + stratum);
    }

    @Test
    void givesTheSystemVariablesInNtpdsUnitsAndSigns() {
        add("a", "server", "[2001:db8::1]:1123", Verdict.SELECTED);
        assertThat(read(0, ""))
                .contains("version=\"gnomon 1.2\", leap=0, stratum=2, precision=-24, rootdelay=20.000")
                .contains("rootdisp=3.000, refid=192.0.2.1, reftime=0xeef4507c.00000000")
                .contains("clock=0xeef45080.40000000, peer=1, tc=6, mintc=6, offset=0.100000, frequency=-12.500000")
                .contains("clk_jitter=0.030000, clk_wander=0.020000, rootdist=13.000")
                .contains("peeradr=[2001:db8::1]:1123, tai=37");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "192.0.2.1|server|192.0.2.1|srcadr=192.0.2.1, srcport=123",
                "a.example|pool|192.0.2.1:1123|srcadr=192.0.2.1, srcport=1123, srchost=\"a.example\"",
                "fe80::1%lo|peer|fe80::1%lo|srcadr=fe80::1, srcport=123",
                "a,b=\"(c)|server||srcadr=0.0.0.0, srcport=123, srchost=\"a?b??c\"",
                "/dev/ttyAMA0|gnss|/dev/ttyAMA0|srcadr=127.127.20.1, srcport=123, srchost=\"GNSS_ttyAMA0    (clock)\""
            })
    void namesEachKindOfSource(String name, String kind, String address, String expected) {
        add(name, kind, address, Verdict.WAITING);
        assertThat(read(1, "srcadr, srcport,\r\nsrchost,srcadr")).isEqualTo(expected);
    }

    @Test
    void tellsNoTimestampOfAnExchangeAndNoTextOfASourcesChoosing() {
        add("a", "peer", "192.0.2.1", Verdict.SELECTED);
        long secret = 0x1234_5678_1234_5678L;
        int injection = ReferenceId.ofText(",a=\"");
        Packet header = new Packet(Leap.NONE, 4, 4, 1, 6, -20, 0, 0, injection, secret, secret, secret, secret);
        Sample sample = new Sample(0, NOW_NANOS, 0.02, 0.001, 0, 0, 1, Leap.NONE, 1, injection);
        detail = new SourceDetail(
                List.of(new SourceDetail.RecentSample(sample, 0, 3.5)),
                new AssociationStatus(1, 1, 1, header, 3.5, List.of(), true));
        assertThat(read(1, ""))
                .doesNotContain("12345678", "org=", "xmt=")
                .contains("rec=0xeef4507c.00000000", "refid=?a??,", "offset=-1.500000, delay=20.000000");
        assertThat(read(1, "org,xmt")).isEmpty();
    }

    @Test
    void aFastSourceIsToldAsPolledEachSecondAndHeardASecondAgoByTheHostsClock() {
        SourceEstimate fresh = new SourceEstimate(Verdict.SELECTED, 0, 0, 0, 0, 0, 0.1, 0);
        sources.add(new SourceStatus("a", "server", "192.0.2.1", Authentication.NONE, 0xff, -4, null, fresh, null));
        assertThat(read(0, "tc")).isEqualTo("tc=0");
        assertThat(read(1, "hpoll,reftime,rec"))
                .isEqualTo("hpoll=0, reftime=0xeef45080.00000000, rec=0xeef4507f.00000000");
        hostNanos -= 5_000_000_000L;
        assertThat(read(1, "rec")).isEqualTo("rec=0xeef4507a.00000000");
    }

    @Test
    void aSourceKeepsItsIdAndARemovedOnesIsNotReused() {
        add("a", "server", "192.0.2.1", Verdict.SELECTED);
        add("b", "server", "192.0.2.2", Verdict.COMBINED);
        assertThat(read(2, "srcadr")).isEqualTo("srcadr=192.0.2.2");
        sources.removeFirst();
        add("c", "server", "192.0.2.3", Verdict.COMBINED);
        assertThat(read(2, "srcadr")).isEqualTo("srcadr=192.0.2.2");
        assertThat(read(3, "srcadr")).isEqualTo("srcadr=192.0.2.3");
        assertThat(hex(request(READ_VARIABLES, 1, ""))).isEqualTo("16c212340400000100000000");
    }

    @Test
    void aLongResponseComesInFragments() {
        IntStream.range(0, 120).forEach(i -> add("s" + i, "server", null, Verdict.WAITING));
        assertThat(responder.answer(request(READ_STATUS, 0, "")))
                .map(fragment -> HexFormat.of().formatHex(fragment, 0, 14))
                .containsExactly("16a1123400000000000001d40001", "168112340000000001d4000c0076");
    }

    @ParameterizedTest
    @CsvSource({"3, leap=3, 7", "8, server x, 7", "6, '', 7", "10, '', 3", "12, '', 3", "2, nonsense, 5", "34, '', 2"})
    void refusesAllButReading(int opcode, String data, int code) {
        assertThat(hex(request(opcode, 0, data)))
                .isEqualTo("16%02x1234%02x00000000000000".formatted(0xc0 | (opcode & 0x1f), code));
    }

    @Test
    void ignoresResponsesAndScraps() {
        assertThat(responder.answer(request(0x80 | READ_STATUS, 0, ""))).isEmpty();
        assertThat(responder.answer(Arrays.copyOf(request(READ_STATUS, 0, ""), 11)))
                .isEmpty();
        assertThat(hex(Arrays.copyOf(request(READ_VARIABLES, 0, "leap"), 14))).startsWith("16c2123402");
    }

    private void add(String name, String kind, String address, Verdict verdict) {
        SourceEstimate estimate = new SourceEstimate(verdict, 1, -0.0015, 0.02, 0.0002, 0.011, 3.5, 0);
        sources.add(new SourceStatus(name, kind, address, Authentication.NONE, 0xff, 6, null, estimate, null));
    }

    private static byte[] request(int opcode, int associationId, String data) {
        return HexFormat.of()
                .parseHex("16%02x12340000%04x0000%04x".formatted(opcode, associationId, data.length())
                        + HexFormat.of().formatHex(data.getBytes(StandardCharsets.US_ASCII)));
    }

    private String hex(byte[] request) {
        return responder.answer(request).stream().map(HexFormat.of()::formatHex).collect(Collectors.joining(" "));
    }

    private String read(int associationId, String names) {
        return responder.answer(request(READ_VARIABLES, associationId, names)).stream()
                .map(bytes -> new String(bytes, 12, ByteBuffer.wrap(bytes).getShort(10), StandardCharsets.US_ASCII))
                .collect(Collectors.joining())
                .strip();
    }

    private final class Status implements StatusProvider {
        @Override
        public ClockReading now() {
            Leap leap = state.isFitToUse() ? Leap.NONE : Leap.UNSYNCHRONISED;
            return new ClockReading(state, NOW_NANOS, hostNanos, leap, 2, 0xc0000201, -24, 0.02, 0.003);
        }

        @Override
        public ClockStatus clock() {
            return new ClockStatus("", "", "a", 0.0001, 12.5e-6, 0, 0, null, 37);
        }

        @Override
        public List<SourceStatus> sources() {
            return sources;
        }

        @Override
        public SourceDetail detail(String sourceName) {
            return detail;
        }

        @Override
        public TrafficTotals traffic() {
            throw new AssertionError("mode 6 tells nothing of the clients");
        }

        @Override
        public List<ClientStatus> clients() {
            throw new AssertionError("mode 6 tells nothing of the clients");
        }

        @Override
        public NtsStatus nts() {
            return NtsStatus.OFF;
        }
    }
}
