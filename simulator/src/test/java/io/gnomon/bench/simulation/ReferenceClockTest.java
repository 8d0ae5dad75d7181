package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.DAY;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.down;
import static io.gnomon.bench.simulation.Scenes.runHonestly;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static io.gnomon.bench.simulation.Scenes.verdict;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReferenceClockTest {
    private static final SourceOptions OPTIONS = SourceOptions.polling(0, 4);

    private final Scenes scenes = new Scenes();
    private final Simulation simulation = simulate(scenes.world());

    private double jitter() {
        return scenes.random.nextGaussian() * 1e-6;
    }

    private SourceFeed addClock(DoubleUnaryOperator errorSeconds) {
        return simulation.addDevice(SourceRole.REFERENCE_CLOCK, OPTIONS, errorSeconds, _ -> 2e-6);
    }

    private int stratum() {
        return simulation.snapshot().lineage().stratum();
    }

    @Test
    void reachesStratumOneInThreeSamples() {
        addClock(_ -> jitter());
        runHonestly(simulation, 3);
        assertThat(stratum()).isOne();
        simulation.run(120);
        Score score = simulation.run(600);
        assertKeepsTime(score, 0.5e-6);
        assertThat(score.meanBoundSeconds()).isLessThan(100e-6);
    }

    @ParameterizedTest
    @ValueSource(doubles = {50e-6, 0.3, -1})
    void aStrayPulseIsCountedAndMovesNothing(double size) {
        SourceFeed feed = addClock(t -> jitter() + ((int) t % 100 == 99 ? size : 0));
        simulation.run(90);
        Score score = simulation.run(500);
        assertKeepsTime(score, 1e-6);
        assertThat(score.maxSeconds()).isLessThan(3e-6);
        assertThat(feed.estimate(simulation.localNanos()).outliers()).isBetween(3L, 8L);
    }

    @Test
    void givesWayToServersAndComesBack() {
        addClock(t -> t > 900 && t < 1500 ? Double.NaN : jitter());
        add(simulation, 4, scenes.wan(), scenes.wan());
        simulation.run(20);
        assertKeepsTime(simulation.run(870), 1e-6);
        assertThat(stratum()).isOne();
        assertKeepsTime(simulation.run(600), 100e-6);
        assertThat(stratum()).isEqualTo(2);
        runHonestly(simulation, 20);
        assertThat(stratum()).isOne();
        assertKeepsTime(simulation.run(300), 2e-6);
    }

    @Test
    void isOutvotedByServers() {
        SourceFeed feed = addClock(_ -> jitter() + 2);
        add(simulation, 4, scenes.wan(), scenes.wan(), scenes.wan());
        runHonestly(simulation, 300);
        assertThat(verdict(simulation, feed)).isEqualTo(Verdict.FALSETICKER);
        assertThat(stratum()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(doubles = {-0.06, -0.3})
    void switchesBetweenSentencesAndPulses(double sentenceBias) {
        DoubleUnaryOperator bound = t -> t < 100 || (t > 1000 && t < 1300) ? 0.5 : 2e-6;
        simulation.addDevice(
                SourceRole.REFERENCE_CLOCK,
                OPTIONS,
                t -> bound.applyAsDouble(t) > 0.1 ? sentenceBias + 2000 * jitter() : jitter(),
                bound);
        runHonestly(simulation, 130);
        assertKeepsTime(simulation.run(860), 2e-6);
        assertKeepsTime(simulation.run(330), 3e-3);
        assertKeepsTime(simulation.run(300), 2e-6);
    }

    @Test
    void sentencesDoNotSpoilTheTimeFromServers() {
        simulation.addDevice(SourceRole.REFERENCE_CLOCK, OPTIONS, _ -> -0.2 + 1000 * jitter(), _ -> 0.5);
        add(simulation, 4, scenes.wan());
        runHonestly(simulation, 600);
        assertKeepsTime(simulation.run(600), 200e-6);
    }

    @Test
    void aPulseAloneCannotTellTheSecond() {
        simulation.addDevice(SourceRole.PULSE, OPTIONS, _ -> jitter(), _ -> 2e-6);
        simulation.run(100);
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
    }

    @Test
    void aPulseRefinesTheTimeOfServersAndKeepsItWhenTheyGo() {
        simulation.addDevice(SourceRole.PULSE, OPTIONS, _ -> jitter(), _ -> 2e-6);
        add(simulation, 4, down(scenes.wan(), 600, DAY));
        runHonestly(simulation, 60);
        assertKeepsTime(simulation.run(1200), 1e-6);
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(stratum()).isOne();
    }
}
