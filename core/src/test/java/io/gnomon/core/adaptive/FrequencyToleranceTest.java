package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanos;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import org.junit.jupiter.api.Test;

class FrequencyToleranceTest {
    private static final double TRUE_FREQUENCY = -400e-6;

    private final FrequencyTolerance tolerance = new FrequencyTolerance(Oscillator.UNKNOWN);

    /** The filters are certain, and the source is 10 ms away. */
    private Oscillator claim(double frequency, int second) {
        KalmanState state = new KalmanState();
        state.frequency = frequency;
        return tolerance.update(
                state, Interval.around(secondsToNanos(TRUE_FREQUENCY * second), 10e-3), second * NANOS_PER_SECOND);
    }

    @Test
    void coversAnEstimateThatIsSureAndWrong() {
        for (int second = 0; second <= 2048; second += 64) {
            assertThat(claim(300e-6, second).tolerance()).isGreaterThanOrEqualTo(700e-6);
        }
    }

    @Test
    void narrowsOnlyAsTheIntervalsProveTheFrequency() {
        claim(TRUE_FREQUENCY, 0);
        assertThat(claim(TRUE_FREQUENCY, 200).tolerance()).isBetween(114e-6, 116e-6);
        assertThat(claim(TRUE_FREQUENCY, 5000).isKnown()).isTrue();
    }

    @Test
    void aNewFrequencyIsDoubtedUntilItLasts() {
        for (int second = 0; second < 10_000; second += 100) {
            claim(TRUE_FREQUENCY, second);
        }
        assertThat(claim(TRUE_FREQUENCY + 50e-6, 10_000).tolerance()).isGreaterThan(50e-6);
    }
}
