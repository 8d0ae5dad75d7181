package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;

/** The one place where the control thread publishes the clock, and from which everyone else reads it. */
public final class PublishedClock {
    private static final long SUSPENSION_TOLERANCE_NANOS = 2_000_000;

    private volatile Published published;
    private volatile Runnable onPublication = () -> {};

    public PublishedClock(ClockSnapshot snapshot, long suspendedNanos) {
        published = Published.of(snapshot, suspendedNanos);
    }

    /** With how long the host had slept, in all, as far as this snapshot knows. */
    public void publish(ClockSnapshot snapshot, long suspendedNanos) {
        published = Published.of(snapshot, suspendedNanos);
        onPublication.run();
    }

    /** For the one who keeps a copy. The action runs on the control thread, and replaces any earlier one. */
    @Internal
    public void onPublication(Runnable action) {
        onPublication = action;
    }

    /** If the host has slept since the snapshot was made, the local clock has lost time and the snapshot has expired. */
    public ClockSnapshot snapshot(long suspendedNanos) {
        Published current = published;
        return suspendedNanos - current.suspendedNanos > SUSPENSION_TOLERANCE_NANOS
                ? current.expired
                : current.snapshot;
    }

    private record Published(ClockSnapshot snapshot, ClockSnapshot expired, long suspendedNanos) {
        static Published of(ClockSnapshot snapshot, long suspendedNanos) {
            ClockSnapshot expired = new ClockSnapshot(
                    snapshot.state(),
                    snapshot.timeline(),
                    snapshot.leapSecond(),
                    snapshot.lineage(),
                    snapshot.followsHost(),
                    Long.MIN_VALUE);
            return new Published(snapshot, expired, suspendedNanos);
        }
    }
}
