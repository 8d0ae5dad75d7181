package io.gnomon.server.monitor;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.server.text.Figures.duration;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.Readiness;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.StatusReport;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What {@code gnomon wait} waits for. Those who wait read the host's clock, so where gnomon steers that, it must have
 * arrived too.
 *
 * @param bound null for the server's {@code ready.max-bound}, if it has one
 * @param needsHostClock even where gnomon does not steer it
 */
@Internal
public record WaitCondition(@Nullable Duration bound, boolean needsHostClock) {
    /** With no bound given, how near the served time the host's clock must be. */
    private static final double DEFAULT_HOST_OFFSET_SECONDS = 0.1;

    /** Empty if the condition is met. */
    public Optional<String> obstacle(StatusReport status) {
        // Release 0.1.0 calls local time synchronised, but selects no source for it.
        if (!status.state().equals(Json.word(ClockState.SYNCHRONISED))
                || status.clock().selectedSource() == null) {
            return Optional.of("no source is followed (" + status.state() + ": " + status.reason() + ")");
        }
        // A drain says nothing against the time, and must not hold up a boot. A bound given here replaces the server's.
        Readiness readiness = status.readiness();
        boolean isOverMaxBound = !readiness.allows(status.errorBoundSeconds());
        if (readiness.waiting() || (!status.ready() && !readiness.drained() && !isOverMaxBound)) {
            return Optional.of("the server is not ready (" + status.reason() + ")");
        }
        if (bound == null && isOverMaxBound) {
            return Optional.of("the error bound is %s, which is over ready.max-bound"
                    .formatted(duration(status.errorBoundSeconds())));
        }
        double hostOffsetSeconds = Math.abs(status.clock().hostOffsetSeconds());
        double allowedOffsetSeconds = DEFAULT_HOST_OFFSET_SECONDS;
        if (bound != null) {
            allowedOffsetSeconds = nanosToSeconds(bound.toNanos()) - status.errorBoundSeconds();
            if (allowedOffsetSeconds < 0) {
                return Optional.of("the error bound is %s, which is over %s"
                        .formatted(duration(status.errorBoundSeconds()), duration(bound)));
            }
        }
        return (needsHostClock || status.steersSystemClock()) && hostOffsetSeconds > allowedOffsetSeconds
                ? Optional.of("the host's clock is " + hostClock(status)
                        + (status.steersSystemClock() ? "" : ", and clock.steer-system-clock is off"))
                : Optional.empty();
    }

    public static String success(StatusReport status) {
        boolean isHostOff = !status.steersSystemClock()
                && Math.abs(status.clock().hostOffsetSeconds()) > DEFAULT_HOST_OFFSET_SECONDS;
        return "Synchronised to %s, within %s."
                        .formatted(status.clock().selectedSource(), duration(status.errorBoundSeconds()))
                + (isHostOff
                        ? " The host's own clock is " + hostClock(status) + ", and clock.steer-system-clock is off."
                        : "");
    }

    private static String hostClock(StatusReport status) {
        return ReportText.hostClock(status.clock().hostOffsetSeconds());
    }
}
