package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.HOUR;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a pulse teaches of the servers' routes, and what that is worth once the pulse has gone. */
class AsymmetryTest {
    private static final int LOST = 3 * HOUR;

    private final Scenes scenes = new Scenes();
    private final Simulation simulation = simulate(scenes.world());

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void backupsAreCorrectedByWhatThePulseShowedAndTheBoundIsNoNarrowerForIt(boolean isPreferred) {
        device(isPreferred, 20e-6);
        List<SourceFeed> backups = add(simulation, 6, lopsided(_ -> 1e-3), lopsided(_ -> 2.5e-3), lopsided(_ -> 4e-3));
        simulation.run(LOST);
        assertThat(asymmetry(backups.getFirst())).isCloseTo(0.5e-3, within(50e-6));
        assertThat(asymmetry(backups.getLast())).isCloseTo(2e-3, within(50e-6));

        simulation.run(600);
        Score score = simulation.run(6 * HOUR);
        assertKeepsTime(score, 40e-6);
        assertThat(simulation.boundSeconds()).as("half the shortest round trip").isGreaterThan(5.5e-3);
    }

    @Test
    void aNewRouteIsNotCorrectedAsTheOldOneWas() {
        device(false, 20e-6);
        SourceFeed backup = add(simulation, 6, lopsided(seconds -> seconds < LOST + HOUR ? 4e-3 : 0))
                .getFirst();
        simulation.run(LOST + 2 * HOUR);
        assertThat(asymmetry(backup)).isNaN();
        // The old correction would put it 2 ms out.
        assertKeepsTime(simulation.run(HOUR), 300e-6);
    }

    @Test
    void aBackupWhoseRouteHasChangedDoesNotSpoilThoseThatAreKnown() {
        device(false, 20e-6);
        add(
                simulation,
                6,
                lopsided(seconds -> seconds < LOST + HOUR ? 4e-3 : 1e-3),
                lopsided(_ -> 3e-3),
                lopsided(_ -> 2e-3));
        simulation.run(LOST + 2 * HOUR);
        assertKeepsTime(simulation.run(HOUR), 60e-6);
    }

    @Test
    void sentencesTeachNothing() {
        device(true, 0.05);
        SourceFeed backup = add(simulation, 6, lopsided(_ -> 4e-3)).getFirst();
        simulation.run(LOST);
        assertThat(asymmetry(backup)).isNaN();
    }

    private void device(boolean isPreferred, double boundSeconds) {
        SourceOptions options = new SourceOptions(0, 0, isPreferred, false, false, 0);
        simulation.addDevice(
                SourceRole.REFERENCE_CLOCK,
                options,
                seconds -> seconds < LOST ? scenes.random.nextGaussian() * 1e-6 : Double.NaN,
                _ -> boundSeconds);
    }

    /** Requests take this much longer than replies. */
    private SimulatedServer lopsided(DoubleUnaryOperator excessSeconds) {
        return SimulatedServer.honest(
                seconds -> 5e-3 + excessSeconds.applyAsDouble(seconds) + scenes.random.nextExponential() * 200e-6,
                _ -> 5e-3 + scenes.random.nextExponential() * 200e-6);
    }

    private double asymmetry(SourceFeed feed) {
        return feed.estimate(simulation.localNanos()).asymmetrySeconds();
    }
}
