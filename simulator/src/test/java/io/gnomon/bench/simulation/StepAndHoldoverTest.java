package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.DAY;
import static io.gnomon.bench.simulation.Scenes.HOUR;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.down;
import static io.gnomon.bench.simulation.Scenes.runHonestly;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static io.gnomon.bench.simulation.Scenes.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.sync.ClockEvent;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.wire.Leap;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class StepAndHoldoverTest {
    private final Scenes scenes = new Scenes();
    private final Simulation simulation = simulate(scenes.world());

    @Test
    void aDayOfHoldoverCoastsWithAGrowingBoundAndThenEnds() {
        add(simulation, 6, down(scenes.lan(), 2 * HOUR, 3 * HOUR + DAY));
        simulation.run(2 * HOUR + 900);
        assertThat(simulation.state()).isEqualTo(ClockState.HOLDOVER);
        double early = simulation.boundSeconds();
        assertKeepsTime(simulation.run(DAY - 900), 30e-3);
        assertThat(simulation.boundSeconds()).isGreaterThan(50 * early);
        simulation.run(1200);
        assertThat(simulation.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        assertThat(simulation.snapshot().leapAt(simulation.localNanos())).isEqualTo(Leap.UNSYNCHRONISED);
        runHonestly(simulation, HOUR);
        assertKeepsTime(simulation.run(600), 30e-6);
    }

    @Test
    void aStepOfTheHostClockChangesNothing() {
        add(simulation, 4, scenes.lan());
        simulation.run(900);
        simulation.stepHostClock(-DAY);
        assertKeepsTime(simulation.run(600), 5e-6);
        assertThat(status(simulation).steps()).isZero();
    }

    @Test
    void afterASuspendTheTimeIsUnknownUntilTheSourcesTellIt() {
        add(simulation, 4, scenes.lan());
        simulation.run(900);
        simulation.suspend(5 * HOUR);
        assertThat(simulation.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        runHonestly(simulation, 40);
        assertKeepsTime(simulation.run(600), 30e-6);
    }

    @ParameterizedTest
    @EnumSource
    void aStepNeedsAMajorityThatPersists(DisciplineKind kind) {
        simulation.timekeeper().reconfigure(Policy.DEFAULT.with(kind), simulation.localNanos());
        for (int server = 0; server < 3; server++) {
            add(simulation, 2, scenes.lan().wrongBy(t -> (t > 1000 && t < 1040) || t > 2000 ? -0.7 : 0));
        }
        simulation.run(990);
        assertKeepsTime(simulation.run(1000), 5e-3);
        simulation.run(50);
        assertThat(status(simulation).steps()).isZero();
        assertThat(simulation.boundSeconds()).isGreaterThan(simulation.errorSeconds() + 0.7);
        simulation.run(100);
        assertThat(status(simulation).steps()).isOne();
        assertThat(simulation.errorSeconds()).isCloseTo(-0.7, within(1e-3));
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @Test
    void aStepBeyondTheLimitIsRefusedAndReportedOnce() {
        add(simulation, 4, scenes.lan().wrongBy(t -> t > 900 && t < 2000 ? 5000 : 0));
        simulation.run(1900);
        assertThat(simulation.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        assertThat(simulation.errorSeconds()).isCloseTo(0, within(1e-3));
        assertThat(status(simulation).refusedSteps()).isOne();
        assertThat(simulation.events())
                .filteredOn(ClockEvent.StepRefused.class::isInstance)
                .hasSize(1);
        simulation.run(200);
        assertKeepsTime(simulation.run(300), 30e-6);
    }

    @Test
    void anUnnoticedPauseIsMadeGoodOnceTheHostClockSecondsIt() {
        add(simulation, 4, scenes.lan());
        simulation.run(900);
        simulation.pause(5 * HOUR);
        simulation.run(300);
        assertThat(simulation.state()).isEqualTo(ClockState.UNSYNCHRONISED);
        simulation.stepHostClock(5 * HOUR);
        simulation.run(10);
        assertKeepsTime(simulation.run(600), 30e-6);
    }

    @Test
    void oneWildReplyMovesNothing() {
        add(simulation, 4, scenes.lan().wrongBy(t -> t > 900 && t < 916 ? 5000 : 0));
        simulation.run(800);
        assertKeepsTime(simulation.run(400), 5e-6);
    }

    @ParameterizedTest
    @ValueSource(doubles = {-0.1, -0.002, 0.0002})
    void aSmallChangeIsSlewedAndTheClockNeverRunsBackwards(double change) {
        add(simulation, 4, scenes.lan().wrongBy(t -> t > 900 ? change : 0));
        simulation.run(800);
        List<ClockSnapshot> snapshots = new ArrayList<>();
        simulation.timekeeper().publishTo(snapshots::add);
        simulation.run(600);
        for (int index = 1; index < snapshots.size(); index++) {
            ClockSnapshot next = snapshots.get(index);
            long anchor = next.timeline().anchorLocalNanos();
            assertThat(next.timeNanos(anchor))
                    .isEqualTo(snapshots.get(index - 1).timeNanos(anchor));
            assertThat(Math.abs(next.timeline().slewRate())).isLessThanOrEqualTo(5000e-6);
        }
        assertThat(simulation.errorSeconds()).isCloseTo(change, within(20e-6));
        assertThat(status(simulation).steps()).isZero();
    }
}
