package io.gnomon.server.supervise;

import static io.gnomon.core.Units.secondsToNanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.sync.Policy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HoldoverTest {
    private static final long START_NANOS = 1_800_000_000_000_000_000L;

    @ParameterizedTest
    @CsvSource({"0, 0.01e-6, 100e-6, 100e-6", "3e-3, 15e-6, 5e-3, 5e-3", "0, 500e-6, NaN, 1.5", "0, 500e-6, 10, 1.5"})
    void theBoundInRepliesPassesTheLimitWhenForetold(
            double delaySeconds, double rate, double maxBoundSeconds, double limitSeconds) {
        ClockSnapshot snapshot = snapshot(ClockState.HOLDOVER, delaySeconds, rate);

        double endSeconds = 60 + Holdover.secondsLeft(snapshot, secondsToNanos(60), Policy.DEFAULT, maxBoundSeconds);

        assertThat(snapshot.rootDistanceSeconds(secondsToNanos(endSeconds - 0.01)))
                .isLessThanOrEqualTo(limitSeconds);
        assertThat(snapshot.rootDistanceSeconds(secondsToNanos(endSeconds + 0.01)))
                .isGreaterThan(limitSeconds);
        assertThat(Holdover.secondsLeft(snapshot, secondsToNanos(endSeconds + 5), Policy.DEFAULT, maxBoundSeconds))
                .isZero();
    }

    @Test
    void maxHoldoverMayComeFirst() {
        ClockSnapshot snapshot = snapshot(ClockState.HOLDOVER, 0, 0.001e-6);

        assertThat(Holdover.secondsLeft(snapshot, secondsToNanos(400), Policy.DEFAULT, 1e-3))
                .isCloseTo(86_000, within(1e-3));
    }

    @Test
    void localTimeHasNoHoldover() {
        assertThat(Holdover.secondsLeft(snapshot(ClockState.LOCAL, 0, 0), 0, Policy.DEFAULT, 1e-3))
                .isNaN();
    }

    private static ClockSnapshot snapshot(ClockState state, double delaySeconds, double rate) {
        Lineage lineage = new Lineage(1, 0, -24, START_NANOS, delaySeconds, 21e-6, 0, rate);
        return new ClockSnapshot(
                state, Timeline.through(0, START_NANOS), LeapSecond.NONE, lineage, false, Long.MAX_VALUE);
    }
}
