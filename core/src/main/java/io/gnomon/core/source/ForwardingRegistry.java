package io.gnomon.core.source;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;

/** Passes every question on to the timekeeper. A subclass registers the sources, and so can watch their feeds. */
@Internal
public abstract class ForwardingRegistry implements SourceRegistry {
    protected final SourceRegistry timekeeper;

    protected ForwardingRegistry(SourceRegistry timekeeper) {
        this.timekeeper = timekeeper;
    }

    @Override
    public ClockSnapshot snapshot() {
        return timekeeper.snapshot();
    }

    @Override
    public double maxDistanceSeconds() {
        return timekeeper.maxDistanceSeconds();
    }

    @Override
    public boolean isCorroborated(long localNanos, long timeNanos, double toleranceSeconds) {
        return timekeeper.isCorroborated(localNanos, timeNanos, toleranceSeconds);
    }

    @Override
    public long eraPivotNanos() {
        return timekeeper.eraPivotNanos();
    }
}
