package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.HOUR;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.path;
import static io.gnomon.bench.simulation.Scenes.runHonestly;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each limit is a small share of the path's jitter, which no one sample could give. */
class PathTest {
    private final Scenes scenes = new Scenes();

    private Score settle(Reality world, int poll, SimulatedServer... servers) {
        Simulation simulation = simulate(world);
        add(simulation, poll, servers);
        simulation.run(2 * HOUR);
        return simulation.run(4 * HOUR);
    }

    @Test
    void gaussianJitterHasNoFloor() {
        DoubleSupplier jitter = () -> scenes.random.nextGaussian() * 500e-6;
        assertKeepsTime(settle(scenes.world(), 5, path(10e-3, jitter, jitter)), 100e-6);
    }

    @Test
    void uniformJitter() {
        DoubleSupplier jitter = () -> scenes.random.nextDouble(2e-3);
        assertKeepsTime(settle(scenes.world(), 5, path(10e-3, jitter, jitter)), 90e-6);
    }

    @Test
    void jitterOnOneSideLeavesNoBias() {
        assertKeepsTime(settle(scenes.world(), 5, path(10e-3, scenes.queue(2e-3), scenes.queue(30e-6))), 30e-6);
    }

    @Test
    void asymmetricRoutesAverageOutAndStayWithinTheBound() {
        SimulatedServer longOut = path(8e-3, () -> 2e-3 + scenes.random.nextExponential() * 2e-4, scenes.queue(2e-4));
        SimulatedServer longBack = path(8e-3, scenes.queue(2e-4), () -> 2e-3 + scenes.random.nextExponential() * 2e-4);
        assertKeepsTime(settle(scenes.world(), 6, longOut, longBack), 60e-6);
        Score alone = settle(scenes.world(), 6, longOut);
        assertKeepsTime(alone, 1.05e-3);
    }

    @Test
    void aSpellOfCongestionIsNotTakenForANewRoute() {
        SimulatedServer server = SimulatedServer.honest(
                _ -> 5e-3 + scenes.random.nextExponential() * 3e-4,
                t -> 5e-3
                        + scenes.random.nextExponential() * 3e-4
                        + (t % 7200 > 5400 ? scenes.random.nextDouble(5e-3, 80e-3) : 0));
        assertKeepsTime(settle(scenes.world(), 6, server), 60e-6);
    }

    @Test
    void queuesThatStandForMinutesInEitherDirectionMoveNothing() {
        SimulatedServer server = SimulatedServer.honest(standingQueues(), standingQueues());
        assertKeepsTime(settle(scenes.world(), 4, server), 40e-6);
    }

    private DoubleUnaryOperator standingQueues() {
        double[] depth = {0};
        return _ -> {
            if (scenes.random.nextDouble() < (depth[0] > 0 ? 0.05 : 0.01)) {
                depth[0] = depth[0] > 0 ? 0 : scenes.random.nextDouble(2e-3, 30e-3);
            }
            return 5e-3 + scenes.random.nextExponential() * 3e-4 + depth[0] * scenes.random.nextDouble(0.7, 1.3);
        };
    }

    @ParameterizedTest
    @CsvSource({"0.008, 0.008", "0.004, 0", "-0.003, -0.003"})
    void aNewRouteMovesNothing(double outChange, double backChange) {
        SimulatedServer server = SimulatedServer.honest(
                t -> 5e-3 + scenes.random.nextExponential() * 2e-4 + (t > 3 * HOUR && t < 4 * HOUR ? outChange : 0),
                t -> 5e-3 + scenes.random.nextExponential() * 2e-4 + (t > 3 * HOUR && t < 4 * HOUR ? backChange : 0));
        assertKeepsTime(settle(scenes.world(), 5, server), 60e-6);
    }

    @Test
    void frequencyJumpsAreCaughtWithinAFewPolls() {
        IntToDoubleFunction walk = scenes.oscillator(5e-10);
        Reality world = Reality.of(second -> walk.applyAsDouble(second) + second / 5000 % 2 * 2e-6, 0);
        Score score = settle(world, 4, scenes.lan(), scenes.lan());
        assertKeepsTime(score, 5e-6);
        assertThat(score.maxSeconds()).isLessThan(4 * 16 * 2e-6);
    }

    @Test
    void theDefaultBeatsTheBaselineWithANarrowerBound() {
        Map<DisciplineKind, Score> scores = new EnumMap<>(DisciplineKind.class);
        for (DisciplineKind kind : DisciplineKind.values()) {
            Scenes same = new Scenes();
            Simulation simulation = new Simulation(same.world(), Policy.DEFAULT.with(kind), Memory.NONE);
            add(simulation, 4, same.wan(), same.wan(), same.wan(), same.wan());
            simulation.run(4 * HOUR);
            scores.put(kind, simulation.run(2 * HOUR));
        }
        Score baseline = scores.get(DisciplineKind.RFC_5905);
        assertKeepsTime(baseline, 500e-6);
        assertKeepsTime(scores.get(DisciplineKind.ADAPTIVE), baseline.rmsSeconds() / 2);
        assertThat(scores.get(DisciplineKind.ADAPTIVE).meanBoundSeconds()).isLessThan(baseline.meanBoundSeconds());
    }

    @ParameterizedTest
    @EnumSource
    void thePollIntervalGrowsOnAQuietClockAndStaysWithinItsLimits(DisciplineKind kind) {
        Simulation simulation =
                new Simulation(Reality.of(scenes.oscillator(1e-10), 0), Policy.DEFAULT.with(kind), Memory.NONE);
        SourceFeed feed = simulation.add(scenes.wan(), SourceOptions.polling(4, 7), true);
        assertThat(feed.poll()).isEqualTo(4);
        runHonestly(simulation, 12 * HOUR);
        assertThat(feed.poll()).isBetween(kind == DisciplineKind.ADAPTIVE ? 7 : 6, 7);
    }

    @Test
    void thePollIntervalStaysShortOnARestlessClock() {
        Simulation simulation = simulate(Reality.of(scenes.oscillator(3e-8), 0));
        SourceFeed feed = simulation.add(scenes.lan(), SourceOptions.polling(4, 10), true);
        runHonestly(simulation, 2 * HOUR);
        assertThat(feed.poll()).isEqualTo(4);
    }

    @Test
    void theSameInputsGiveTheSameRun() {
        double[] results = new double[2];
        for (int run = 0; run < 2; run++) {
            Scenes same = new Scenes();
            Simulation simulation = simulate(same.world());
            add(simulation, 4, same.wan(), same.wan());
            simulation.run(60);
            results[run] = simulation.run(HOUR).rmsSeconds();
        }
        assertThat(results[1]).isEqualTo(results[0]);
    }
}
