package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.sync.Rig.DAY;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.status.Warning;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The counter's rate: how far off it may be, how steady it is said to be, and how long its proof lasts. */
class StabilityTest {
    @ParameterizedTest
    @CsvSource({
        "1065e-6, 0.0002, ADAPTIVE",
        "0.07, 0.0002, ADAPTIVE",
        "-0.1, 0.04, ADAPTIVE",
        "0.1, 0.04, ADAPTIVE",
        "2000e-6, 0.04, ADAPTIVE",
        "1065e-6, 0.0002, RFC_5905",
        "-0.07, 0.02, RFC_5905"
    })
    void aCounterThatIsFarOffIsFollowedWithAWarning(double error, double roundTripSeconds, DisciplineKind kind) {
        Rig rig = new Rig(Policy.DEFAULT.with(kind));
        rig.frequencyError = error;
        rig.server(roundTripSeconds, 6);
        rig.run(HOUR);
        assertThat(rig.widestBound(HOUR)).isLessThan(kind == DisciplineKind.ADAPTIVE ? roundTripSeconds + 0.002 : 0.05);
        rig.assertSynchronisedWithin(kind == DisciplineKind.ADAPTIVE ? roundTripSeconds / 20 : 0.01);
        assertThat(rig.timekeeper.warnings())
                .singleElement()
                .matches(warning -> warning.text().contains(error > 0 ? "ppm fast" : "ppm slow"));
    }

    @Test
    void aReferenceClockIsFollowedOnSuchACounterToo() {
        Rig rig = new Rig();
        rig.frequencyError = 0.07;
        rig.device(SourceRole.REFERENCE_CLOCK, 20e-6);
        rig.run(120);
        assertThat(rig.widestBound(600)).isLessThan(100e-6);
    }

    @Test
    void aCounterThatChangesItsRateForGoodIsFollowedAgain() {
        Rig rig = new Rig();
        rig.server(0.001, 6);
        rig.run(HOUR);
        rig.frequencyError = 0.03;
        rig.runBlind(900);
        assertThat(rig.widestBound(HOUR)).isLessThan(0.005);
    }

    @Test
    void aSteadyOscillatorHasTheBoundOfItsPulseAndKeepsItInHoldover() {
        Rig rig = new Rig(Policy.DEFAULT.withStability(0.01e-6));
        Rig.Source pulse = rig.device(SourceRole.REFERENCE_CLOCK, 1e-6);
        pulse.errorSeconds = () -> rig.random.nextGaussian() * 0.2e-6;
        rig.run(60);
        assertThat(rig.widestBound(2 * HOUR)).isLessThan(31e-6);
        pulse.isSilent = true;
        rig.run(DAY);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(rig.boundSeconds()).isBetween(0.01e-6 * DAY, 1.5e-3);
        assertThat(rig.timekeeper.warnings()).isEmpty();
    }

    @Test
    void aStabilityThatTheSamplesRefuteIsWarnedOfAndNotUsed() {
        Rig rig = new Rig(Policy.DEFAULT.withStability(0.01e-6));
        rig.server(2e-6, 0);
        rig.run(HOUR);
        rig.frequencyError += 0.5e-6;
        rig.run(HOUR);
        assertThat(rig.timekeeper.warnings()).extracting(Warning::setting).containsExactly("clock.stability-ppm");
        assertThat(rig.snapshot().lineage().dispersionRate()).isBetween(15e-6, 17e-6);

        rig.timekeeper.reconfigure(Policy.DEFAULT.withStability(1e-6), rig.localNanos);
        rig.run(HOUR);
        assertThat(rig.timekeeper.warnings()).isEmpty();
        assertThat(rig.snapshot().lineage().dispersionRate()).isBetween(1e-6, 2e-6);
    }

    @Test
    void aJumpRefutesNoStability() {
        Rig rig = new Rig(Policy.DEFAULT.withStability(0.01e-6));
        rig.device(SourceRole.REFERENCE_CLOCK, 1e-6);
        rig.servers(4, 0.001, 0.002);
        rig.run(HOUR);
        rig.pause(0.05);
        rig.runBlind(600);
        rig.assertSynchronisedWithin(5e-6);
        assertThat(rig.timekeeper.warnings()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theProvedRateSurvivesARestartButNoReboot(boolean isReboot) {
        Rig rig = new Rig();
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(6 * HOUR);
        rig.restart(Policy.DEFAULT, isReboot);
        rig.frequencyError += isReboot ? 100e-6 : 0;
        rig.run(30);
        servers.forEach(server -> server.isSilent = true);
        rig.run(23 * HOUR);
        assertThat(rig.state()).isEqualTo(isReboot ? ClockState.UNSYNCHRONISED : ClockState.HOLDOVER);
    }

    @Test
    void aLongFirstPollDoesNotOutlastTheRateOfTheFirstBurst() {
        Rig rig = new Rig();
        rig.servers(10, 0.04, 0.06, 0.08);
        rig.run(10);
        assertThat(rig.widestBound(2 * HOUR)).isLessThan(1.2);
    }

    @Test
    void aNearServersRepliesDoNotHaveTheOthersAskedOverAndOver() {
        Rig rig = new Rig();
        rig.server(0.0002, 0);
        List<Rig.Source> distant = rig.servers(10, 0.4, 0.4);
        rig.run(10);
        distant.forEach(server -> server.isSilent = true);
        rig.run(160);
        assertThat(distant.getFirst().pollRequests).isBetween(1, 12);
    }

    @Test
    void liarsWhoTakeTurnsDoNotBendTheRate() {
        Rig rig = new Rig();
        List<Rig.Source> servers = rig.servers(6, 0.001, 0.001, 0.8);
        long start = rig.continuousNanos;
        servers.get(0).errorSeconds =
                () -> Math.min(0, 40e-6 * (nanosToSeconds(rig.continuousNanos - start) - 2 * HOUR));
        servers.get(1).roundTripSeconds = 0.8;
        rig.run(2 * HOUR + 600);
        rig.stepHost(1);
        servers.get(0).roundTripSeconds = 0.8;
        rig.run(600);
        long turn = rig.continuousNanos;
        servers.get(1).roundTripSeconds = 0.001;
        servers.get(1).errorSeconds = () -> 40e-6 * nanosToSeconds(rig.continuousNanos - turn);
        rig.run(70 * 60);
        servers.forEach(server -> server.isSilent = true);
        rig.run(HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        rig.run(DAY);
    }
}
