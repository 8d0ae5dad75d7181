package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.Warning;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An appliance whose oscillator is declared to be good to 0.01 ppm, and whose receiver is spoofed. */
class PulseGuardTest {
    private static final Policy STEADY = Policy.DEFAULT.withStability(0.01e-6);

    private Rig rig = new Rig(STEADY);

    @ParameterizedTest
    @CsvSource({"0.1, 1200", "-0.1, 3600", "0.1, 30000", "1, 1200", "8, 600", "-20, 600", "100, 600", "400, 600"})
    void aPulseThatIsPulledAwayIsRefusedBeforeTheTimeIs100MicrosecondsWrong(double ppm, int lockedSeconds) {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        rig.run(lockedSeconds);
        spoof(pulse, seconds -> ppm * 1e-6 * seconds);
        assertThat(worstErrorUntilRefused(pulse)).isLessThan(100e-6);
        assertStaysRefused(pulse);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.timekeeper.warnings())
                .extracting(Warning::text)
                .singleElement()
                .asString()
                .contains("Refusing source 1", "spoofed");
    }

    @ParameterizedTest
    @CsvSource({"RFC_5905, REFERENCE_CLOCK", "ADAPTIVE, PULSE"})
    void soItIsWithTheOtherDisciplineAndForABarePulse(DisciplineKind kind, SourceRole role) {
        rig = new Rig(STEADY.with(kind));
        Rig.Source pulse = pulse(role);
        rig.device(SourceRole.REFERENCE_CLOCK, 0.05);
        rig.run(2 * HOUR);
        spoof(pulse, seconds -> 1e-6 * seconds);
        assertThat(worstErrorUntilRefused(pulse)).isLessThan(100e-6);
        assertStaysRefused(pulse);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.001, -0.3, 2, 86_400})
    void aJumpIsRefusedAndCostsNoWidth(double seconds) {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        rig.run(HOUR);
        pulse.wrongBy(seconds);
        assertThat(worstErrorUntilRefused(pulse)).isLessThan(5e-6);
        assertStaysRefused(pulse);
        assertThat(rig.boundSeconds()).isLessThan(120e-6);
    }

    @Test
    void aRefusedPulseIsFollowedAgainOnceItIsPlausibleAndNotAfterAReload() {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        rig.run(HOUR);
        spoof(pulse, seconds -> 8e-6 * seconds);
        worstErrorUntilRefused(pulse);
        pulse.replace();
        rig.run(10);
        assertStaysRefused(pulse);

        spoof(pulse, _ -> 0);
        rig.run(40);
        for (int second = 0; second < 600; second++) {
            rig.run(1);
            rig.assertSynchronisedWithin(5e-6);
        }
        assertThat(rig.boundSeconds()).isLessThan(31e-6);
        assertThat(rig.timekeeper.warnings()).isEmpty();
    }

    @Test
    void aSecondApplianceDecidesAgainstThePulseSoTheBoundStaysNarrow() {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        rig.server(100e-6, 2).boundSeconds = 25e-6;
        rig.run(HOUR);
        spoof(pulse, seconds -> 8e-6 * seconds);
        assertThat(worstErrorUntilRefused(pulse)).isLessThan(100e-6);
        assertStaysRefused(pulse);
        assertThat(rig.widestBound(600)).isLessThan(100e-6);
        rig.assertSynchronisedWithin(10e-6);
    }

    @Test
    void anOscillatorThatIsWorseThanDeclaredLeavesTheBoundTrueUntilTheOperatorDecides() {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        rig.run(HOUR);
        rig.frequencyError += 0.5e-6;
        rig.run(HOUR);
        assertThat(pulse.verdict()).isEqualTo(Verdict.REFUSED);

        assertThat(rig.timekeeper.step(rig.localNanos)).isInstanceOf(StepResult.Stepped.class);
        rig.run(600);
        rig.assertSynchronisedWithin(5e-6);
    }

    @Test
    void serversThatSideWithThePulseBringItBack() {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        rig.servers(6, 0.002, 0.003, 0.004);
        rig.run(2 * HOUR);
        rig.frequencyError += 0.5e-6;
        rig.run(3 * HOUR);
        assertThat(pulse.verdict()).isEqualTo(Verdict.SELECTED);
        rig.assertSynchronisedWithin(5e-6);
        assertThat(rig.timekeeper.warnings())
                .singleElement()
                .matches(each -> each.text().contains("15 is used"));
    }

    @Test
    void lateInterruptsAndAllTheDeclaredWanderRaiseNoAlarm() {
        Rig.Source pulse = pulse(SourceRole.REFERENCE_CLOCK);
        pulse.errorSeconds = () -> rig.random.nextInt(30) == 0
                ? -rig.random.nextDouble(20e-6, 300e-6)
                : -rig.random.nextDouble(2e-6, 12e-6);
        rig.run(60);
        for (int turn = 0; turn < 8; turn++) {
            rig.frequencyError += turn % 2 == 0 ? 0.009e-6 : -0.009e-6;
            rig.widestBound(HOUR);
        }
        assertThat(rig.timekeeper.warnings()).isEmpty();
    }

    /** On a GPIO pin. */
    private Rig.Source pulse(SourceRole role) {
        Rig.Source pulse = rig.device(role, 25e-6);
        spoof(pulse, _ -> 0);
        return pulse;
    }

    private void spoof(Rig.Source pulse, DoubleUnaryOperator errorAfter) {
        long start = rig.continuousNanos;
        pulse.errorSeconds = () -> errorAfter.applyAsDouble(nanosToSeconds(rig.continuousNanos - start))
                + rig.random.nextGaussian() * 1e-6;
    }

    private double worstErrorUntilRefused(Rig.Source pulse) {
        double worst = 0;
        for (int second = 0; pulse.verdict() != Verdict.REFUSED; second++) {
            assertThat(second).isLessThan(HOUR);
            rig.runBlind(1);
            worst = Math.max(worst, Math.abs(rig.errorSeconds()));
        }

        return worst;
    }

    /** The time is within its bound again as soon as the clock has slewed back. */
    private void assertStaysRefused(Rig.Source pulse) {
        rig.runBlind(2);
        for (int second = 0; second < 1200; second++) {
            rig.run(1);
            assertThat(pulse.verdict()).isEqualTo(Verdict.REFUSED);
            assertThat(Math.abs(rig.errorSeconds())).isLessThan(100e-6);
        }
    }
}
