package io.gnomon.core.chronyc;

import io.gnomon.core.association.Fault;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.status.SourceDetail;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** The latest exchange with one server, for {@code chronyc ntpdata}. Here an offset is the source minus the served clock. */
record ExchangeReport(ListedSource source, SourceDetail detail, long nowNanos) {
    private static final int FORM = 16;

    /** From chrony 4.6, with four counts of timestamps. */
    private static final int LONGER_FORM = 26;

    private static final int LONGER_FORM_LENGTH = 144;

    private static final int ALL_TESTS = 0b111_111_1111;
    private static final int INTERLEAVED = 0x4000;
    private static final int AUTHENTICATED = 0x8000;

    private static final Packet NO_HEADER = new Packet(Leap.NONE, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
    private static final AssociationStatus NO_TRAFFIC =
            new AssociationStatus(0, 0, 0, null, Double.NaN, List.of(), false);

    /** @param room the client's padding, which tells the form that it knows */
    ReplyBody reply(int room) {
        boolean isLonger = room >= LONGER_FORM_LENGTH;
        AssociationStatus traffic = Objects.requireNonNullElse(detail.association(), NO_TRAFFIC);
        Packet header = Objects.requireNonNullElse(traffic.header(), NO_HEADER);
        ReplyBody reply = ReplyBody.inForm(isLonger ? LONGER_FORM : FORM)
                .address(source.address())
                // The local address is not known.
                .address(Address.NONE)
                .int16(source.port())
                .int8(header.leap().code())
                .int8(header.version())
                .int8(header.mode())
                .int8(header.stratum())
                .int8(header.poll())
                .int8(header.precision())
                .real(header.rootDelaySeconds())
                .real(header.rootDispersionSeconds())
                .int32(header.referenceId())
                .time(header.referenceTime() == 0 ? 0 : Timestamps.toUnixNanos(header.referenceTime(), nowNanos));
        addSample(reply)
                // In interleaved mode the two timestamps belong to different exchanges.
                .real(
                        traffic.interleaved()
                                ? 0
                                : Timestamps.differenceSeconds(header.transmitTime(), header.receiveTime()))
                // The asymmetry of the jitter is not known. Nor, after the flags, is who took the two timestamps.
                .real(0)
                .int16(flags(traffic))
                .int16(0)
                .int32(traffic.sent())
                .int32(traffic.received())
                .int32(traffic.accepted())
                .int32(traffic.accepted());
        return isLonger ? reply.int64(0).int64(0).reserved(16) : reply.reserved(12);
    }

    private ReplyBody addSample(ReplyBody reply) {
        if (detail.samples().isEmpty()) {
            return reply.real(0).real(0).real(0);
        }
        SourceDetail.RecentSample latest = detail.samples().getFirst();
        return reply.real(latest.offsetSeconds())
                .real(latest.sample().delaySeconds())
                .real(latest.sample().dispersionSeconds());
    }

    private int flags(AssociationStatus traffic) {
        if (traffic.header() == null) {
            return 0;
        }
        int failed = traffic.failedChecks().stream()
                .filter(check -> check.ageSeconds() <= traffic.headerAgeSeconds())
                .mapToInt(check -> test(Fault.valueOf(check.name().toUpperCase(Locale.ROOT))))
                .reduce(0, (left, right) -> left | right);
        return (ALL_TESTS & ~failed)
                | (traffic.interleaved() ? INTERLEAVED : 0)
                | (source.status().authentication() == Authentication.NONE ? 0 : AUTHENTICATED);
    }

    /** The bit of "NTP tests": RFC 5905's tests 1 to 3 and 5 to 7, then three of the delay, and one for a loop. */
    private static int test(Fault fault) {
        return switch (fault) {
            case DUPLICATE -> 0b100_000_0000;
            case UNSOLICITED -> 0b010_000_0000;
            case MISSING_TIMESTAMP -> 0b001_000_0000;
            case NOT_AUTHENTIC, NTS_NAK -> 0b000_100_0000;
            case UNSYNCHRONISED, BAD_STRATUM, RATE_KISS, DENY_KISS, UNKNOWN_KISS -> 0b000_010_0000;
            case TOO_DISTANT, FUTURE_REFERENCE -> 0b000_001_0000;
            case IMPOSSIBLE_DELAY -> 0b000_000_1000;
            case LOOP -> 0b000_000_0001;
            default -> 0;
        };
    }
}
