package io.gnomon.core.status;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.Timeline;
import org.jspecify.annotations.Nullable;

/** Works out {@link ClockUpdates} from the published clock, in which an update shows as a new reference time. */
@Internal
public final class UpdateTracker {
    private static final int AVERAGED_UPDATES = 10;

    private ClockUpdates updates = ClockUpdates.NONE;

    /** Where the latest update put the time. A slew that is still under way counts as done. */
    private @Nullable Timeline estimate;

    private long steps;
    private int averaged;

    /** Call it about once a second. Updates that come faster count as one. */
    public ClockUpdates observe(ClockSnapshot snapshot, ClockStatus status, long localNanos) {
        Timeline before = estimate;
        Timeline now = new Timeline(
                localNanos,
                snapshot.timeNanos(localNanos) + secondsToNanos(status.offsetSeconds()),
                snapshot.timeline().frequency(),
                0,
                0);
        if (Double.isNaN(status.offsetSeconds())) {
            // No source has been followed yet, so the first update is measured against the host's clock.
            estimate = now;
        } else if (status.selectedSource() != null
                && snapshot.state().isFitToUse()
                && snapshot.lineage().referenceTimeNanos() != updates.referenceTimeNanos()) {
            estimate = now;
            add(snapshot, before == null ? now : before, now, status.steps() != steps);
            steps = status.steps();
        }
        return updates;
    }

    private void add(ClockSnapshot snapshot, Timeline before, Timeline now, boolean isStep) {
        long referenceTimeNanos = snapshot.lineage().referenceTimeNanos();
        long expectedNanos = before.at(now.anchorLocalNanos());
        if (before.anchorTimeNanos() < snapshot.leapSecond().midnightNanos()) {
            expectedNanos = snapshot.leapSecond().utcNanos(expectedNanos);
        }
        double offsetSeconds = nanosToSeconds(now.anchorTimeNanos() - expectedNanos);
        boolean isFirst = updates.referenceTimeNanos() == 0;
        // The averages start again after a jump. One of 1 s would hide a noise of 10 us for the next 200 updates.
        averaged = isFirst || isStep ? 0 : Math.min(averaged + 1, AVERAGED_UPDATES);
        updates = new ClockUpdates(
                referenceTimeNanos,
                isFirst ? 0 : nanosToSeconds(referenceTimeNanos - updates.referenceTimeNanos()),
                offsetSeconds,
                rootMeanSquare(updates.rmsOffsetSeconds(), offsetSeconds),
                isFirst ? 0 : rootMeanSquare(updates.wander(), now.frequency() - before.frequency()));
    }

    private double rootMeanSquare(double soFar, double next) {
        double weight = 1.0 / Math.max(1, averaged);
        return Math.sqrt((1 - weight) * soFar * soFar + weight * next * next);
    }
}
