package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.DAY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.Units;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrequencyBoundTest {
    private final FrequencyBound bound = new FrequencyBound();

    private void measure(int second, double offsetSeconds, double radiusSeconds) {
        bound.measure(
                Interval.around(Units.secondsToNanos(offsetSeconds), radiusSeconds),
                0,
                second * Units.NANOS_PER_SECOND);
    }

    private double toleranceAround(double frequency) {
        return bound.proved().widen(new Oscillator(frequency, 0)).tolerance();
    }

    @Test
    void withNoEvidenceEveryLegalRateIsOpen() {
        assertThat(toleranceAround(100e-6)).isCloseTo(600e-6, within(1e-12));
    }

    @Test
    void twoIntervalsProveTheMeanRateToWithinTheirRadii() {
        measure(0, 0, 0.001);
        measure(1000, 0.04, 0.002);
        assertThat(toleranceAround(40e-6)).isCloseTo(18e-6, within(1e-9));
        assertThat(toleranceAround(-60e-6)).isCloseTo(118e-6, within(1e-9));
        assertThat(bound.proved().widen(new Oscillator(40e-6, 70e-6)).tolerance())
                .isEqualTo(70e-6);
    }

    @Test
    void aJumpLeavesTheRateUnknownUntilItIsMeasuredAgain() {
        measure(0, 0, 0.001);
        measure(1000, 0, 0.001);
        measure(1010, 30, 0.001);
        assertThat(toleranceAround(0)).isEqualTo(Oscillator.MAX_FREQUENCY);
        measure(1020, 30, 0.001);
        measure(2020, 30, 0.001);
        assertThat(toleranceAround(0)).isCloseTo(17e-6, within(1e-9));
    }

    @Test
    void aLongSpanDoesNotHideThatTheRateHasChanged() {
        for (int second = 0; second <= 20_000; second += 100) {
            measure(second, 0, 0.026);
        }
        for (int second = 100; second <= 4000; second += 100) {
            measure(20_000 + second, 125e-6 * second, 0.026);
            assertThat(second > 600 && !bound.proved().contains(125e-6))
                    .as("after %d s", second)
                    .isFalse();
        }
        assertThat(bound.proved().contains(0)).isFalse();
    }

    @Test
    void offsetsAreNotComparedAcrossASuspectedJumpButTheRateIsKept() {
        measure(0, 0, 0.001);
        measure(1000, 0, 0.001);
        bound.forgetOffsets();
        measure(1010, 3600, 0.001);
        assertThat(toleranceAround(0)).isCloseTo(17e-6, within(1e-9));
    }

    @Test
    void itFollowsAnOscillatorThatAgesOverDays() {
        double offsetSeconds = 0;
        for (int second = 0; second < 10 * DAY; second += 1000) {
            offsetSeconds += 1000 * 3e-6 * second / DAY;
            measure(second, offsetSeconds, 0.02);
        }
        assertThat(toleranceAround(30e-6)).isBetween(15e-6, 20e-6);
    }

    @Test
    void aPoorerMeasurementDoesNotDisplaceARecentOne() {
        measure(100 * DAY, 0, 0.001);
        measure(100 * DAY + 1000, 0, 0.001);
        bound.forgetOffsets();
        measure(100 * DAY + 2000, 0, 0.05);
        measure(100 * DAY + 3000, 0, 0.05);
        assertThat(toleranceAround(0)).isCloseTo(17e-6, within(1e-9));
    }

    @Test
    void aSourceThatWidensItsOwnBoundTakesBackTheRateThatItProved() {
        measure(0, 0, 0.001);
        measure(1000, 0.15, 0.001);
        assertThat(bound.proved().contains(0)).isFalse();
        bound.measure(Interval.around(Units.secondsToNanos(0.151), 0.201), 0.2, 1010 * Units.NANOS_PER_SECOND);
        assertThat(bound.proved().contains(0)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 300, 500})
    void aJumpThatTheIntervalsCannotProveIsNotTakenForARate(int jumpSecond) {
        for (int second = 0; second <= 3000; second += 100) {
            measure(second, second < jumpSecond ? 0.115 : 0, second == 0 ? 0.04 : 0.05);
            assertThat(second > jumpSecond + 100 && !bound.proved().contains(0))
                    .as("after %d s", second)
                    .isFalse();
        }
    }

    @Test
    void aJumpCastsDoubtOnTheRateThatWasMeasuredBeforeIt() {
        for (int second = 0; second <= 1000; second += 100) {
            measure(second, 90e-6 * second, 0.02);
        }
        assertThat(bound.proved().contains(0)).isFalse();
        measure(1100, 0.06, 0.02);
        assertThat(bound.proved().contains(0)).isTrue();
    }
}
