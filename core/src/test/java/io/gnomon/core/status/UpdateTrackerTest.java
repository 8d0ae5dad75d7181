package io.gnomon.core.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import org.junit.jupiter.api.Test;

class UpdateTrackerTest {
    private static final long SECOND = 1_000_000_000;
    private static final long START = 1_814_400_000 * SECOND - 100 * SECOND;

    private final UpdateTracker tracker = new UpdateTracker();
    private LeapSecond leap = LeapSecond.NONE;

    @Test
    void theFirstUpdateIsMeasuredFromTheHostsClockAndIsLeftOutOfLaterAverages() {
        assertThat(observe(0, -1, 0, Double.NaN, 0)).isEqualTo(ClockUpdates.NONE);
        assertThat(observe(1, 1, 0.5, 0, 0)).isEqualTo(new ClockUpdates(START + SECOND, 0, 0.5, 0.5, 0));
        assertThat(observe(17, 17, 0.5, -0.003, 0).rmsOffsetSeconds()).isCloseTo(0.003, within(1e-9));
        ClockUpdates third = observe(33, 33, 0.497, 0.004, 0);
        assertThat(third.intervalSeconds()).isEqualTo(16);
        assertThat(third.offsetSeconds()).isCloseTo(0.004, within(1e-9));
        assertThat(third.rmsOffsetSeconds()).isCloseTo(Math.sqrt(12.5e-6), within(1e-9));
    }

    @Test
    void neitherASlewNorTheKnownFrequencyNorALeapSecondIsAnOffset() {
        leap = new LeapSecond(START + 100 * SECOND, 1);
        ClockUpdates first = observe(0, 0, 0, 0.002, 10e-6);
        assertThat(observe(50, 0, 0.0015, 0.001, 10e-6)).isEqualTo(first);
        ClockUpdates second = observe(200, 200, 0.004, 0, 12e-6);
        assertThat(second.offsetSeconds()).isCloseTo(0, within(1e-9));
        assertThat(second.wander()).isCloseTo(2e-6, within(1e-12));
    }

    /** @param aheadSeconds the served clock, from where it would be with no correction at all */
    private ClockUpdates observe(
            int second, int sampleSecond, double aheadSeconds, double owedSeconds, double frequency) {
        long local = second * SECOND;
        Timeline timeline = new Timeline(local, START + local + Math.round(aheadSeconds * SECOND), frequency, 0, 0);
        Lineage lineage = new Lineage(2, 1, -20, START + sampleSecond * SECOND, 0, 0, 0, 0);
        return tracker.observe(
                new ClockSnapshot(ClockState.SYNCHRONISED, timeline, leap, lineage, false, Long.MAX_VALUE),
                new ClockStatus("", "", "a", owedSeconds, -frequency, 0, 0, null, null),
                local);
    }
}
