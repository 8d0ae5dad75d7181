package io.gnomon.bench.refclock;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.sync.Timekeeper;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A timekeeper with simulated reference clocks and nothing else, on a host whose own clock is right. */
final class Appliance {
    private static final long START_NANOS =
            Instant.parse("2027-03-10T00:00:00Z").getEpochSecond() * NANOS_PER_SECOND;

    final List<SimulatedReferenceClock> clocks = new ArrayList<>();
    final SplittableRandom random;

    private final double rate;
    private final Timekeeper timekeeper;
    private long trueNanos = START_NANOS;

    Appliance(int seed, ClockKind... kinds) {
        random = new SplittableRandom(seed);
        rate = 1 + random.nextDouble(-100e-6, 100e-6);
        timekeeper = new Timekeeper(Policy.DEFAULT, Memory.NONE, -24, 1, local(trueNanos), hostOffset(), _ -> {});
        for (ClockKind kind : kinds) {
            clocks.add(new SimulatedReferenceClock(kind.name(), kind, random.split()));
            clocks.getLast().open(timekeeper);
        }
    }

    /** Fails if the served time leaves its bound. */
    ClockSnapshot run(int seconds) {
        for (int i = 0; i < seconds; i++) {
            trueNanos += NANOS_PER_SECOND;
            clocks.forEach(clock -> clock.tick(trueNanos, LeapSecond.NONE, this::local, hostOffset()));
            timekeeper.tick(local(trueNanos), hostOffset());
            if (timekeeper.snapshot().state().isFitToUse() && Math.abs(errorSeconds()) > boundSeconds()) {
                throw new AssertionError("at second %d the error is %.6f s, and the bound %.6f s"
                        .formatted((trueNanos - START_NANOS) / NANOS_PER_SECOND, errorSeconds(), boundSeconds()));
            }
        }
        return timekeeper.snapshot();
    }

    double errorSeconds() {
        return nanosToSeconds(timekeeper.snapshot().timeNanos(local(trueNanos)) - trueNanos);
    }

    double boundSeconds() {
        return timekeeper.snapshot().rootDistanceSeconds(local(trueNanos));
    }

    private long hostOffset() {
        return trueNanos - local(trueNanos);
    }

    private long local(long nanos) {
        return 50 * NANOS_PER_SECOND + Math.round((nanos - START_NANOS) * rate);
    }
}
