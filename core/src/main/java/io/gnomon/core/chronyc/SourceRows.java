package io.gnomon.core.chronyc;

import io.gnomon.core.Units;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.SourceHistory;
import io.gnomon.core.status.SourceHistory.Point;
import io.gnomon.core.wire.Leap;

/**
 * One source's line in {@code chronyc sources}, {@code sourcestats} and {@code selectdata}. In all three an offset is
 * the served clock minus the source.
 *
 * @param isPreferenceInForce the selected source has the option prefer
 * @param hasAnySample of any source; until then chrony says of all that they are missing samples
 */
record SourceRows(
        ListedSource source,
        SourceHistory history,
        ClockReading now,
        boolean isPreferenceInForce,
        boolean hasAnySample) {
    private static final int SOURCE_DATA_FORM = 3;
    private static final int SOURCE_STATS_FORM = 6;
    private static final int SELECT_DATA_FORM = 23;

    private static final int SERVER_MODE = 0;
    private static final int PEER_MODE = 1;
    private static final int REFERENCE_CLOCK_MODE = 2;

    /** The marks of {@code chronyc sources}, in the order of their codes. */
    private static final String MARKS = "*?x~+-";

    private static final int NEVER = -1;

    private static final int NO_SELECT = 1;
    private static final int PREFER = 2;
    private static final int TRUST = 4;
    private static final int REQUIRE = 8;

    ReplyBody sourceData() {
        ReplyBody reply = ReplyBody.inForm(SOURCE_DATA_FORM)
                .address(source.isReferenceClock() ? Address.ofIpv4(source.referenceId()) : source.address())
                .int16(source.status().poll())
                .int16(hasSample() ? latest().sample().stratum() : 0)
                .int16(MARKS.indexOf(mark()))
                .int16(mode())
                .int16(0)
                .int16(source.status().reach());
        return hasSample()
                ? reply.int32(ageSeconds())
                        .real(-latest().measuredOffsetSeconds())
                        .real(-latest().adjustedOffsetSeconds())
                        .real(latest().distanceSeconds())
                : reply.int32(NEVER).real(0).real(0).real(0);
    }

    ReplyBody sourceStats() {
        Trend trend = Trend.of(history.points());
        return ReplyBody.inForm(SOURCE_STATS_FORM)
                .int32(source.referenceId())
                .address(source.address())
                .int32(trend.samples())
                .int32(trend.runs())
                .int32(Math.round(trend.spanSeconds()))
                .real(trend.deviationSeconds())
                .real(Units.toPpm(-trend.frequency()))
                .real(Units.toPpm(trend.skew()))
                .real(-trend.offsetSeconds())
                .real(source.status().estimate().distanceSeconds());
    }

    ReplyBody selectData() {
        SourceEstimate estimate = source.status().estimate();
        return ReplyBody.inForm(SELECT_DATA_FORM)
                .int32(source.referenceId())
                .address(source.address())
                .int8(state())
                .int8(source.status().authentication() == Authentication.NONE ? 0 : 1)
                .int8((hasSample() ? latest().sample().leap() : Leap.UNSYNCHRONISED).code())
                .int8(0)
                .int16(options())
                .int16(options() | (source.isReferenceClock() ? TRUST : 0))
                .int32(hasSample() ? ageSeconds() : 0)
                // The score, which in chrony rises from 1 while a source is better than the selected one.
                .real(1)
                .real(-estimate.offsetSeconds() - estimate.distanceSeconds())
                .real(-estimate.offsetSeconds() + estimate.distanceSeconds());
    }

    /** The letter of {@code chronyc selectdata}. */
    private char state() {
        if (!hasAnySample) {
            return 'M';
        }
        if (history.options().noSelect()) {
            return 'N';
        }
        boolean isFollowing = now.state() == ClockState.SYNCHRONISED || now.state() == ClockState.LOCAL;
        return switch (source.status().estimate().verdict()) {
            case SELECTED -> isFollowing ? '*' : 'W';
            case COMBINED -> isFollowing ? '+' : 'W';
            case SPARE -> isPreferenceInForce && !history.options().prefer() ? 'P' : 'D';
            case WAITING, NO_SECOND -> hasSample() ? 'M' : 's';
            case UNREACHABLE -> hasSample() ? 'S' : 's';
            case TOO_DISTANT -> 'd';
            case FALSETICKER, NO_MAJORITY, IMPLAUSIBLE_DATE, REFUSED -> 'x';
            case NO_SELECT -> 'N';
            case ORPHAN -> 'O';
        };
    }

    private char mark() {
        return switch (state()) {
            case '*', '+', 'x' -> state();
            case 'W', 'P', 'D' -> '-';
            default -> '?';
        };
    }

    private int mode() {
        if (source.isReferenceClock()) {
            return REFERENCE_CLOCK_MODE;
        }
        return source.status().kind().endsWith("peer") ? PEER_MODE : SERVER_MODE;
    }

    private int options() {
        SourceOptions options = history.options();
        return (options.noSelect() ? NO_SELECT : 0)
                | (options.prefer() ? PREFER : 0)
                | (options.trust() ? TRUST : 0)
                | (options.require() ? REQUIRE : 0);
    }

    /** It turns with the clock's second. Turning with the sample's would tell when a reply arrived, which helps a forger. */
    private long ageSeconds() {
        long sampleNanos = now.timeNanos() - Units.secondsToNanos(latest().ageSeconds());
        return Math.max(0, now.timeNanos() / Units.NANOS_PER_SECOND - sampleNanos / Units.NANOS_PER_SECOND);
    }

    private boolean hasSample() {
        return !history.points().isEmpty();
    }

    private Point latest() {
        return history.points().getFirst();
    }
}
