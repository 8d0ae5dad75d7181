package io.gnomon.bench.simulation;

import static io.gnomon.bench.simulation.Scenes.DAY;
import static io.gnomon.bench.simulation.Scenes.HOUR;
import static io.gnomon.bench.simulation.Scenes.add;
import static io.gnomon.bench.simulation.Scenes.assertKeepsTime;
import static io.gnomon.bench.simulation.Scenes.down;
import static io.gnomon.bench.simulation.Scenes.simulate;
import static io.gnomon.bench.simulation.Scenes.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.sync.ClockEvent;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.wire.Leap;
import io.gnomon.testkit.LeapSecondsList;
import java.text.ParseException;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LeapSecondTest {
    private static final Instant MIDNIGHT = Instant.parse("2028-01-01T00:00:00Z");
    private static final long MIDNIGHT_NANOS = MIDNIGHT.getEpochSecond() * 1_000_000_000L;

    private final Scenes scenes = new Scenes();

    private Simulation startingBefore(int secondsBefore, int leap) {
        // Off the whole second, so that no reading falls on the jump itself.
        Instant start = MIDNIGHT.minusSeconds(secondsBefore).plusMillis(250);
        return simulate(scenes.world().startingAt(start).with(new LeapSecond(MIDNIGHT_NANOS, leap)));
    }

    private SimulatedServer announcing(int leap, int untilSeconds) {
        return scenes.lan().announcing(t -> t >= untilSeconds ? Leap.NONE : leap > 0 ? Leap.INSERT : Leap.DELETE);
    }

    private static Leap indicator(Simulation simulation) {
        return simulation.snapshot().leapAt(simulation.localNanos());
    }

    private static LeapTable table(int leap) throws ParseException {
        return LeapTable.parse(LeapSecondsList.with(MIDNIGHT, leap));
    }

    @ParameterizedTest
    @CsvSource({"1, ADAPTIVE", "-1, ADAPTIVE", "1, RFC_5905", "-1, RFC_5905"})
    void aLeapAnnouncedByAMajorityIsAppliedExactly(int leap, DisciplineKind kind) {
        Simulation simulation = startingBefore(2 * HOUR, leap);
        simulation.timekeeper().reconfigure(Policy.DEFAULT.with(kind), simulation.localNanos());
        // One server announces nothing, and one is three seconds late with the leap.
        SimulatedServer late = announcing(leap, 2 * HOUR + 60).wrongBy(t -> Math.abs(t - 2 * HOUR - 1) < 2 ? leap : 0);
        add(simulation, 1, announcing(leap, 2 * HOUR), late, scenes.lan());
        simulation.run(2 * HOUR - 60);
        assertThat(indicator(simulation)).isEqualTo(leap > 0 ? Leap.INSERT : Leap.DELETE);
        Score score = simulation.run(600);
        assertThat(score.maxSeconds()).isLessThan(20e-6);
        assertThat(score.boundHeld()).isEqualTo(1);
        assertThat(indicator(simulation)).isEqualTo(Leap.NONE);
        assertThat(simulation.events())
                .filteredOn(ClockEvent.StateChanged.class::isInstance)
                .hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, -1})
    void theListAloneAnnouncesOnTheLastDayAndTheSmearRunsFromNoonToNoon(int leap) throws Exception {
        Simulation simulation = startingBefore(DAY + HOUR, leap);
        simulation.timekeeper().useLeapTable(table(leap));
        add(simulation, 7, scenes.lan());
        simulation.run(HOUR - 1);
        assertThat(indicator(simulation)).isEqualTo(Leap.NONE);
        simulation.run(2);
        assertThat(indicator(simulation)).isNotEqualTo(Leap.NONE);
        assertThat(status(simulation).taiOffsetSeconds()).isEqualTo(37);
        long previous = simulation.snapshot().smearedTimeNanos(simulation.localNanos());
        for (int minute = 0; minute < 37 * 60; minute++) {
            assertThat(simulation.run(60).maxSeconds()).isLessThan(200e-6);
            long smeared = simulation.snapshot().smearedTimeNanos(simulation.localNanos());
            boolean isSmearing = minute >= 12 * 60 && minute < 36 * 60;
            assertThat((smeared - previous) * 1e-9)
                    .isCloseTo(60 - (isSmearing ? leap * 60.0 / DAY : 0), within(200e-6));
            previous = smeared;
        }
        assertThat(previous).isEqualTo(simulation.snapshot().timeNanos(simulation.localNanos()));
        assertThat(status(simulation).taiOffsetSeconds()).isEqualTo(37 + leap);
    }

    @Test
    void aServerStartedAfterTheLeapJoinsTheSmear() throws Exception {
        Simulation simulation = startingBefore(-6 * HOUR, 1);
        simulation.timekeeper().useLeapTable(table(1));
        add(simulation, 4, scenes.lan());
        // Its server may be smearing, and samples that are a second wide take a while to prove a rate.
        simulation.run(60);
        assertKeepsTime(simulation.run(60), 50e-6);
        long smeared = simulation.snapshot().smearedTimeNanos(simulation.localNanos());
        assertThat((smeared - simulation.trueUtcNanos()) * 1e-9).isCloseTo(0.25, within(0.002));
    }

    @Test
    void theLeapIsAppliedInHoldover() {
        Simulation simulation = startingBefore(HOUR, 1);
        add(simulation, 4, down(announcing(1, HOUR), 1800, DAY));
        simulation.run(1800);
        assertKeepsTime(simulation.run(HOUR), 1e-3);
    }

    @Test
    void aMinorityIsIgnored() {
        Simulation simulation = startingBefore(600, 0);
        add(simulation, 4, announcing(1, DAY), scenes.lan(), scenes.lan());
        simulation.run(300);
        assertThat(indicator(simulation)).isEqualTo(Leap.NONE);
        assertKeepsTime(simulation.run(600), 10e-6);
    }

    @Test
    void aValidListOverrulesTheSources() throws Exception {
        Simulation simulation = startingBefore(600, 0);
        simulation.timekeeper().useLeapTable(table(0));
        add(simulation, 4, announcing(1, DAY));
        simulation.run(300);
        assertKeepsTime(simulation.run(600), 10e-6);
    }

    @Test
    void anAnnouncementOnAnyOtherDayIsIgnored() {
        Simulation simulation = startingBefore(DAY + 600, 1);
        add(simulation, 4, announcing(1, 2 * DAY));
        simulation.run(300);
        assertThat(indicator(simulation)).isEqualTo(Leap.NONE);
        assertKeepsTime(simulation.run(600), 10e-6);
        assertThat(indicator(simulation)).isEqualTo(Leap.INSERT);
    }
}
