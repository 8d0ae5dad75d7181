package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.runHonestly;
import static io.gnomon.bench.simulation.Scenes.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Mixtures that nobody thought of, down to paths with no jitter at all. */
class RandomWorldTest {
    private static final int WORLDS = 10;

    static IntStream seeds() {
        return IntStream.range(0, WORLDS);
    }

    private static double anyScale(SplittableRandom random, double least, double most) {
        return random.nextInt(8) == 0 ? 0 : least * Math.pow(most / least, random.nextDouble());
    }

    private static DoubleUnaryOperator anyDirection(SplittableRandom random) {
        double[] floor = {anyScale(random, 1e-6, 0.2)};
        double jitter = anyScale(random, 1e-7, 0.02);
        double tail = random.nextDouble(2);
        double loss = anyScale(random, 0.01, 0.4);
        double rerouting = anyScale(random, 1e-4, 0.05);
        return _ -> {
            floor[0] = random.nextDouble() < rerouting ? anyScale(random, 1e-6, 0.2) : floor[0];
            return random.nextDouble() < loss
                    ? -1
                    : floor[0] + Math.min(0.2, jitter * Math.exp(tail * random.nextGaussian()));
        };
    }

    private static SourceFeed addAny(Simulation simulation, SplittableRandom random, DoubleUnaryOperator errorSeconds) {
        int poll = random.nextInt(-1, 6);
        SourceOptions options =
                new SourceOptions(poll, poll + random.nextInt(3), random.nextInt(8) == 0, false, false, 0);
        if (random.nextInt(4) > 0) {
            SimulatedServer server = SimulatedServer.honest(anyDirection(random), anyDirection(random));
            return simulation.add(server.wrongBy(errorSeconds), options, random.nextBoolean());
        }
        double bound = anyScale(random, 1e-8, 0.3);
        double bias = random.nextDouble(-0.5, 0.5) * bound;
        double outage = random.nextDouble(2000);
        return simulation.addDevice(
                random.nextInt(4) == 0 ? SourceRole.PULSE : SourceRole.REFERENCE_CLOCK,
                options,
                t -> Math.abs(t - outage) < 100
                        ? Double.NaN
                        : errorSeconds.applyAsDouble(t) + bias + random.nextDouble(-0.5, 0.5) * bound,
                _ -> bound);
    }

    private static Simulation anyWorld(SplittableRandom random, Policy policy) {
        double[] frequency = {random.nextDouble(-400e-6, 400e-6)};
        double wander = anyScale(random, 1e-12, 5e-8);
        Reality world = Reality.of(_ -> frequency[0] += random.nextGaussian() * wander, anyScale(random, 1e-3, 1e9));
        DisciplineKind kind = random.nextInt(4) == 0 ? DisciplineKind.RFC_5905 : DisciplineKind.ADAPTIVE;
        return new Simulation(world, policy.with(kind), Memory.NONE);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void withHonestSourcesTheClockSynchronisesAndItsBoundAlwaysHolds(int seed) {
        SplittableRandom random = new SplittableRandom(seed);
        Simulation simulation = anyWorld(random, Policy.DEFAULT);
        List<SourceFeed> feeds = new ArrayList<>();
        for (int change = 0; change < 5; change++) {
            if (feeds.size() > 1 && random.nextBoolean()) {
                feeds.remove(random.nextInt(feeds.size())).close(simulation.localNanos());
            }
            feeds.add(addAny(simulation, random, _ -> 0));
            runHonestly(simulation, random.nextInt(600));
        }
        // Any of those may be of no use, but with one server that is, the clock has no excuse.
        simulation.add(SimulatedServer.honest(_ -> 0.001, _ -> 0.002), SourceOptions.polling(2, 2), true);
        runHonestly(simulation, 120);
        assertThat(simulation.state()).as(status(simulation).reason()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void whateverTheSourcesSayTheClockOnlyJumpsByAReportedStep(int seed) {
        SplittableRandom random = new SplittableRandom(-1 - seed);
        Simulation simulation = anyWorld(random, Policy.DEFAULT.with(new Policy.Fallback(10, 0, 300)));
        assertThat(simulation.state()).as("served from the start").isEqualTo(ClockState.LOCAL);
        for (int count = random.nextInt(1, 4); count > 0; count--) {
            double[] lie = {0};
            double fickleness = anyScale(random, 1e-3, 1);
            addAny(
                    simulation,
                    random,
                    _ -> lie[0] = random.nextDouble() < fickleness
                            ? anyScale(random, 1e-6, 1e9) * random.nextDouble(-1, 1)
                            : lie[0]);
        }
        for (int second = 0; second < 1000; second++) {
            boolean wasFit = simulation.state().isFitToUse();
            long steps = status(simulation).steps();
            double before = simulation.errorSeconds();
            simulation.run(1);
            assertThat(simulation.boundSeconds()).isFinite();
            if (wasFit && status(simulation).steps() == steps) {
                assertThat(simulation.errorSeconds()).isCloseTo(before, within(0.007));
            }
        }
    }
}
