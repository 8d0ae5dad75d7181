package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.DAY;
import static io.gnomon.bench.simulation.Scenes.HOUR;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.down;
import static io.gnomon.bench.simulation.Scenes.path;
import static io.gnomon.bench.simulation.Scenes.runHonestly;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static io.gnomon.bench.simulation.Scenes.status;
import static io.gnomon.bench.simulation.Scenes.verdict;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import java.time.Instant;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class StartTest {
    private final Scenes scenes = new Scenes();

    @ParameterizedTest
    @EnumSource
    void coldStartOnALanIsWithinAMillisecondInFifteenSeconds(DisciplineKind kind) {
        Simulation simulation =
                new Simulation(Reality.of(scenes.oscillator(1e-9), 3.7), Policy.DEFAULT.with(kind), Memory.NONE);
        add(simulation, 6, scenes.lan());
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
        runHonestly(simulation, 15);
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(simulation.errorSeconds()).isCloseTo(0, within(1e-3));
        assertThat(simulation.snapshot().lineage().stratum()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(doubles = {-490e-6, 490e-6})
    void theBoundHoldsFromTheFirstSecondOnTheWorstOscillator(double frequency) {
        for (DisciplineKind kind : DisciplineKind.values()) {
            Simulation simulation =
                    new Simulation(Reality.of(_ -> frequency, 0), Policy.DEFAULT.with(kind), Memory.NONE);
            add(simulation, 6, scenes.wan(), scenes.wan(), scenes.wan());
            runHonestly(simulation, 2 * HOUR);
            assertThat(status(simulation).frequency()).isCloseTo(frequency, within(15e-6));
        }
    }

    @Test
    void aStoredFrequencyFromAnotherMachineIsSoonOverruled() {
        Simulation simulation = new Simulation(scenes.world(), Policy.DEFAULT, new Memory(150e-6, 0));
        add(simulation, 4, scenes.lan());
        simulation.run(300);
        assertKeepsTime(simulation.run(600), 20e-6);
        assertThat(simulation.timekeeper().memory().frequency()).isCloseTo(-20e-6, within(0.2e-6));
    }

    @ParameterizedTest
    @ValueSource(ints = {-4, 0, 6})
    void aLiarThatAnswersFirstIsNeverFollowed(int poll) {
        Simulation simulation = simulate(Reality.of(scenes.oscillator(1e-9), -5 * HOUR));
        List<SourceFeed> feeds = add(
                simulation,
                poll,
                scenes.lan().wrongBy(_ -> 3),
                down(scenes.wan(), 0, 1.5),
                down(scenes.wan(), 0, 1.5),
                down(scenes.wan(), 0, 1.5));
        runHonestly(simulation, 8);
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(verdict(simulation, feeds.getFirst())).isEqualTo(Verdict.FALSETICKER);
    }

    @Test
    void aBusyMachineStillSynchronisesAtOnce() {
        Simulation simulation = simulate(scenes.world());
        for (int server = 0; server < 4; server++) {
            double error = server == 0 ? 0.5 : 0;
            DoubleSupplier stalls =
                    () -> scenes.random.nextExponential() * (scenes.random.nextInt(3) == 0 ? 8e-3 : 20e-6);
            add(simulation, -4, path(10e-6, stalls, stalls).wrongBy(_ -> error));
        }
        runHonestly(simulation, 2);
        assertKeepsTime(simulation.run(60), 100e-6);
    }

    @Test
    void deadSourcesDelayTheStartOnlyBriefly() {
        Simulation simulation = simulate(scenes.world());
        add(simulation, 6, scenes.lan(), down(scenes.lan(), 0, DAY), down(scenes.lan(), 0, DAY));
        runHonestly(simulation, 9);
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"2027-03-10T00:00:00Z", "2040-01-01T00:00:00Z", "2090-01-01T00:00:00Z"})
    void aHostThatBootsIn1970ServesTheRightEra(Instant start) {
        Simulation simulation = simulate(Reality.of(scenes.oscillator(1e-9), (double) -start.getEpochSecond())
                .startingAt(start));
        add(simulation, 4, scenes.lan());
        simulation.run(10);
        assertKeepsTime(simulation.run(600), 30e-6);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1970-01-02T00:00:00Z", "2025-12-31T23:00:00Z"})
    void sourcesThatAgreeOnADateBeforeTheProgramAreNotFollowed(Instant claimed) {
        Simulation simulation = simulate(scenes.world().startingAt(claimed));
        List<SourceFeed> feeds = add(simulation, 4, scenes.lan(), scenes.lan());
        simulation.run(60);
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
        assertThat(Scenes.verdict(simulation, feeds.getFirst())).isEqualTo(Verdict.IMPLAUSIBLE_DATE);
        assertThat(status(simulation).reason()).contains("before 2026");
    }

    @Test
    void theEraChangeOf2036PassesUnnoticed() {
        Simulation simulation = simulate(scenes.world().startingAt(Instant.parse("2036-02-07T06:00:00Z")));
        add(simulation, 4, scenes.lan(), scenes.lan());
        simulation.run(600);
        assertKeepsTime(simulation.run(HOUR), 5e-6);
        assertThat(status(simulation).steps()).isZero();
    }

    @Test
    void localStratumServesTheHostUntilASourceIsUsable() {
        Policy policy = Policy.DEFAULT.with(new Policy.Fallback(10, 0, 300));
        Simulation simulation = new Simulation(Reality.of(scenes.oscillator(1e-9), 5000), policy, Memory.NONE);
        add(simulation, 4, down(scenes.lan(), 0, 100));
        simulation.run(50);
        assertThat(simulation.snapshot().followsHost()).isTrue();
        assertThat(simulation.snapshot().lineage().stratum()).isEqualTo(10);
        assertThat(simulation.errorSeconds()).isCloseTo(5000, within(0.01));
        simulation.run(120);
        assertThat(simulation.snapshot().followsHost()).isFalse();
        assertKeepsTime(simulation.run(60), 50e-6);
    }

    @Test
    void aSnapshotExpiresWhenTheControlThreadStalls() {
        Simulation simulation = simulate(scenes.world());
        add(simulation, 4, scenes.lan());
        simulation.run(60);
        assertThat(simulation.snapshot().stateAt(simulation.localNanos() + 20_000_000_000L))
                .isEqualTo(ClockState.UNSYNCHRONISED);
    }
}
