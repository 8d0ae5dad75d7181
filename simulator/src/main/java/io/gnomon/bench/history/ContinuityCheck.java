package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.sync.ClockEvent;
import org.jspecify.annotations.Nullable;

/**
 * Whatever the world does, the served time never jumps without a step that is counted and logged. Each time that gnomon
 * changes what it answers with, a reply from just before and one from just after must carry the same time.
 */
final class ContinuityCheck {
    private static final double ROUNDING_SECONDS = 1e-6;

    /** While the host's clock is served as it is, its small steps and slews are not gnomon's. */
    private static final double HOST_SECONDS = 0.005;

    private final Node node;
    private @Nullable ClockSnapshot previous;
    private boolean hasBeenFit;
    private double loggedSeconds;
    private long loggedSteps;

    ContinuityCheck(Node node) {
        this.node = node;
    }

    void stepped(ClockEvent.Stepped step) {
        loggedSeconds += step.seconds();
        loggedSteps += step.isFirst() ? 0 : 1;
        if (step.isFirst() && hasBeenFit) {
            throw new Violation("continuity", node, "does not count a step of %+.6f s", step.seconds());
        }
    }

    /** The host has slept, so the counter is no measure of the time since the last reply. */
    void excuse() {
        previous = null;
    }

    void published(ClockSnapshot next) {
        long now = node.machine.localNanos();
        if (previous != null && hasBeenFit) {
            double jumpSeconds = nanosToSeconds(next.timeNanos(now) - previous.timeNanos(now)) - loggedSeconds;
            if (loggedSeconds != 0
                    && !LeapSchedule.isSameDay(previous.timeNanos(now), next.timeNanos(now))
                    && Math.abs(jumpSeconds) > 0.5) {
                // A step is logged as the time that it skips, and a leap second in between shows in neither reading.
                jumpSeconds -= Math.signum(jumpSeconds);
            }
            if (Math.abs(jumpSeconds) > (previous.followsHost() ? HOST_SECONDS : ROUNDING_SECONDS)) {
                throw new Violation("continuity", node, "jumps by %+.6f s without a step", jumpSeconds);
            }
        }
        previous = next;
        hasBeenFit |= next.state().isFitToUse();
        loggedSeconds = 0;
    }

    /** @param steps as the status counts them */
    void checkCount(long steps) {
        if (steps != loggedSteps) {
            throw new Violation("continuity", node, "counts %d steps, and has logged %d", steps, loggedSteps);
        }
    }
}
