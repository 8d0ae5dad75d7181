package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Timestamps;
import org.jspecify.annotations.Nullable;

/**
 * Gives a lone pulse its second from the served clock, afresh each time.
 *
 * @deprecated the timekeeper numbers the samples of a source in the role {@code PULSE} itself
 */
@Deprecated
public final class ServedSeconds {
    /** True time must be nearer to one second than to any other, with some margin. */
    private static final double REACH_SECONDS = 0.45;

    private ServedSeconds() {}

    /**
     * Null unless the served clock leaves only one second possible.
     *
     * @param pulse its time counts only within the second
     * @param offsetNanos what the timekeeper is going to add
     */
    public static @Nullable Sample label(Sample pulse, long offsetNanos, ClockSnapshot clock, long nowLocalNanos) {
        long aheadNanos = clock.timeNanos(pulse.localNanos()) - pulse.timeNanos() - offsetNanos;
        long wholeNanos = Math.floorDiv(aheadNanos + Timestamps.NANOS_PER_SECOND / 2, Timestamps.NANOS_PER_SECOND)
                * Timestamps.NANOS_PER_SECOND;
        double doubtSeconds = nanosToSeconds(Math.abs(aheadNanos - wholeNanos)) + pulse.dispersionSeconds();
        if (clock.followsHost() || Math.max(doubtSeconds, clock.rootDistanceSeconds(nowLocalNanos)) > REACH_SECONDS) {
            return null;
        }
        return Sample.ofReferenceClock(
                pulse.localNanos(),
                pulse.timeNanos() + wholeNanos,
                pulse.dispersionSeconds(),
                pulse.leap(),
                pulse.referenceId());
    }
}
