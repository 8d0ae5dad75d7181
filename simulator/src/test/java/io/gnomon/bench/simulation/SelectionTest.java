package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.DAY;
import static io.gnomon.bench.simulation.Scenes.HOUR;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.down;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static io.gnomon.bench.simulation.Scenes.status;
import static io.gnomon.bench.simulation.Scenes.verdict;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.sync.ClockEvent;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SelectionTest {
    private final Scenes scenes = new Scenes();
    private final Simulation simulation = simulate(scenes.world());

    @ParameterizedTest
    @EnumSource
    void twoAgainstTwoIsNoMajority(DisciplineKind kind) {
        simulation.timekeeper().reconfigure(Policy.DEFAULT.with(kind), simulation.localNanos());
        List<SourceFeed> feeds = add(
                simulation,
                4,
                scenes.lan(),
                scenes.wan(),
                scenes.lan().wrongBy(_ -> 4),
                scenes.wan().wrongBy(_ -> 4));
        simulation.run(600);
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
        assertThat(simulation.events()).isEmpty();
        assertThat(feeds).allMatch(feed -> verdict(simulation, feed) == Verdict.NO_MAJORITY);
    }

    @Test
    void whenTwoOfFourJumpAwayTheClockCoasts() {
        add(simulation, 4, scenes.lan(), scenes.lan());
        add(
                simulation,
                4,
                scenes.lan().wrongBy(t -> t > HOUR ? 0.4 : 0),
                scenes.lan().wrongBy(t -> t > HOUR ? 0.4 : 0));
        simulation.run(HOUR);
        assertKeepsTime(simulation.run(600), 50e-6);
        assertThat(simulation.state()).isEqualTo(ClockState.HOLDOVER);
    }

    @Test
    void aFalsetickerThatOutlivesTheOthersIsStillNotFollowed() {
        List<SourceFeed> feeds = add(
                simulation,
                4,
                scenes.lan().wrongBy(_ -> 0.08),
                down(scenes.lan(), HOUR, DAY),
                down(scenes.lan(), HOUR, DAY));
        simulation.run(HOUR);
        assertKeepsTime(simulation.run(900), 50e-6);
        assertThat(verdict(simulation, feeds.getFirst())).isEqualTo(Verdict.FALSETICKER);
        assertThat(simulation.events())
                .filteredOn(ClockEvent.FalsetickerFound.class::isInstance)
                .hasSize(1);
    }

    @Test
    void aSmallLieOnALanDoesNotEnterTheAverage() {
        add(simulation, 6, scenes.lan().wrongBy(_ -> 400e-6), scenes.lan(), scenes.lan());
        simulation.run(HOUR);
        assertKeepsTime(simulation.run(HOUR), 10e-6);
    }

    @Test
    void theBoundCoversALieTooSmallToOutvote() {
        add(simulation, 6, scenes.lan().wrongBy(_ -> 1.5e-3), scenes.wan(), scenes.wan());
        simulation.run(60);
        assertThat(simulation.run(HOUR).boundHeld()).isEqualTo(1);
    }

    @Test
    void minSourcesHoldsBackUntilEnoughAgree() {
        simulation.timekeeper().reconfigure(Policy.DEFAULT.withMinSources(2), simulation.localNanos());
        add(simulation, 4, scenes.lan(), down(scenes.lan(), 0, 300));
        simulation.run(290);
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
        assertThat(status(simulation).reason()).contains("min-sources");
        simulation.run(100);
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @Test
    void preferNoSelectAndOffsetAreObeyed() {
        SourceFeed near = add(simulation, 4, scenes.lan()).getFirst();
        SourceFeed preferred = simulation.add(
                scenes.wan().wrongBy(_ -> 0.25), new SourceOptions(4, 4, true, false, false, -250_000_000), true);
        SourceFeed watched =
                simulation.add(scenes.lan().wrongBy(_ -> 7), new SourceOptions(4, 4, false, true, false, 0), true);
        simulation.run(600);
        assertKeepsTime(simulation.run(600), 200e-6);
        assertThat(verdict(simulation, preferred)).isEqualTo(Verdict.SELECTED);
        assertThat(verdict(simulation, near)).isEqualTo(Verdict.SPARE);
        assertThat(verdict(simulation, watched)).isEqualTo(Verdict.NO_SELECT);
        assertThat(watched.estimate(simulation.localNanos()).offsetSeconds()).isCloseTo(7, within(1e-3));
    }

    @Test
    void noMajorityIsFollowedWithoutARequiredSource() {
        add(simulation, 4, scenes.lan().wrongBy(_ -> 3), scenes.lan().wrongBy(_ -> 3));
        simulation.add(scenes.lan(), new SourceOptions(4, 4, false, false, true, 0), true);
        simulation.run(300);
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
        assertThat(status(simulation).reason()).contains("require");

        add(simulation, 4, scenes.lan(), scenes.lan());
        simulation.run(60);
        assertKeepsTime(simulation.run(300), 100e-6);
    }

    @Test
    void aRequiredSourceThatIsSilentIsNotDoneWithout() {
        add(simulation, 4, scenes.lan(), scenes.lan());
        SourceFeed silent = simulation
                .timekeeper()
                .register("silent", SourceRole.NETWORK, new SourceOptions(4, 4, false, false, true, 0));
        simulation.run(300);
        assertThat(simulation.state()).isEqualTo(ClockState.STARTING);
        silent.close(simulation.localNanos());
        assertThat(simulation.state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @Test
    void preferDoesNotSaveAFalseticker() {
        add(simulation, 4, scenes.lan(), scenes.lan());
        simulation.add(scenes.lan().wrongBy(_ -> 0.05), new SourceOptions(4, 4, true, false, false, 0), true);
        simulation.run(10);
        assertKeepsTime(simulation.run(600), 30e-6);
    }

    @Test
    void sourcesAndDisciplinesChangeWithoutLosingSynchronisation() {
        SourceFeed first = add(simulation, 4, scenes.lan()).getFirst();
        simulation.run(900);
        add(simulation, 4, scenes.lan());
        assertKeepsTime(simulation.run(20), 20e-6);
        first.close(simulation.localNanos());
        for (DisciplineKind kind : List.of(DisciplineKind.ADAPTIVE, DisciplineKind.RFC_5905, DisciplineKind.ADAPTIVE)) {
            simulation.timekeeper().reconfigure(Policy.DEFAULT.with(kind), simulation.localNanos());
            assertKeepsTime(simulation.run(300), 30e-6);
        }
        assertThat(simulation.events())
                .filteredOn(ClockEvent.StateChanged.class::isInstance)
                .hasSize(1);
    }
}
