package io.gnomon.server;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.wire.ShortFormat;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.supervise.Holdover;
import java.time.Duration;

/** Reads the served clock as a worker would. For one thread at a time. */
record ClockReader(PublishedClock served, HostClocks clocks) {

    ClockReading now() {
        ClockSnapshot snapshot = served.snapshot(clocks.suspendedNanos());
        long local = clocks.localNanos();
        long host = local + clocks.hostOffsetNanos();
        ClockState state = snapshot.stateAt(local);
        Lineage lineage = state.isFitToUse()
                ? snapshot.lineage()
                : Lineage.unknown(snapshot.lineage().precision());
        return new ClockReading(
                state,
                snapshot.followsHost() ? host : snapshot.timeNanos(local),
                host,
                snapshot.leapAt(local),
                lineage.stratum(),
                lineage.referenceId(),
                lineage.precision(),
                ShortFormat.onTheWire(lineage.rootDelaySeconds()),
                ShortFormat.onTheWire(lineage.rootDispersionSecondsAt(local)));
    }

    /** As {@link Holdover#secondsLeft}. */
    double holdoverSeconds(Policy policy, double maxBoundSeconds) {
        return Holdover.secondsLeft(
                served.snapshot(clocks.suspendedNanos()), clocks.localNanos(), policy, maxBoundSeconds);
    }

    /** The error bound after this long without news, before a reply rounds it up. */
    double boundSecondsAfter(Duration time) {
        Lineage lineage = served.snapshot(clocks.suspendedNanos()).lineage();
        return lineage.rootDistanceSecondsAt(clocks.localNanos() + time.toNanos());
    }

    /** Whether the control thread's last word on the clock has run out. */
    boolean hasExpired() {
        ClockSnapshot snapshot = served.snapshot(clocks.suspendedNanos());
        return snapshot.stateAt(clocks.localNanos()) != snapshot.state();
    }
}
