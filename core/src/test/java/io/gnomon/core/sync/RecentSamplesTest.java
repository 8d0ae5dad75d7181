package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanos;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.sync.RecentSamples.Fit;
import org.junit.jupiter.api.Test;

class RecentSamplesTest {
    private final RecentSamples recent = new RecentSamples(false);
    private long localNanos;

    private Fit add(double offsetSeconds) {
        localNanos += NANOS_PER_SECOND;
        Measurement measurement = new Measurement(localNanos, secondsToNanos(offsetSeconds), 0, 1e-6, 0, 0);
        return recent.add(new BoundedSample(measurement, 0, 0), Oscillator.UNKNOWN);
    }

    @Test
    void aJumpLeavesTheTwoSamplesThatShowedIt() {
        add(0);
        assertThat(add(5)).isEqualTo(Fit.SUSPECT);
        assertThat(add(5)).isEqualTo(Fit.JUMPED);
        assertThat(recent.size()).isEqualTo(2);
    }

    @Test
    void noiseFarBeyondTheStatedBoundIsLearnedRatherThanHeldBackForEver() {
        add(0);
        assertThat(add(0.03)).isEqualTo(Fit.SUSPECT);
        assertThat(add(-0.03)).isEqualTo(Fit.SUSPECT);
        assertThat(add(0.02)).isEqualTo(Fit.CONTINUES);
    }

    @Test
    void aChangeAcrossASuspectedJumpOfTheLocalClockIsNoJitter() {
        add(0);
        recent.supersede(localNanos);
        assertThat(add(0.0005)).isEqualTo(Fit.CONTINUES);
        assertThat(recent.scatterSeconds()).isZero();
    }

    @Test
    void oneLateInterruptHardlyWidensTheSamplesAfterIt() {
        for (int count = 0; count < 40; count++) {
            assertThat(add(count == 36 ? 400e-6 : count % 2 * 1e-6)).isEqualTo(Fit.CONTINUES);
        }
        assertThat(recent.scatterSeconds()).isLessThan(10e-6);
    }
}
