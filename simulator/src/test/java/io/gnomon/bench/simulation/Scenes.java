package io.gnomon.bench.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;

/** Seeded oscillators and paths for the tests. */
final class Scenes {
    static final int HOUR = 3600;
    static final int DAY = 86_400;

    final SplittableRandom random = new SplittableRandom(5905);

    /** 20 ppm fast, with a random walk of this size each second. */
    IntToDoubleFunction oscillator(double wander) {
        double[] frequency = {20e-6};
        return _ -> frequency[0] += random.nextGaussian() * wander;
    }

    Reality world() {
        return Reality.of(oscillator(1e-9), 0.02);
    }

    static Simulation simulate(Reality world) {
        return new Simulation(world, Policy.DEFAULT, Memory.NONE);
    }

    static SimulatedServer path(double floorSeconds, DoubleSupplier out, DoubleSupplier back) {
        return SimulatedServer.honest(_ -> floorSeconds + out.getAsDouble(), _ -> floorSeconds + back.getAsDouble());
    }

    DoubleSupplier queue(double meanSeconds) {
        return () -> random.nextExponential() * meanSeconds;
    }

    SimulatedServer lan() {
        return path(50e-6, queue(10e-6), queue(10e-6));
    }

    SimulatedServer wan() {
        return path(random.nextDouble(3e-3, 20e-3), queue(500e-6), queue(500e-6));
    }

    /** The server answers nothing between these times. */
    static SimulatedServer down(SimulatedServer server, double fromSeconds, double toSeconds) {
        return new SimulatedServer(
                t -> t >= fromSeconds && t < toSeconds
                        ? -1
                        : server.outSeconds().applyAsDouble(t),
                server.backSeconds(),
                server.errorSeconds(),
                server.leap());
    }

    static List<SourceFeed> add(Simulation simulation, int poll, SimulatedServer... servers) {
        return Stream.of(servers)
                .map(server -> simulation.add(server, SourceOptions.polling(poll, poll), true))
                .toList();
    }

    static Verdict verdict(Simulation simulation, SourceFeed feed) {
        return feed.estimate(simulation.localNanos()).verdict();
    }

    static ClockStatus status(Simulation simulation) {
        return simulation.timekeeper().status(simulation.localNanos());
    }

    /** Runs, and checks at each second that the clock is within its bound or does not claim to be right. */
    static void runHonestly(Simulation simulation, int seconds) {
        for (int second = 0; second < seconds; second++) {
            simulation.run(1);
            if (simulation.state().isFitToUse() && Math.abs(simulation.errorSeconds()) > simulation.boundSeconds()) {
                throw new AssertionError("wrong by %s s with a bound of %s s after %d s"
                        .formatted(simulation.errorSeconds(), simulation.boundSeconds(), second));
            }
        }
    }

    static void assertKeepsTime(Score score, double rmsSeconds) {
        assertThat(score.boundHeld()).as("bound held").isEqualTo(1);
        assertThat(score.rmsSeconds()).as("RMS error").isLessThan(rmsSeconds);
    }
}
