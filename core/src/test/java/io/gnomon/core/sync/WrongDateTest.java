package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.source.SourceRole;
import io.gnomon.testkit.LeapSecondsList;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** A clock that is days wrong takes up a leap second, or has done with one, that lies between its date and the truth. */
@ParameterizedClass
@CsvSource({"2027-12-29T22:00:00Z, 60, 1", "2027-12-29T22:00:00Z, 60, -1", "2028-01-02T22:00:00Z, -72, 1"})
class WrongDateTest {
    private final Rig rig;
    private final List<Rig.Source> servers = new ArrayList<>();

    WrongDateTest(String start, int wrongHours, int leapSeconds) throws Exception {
        rig = new Rig(Policy.DEFAULT, Memory.NONE, start, wrongHours * HOUR);
        rig.timekeeper.useLeapTable(
                LeapTable.parse(LeapSecondsList.with(Instant.parse("2028-01-01T00:00:00Z"), leapSeconds)));
        rig.servers(8, 0.01, 0.02, 0.03).forEach(server -> servers.add(server.wrongBy(wrongHours * HOUR)));
    }

    @BeforeEach
    void runUntilAMinuteBeforeTheScheduleChanges() {
        rig.runBlind(600);
        servers.forEach(server -> server.wrongBy(0));
        rig.runBlind(2 * HOUR - 660);
        assertThat(rig.status().refusedSteps()).isOne();
        rig.events.clear();
    }

    @Test
    void noHonestServerIsOutvoted() {
        servers.getLast().untilSample += 20;
        servers.getFirst().untilSample += 40;
        rig.run(HOUR);
        assertThat(rig.events(ClockEvent.FalsetickerFound.class)).isEmpty();
    }

    @Test
    void aForcedStepDoesNotRestOnEarlierSamples() {
        servers.forEach(server -> server.untilSample = 120);
        rig.run(90);
        assertThatForcedStepsEndAtTheTruth();
    }

    @Test
    void aPulseDoesNotKeepTheSecondThatEarlierSamplesGaveIt() {
        rig.device(SourceRole.PULSE, 1e-6);
        rig.run(30);
        servers.forEach(Rig.Source::remove);
        rig.run(60);
        rig.timekeeper.step(rig.localNanos);
        rig.run(60);
        rig.servers(8, 0.01, 0.02, 0.03);
        assertThatForcedStepsEndAtTheTruth();
    }

    private void assertThatForcedStepsEndAtTheTruth() {
        rig.timekeeper.step(rig.localNanos);
        rig.run(600);
        rig.timekeeper.step(rig.localNanos);
        rig.run(60);
        rig.assertSynchronisedWithin(0.005);
    }
}
