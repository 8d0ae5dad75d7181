package io.gnomon.core.sync;

import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceRole;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The bound grows at a rate that the sources which now answer have proved. */
class FrequencyVoteTest {
    private final Rig rig = new Rig();

    private double growthRate() {
        return rig.snapshot().lineage().dispersionRate();
    }

    private void drift(Rig.Source source, double rate) {
        long start = rig.continuousNanos;
        source.errorSeconds = () -> rate * Units.nanosToSeconds(rig.continuousNanos - start);
    }

    @Test
    void holdoverKeepsTheRateThatTheSourcesProved() {
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.02, 0.03);
        rig.run(6 * HOUR);
        servers.forEach(server -> server.isSilent = true);
        rig.run(6 * HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(growthRate()).isLessThan(19e-6);
    }

    @Test
    void aNewSourceOrADriftingOneDoesNotUndoWhatMostHaveProved() {
        List<Rig.Source> servers = rig.servers(6, 0.01, 0.02, 0.03, 0.02);
        rig.run(6 * HOUR);
        servers.getFirst().replace();
        drift(servers.getLast(), 40e-6);
        for (int minute = 0; minute < 60; minute++) {
            rig.run(60);
            assertThat(growthRate()).isLessThan(25e-6);
        }
    }

    @Test
    void aRateThatALiarTaughtGoesWhenTheLiarDoes() {
        Rig.Source liar = rig.server(0.0002, 6);
        drift(liar, 100e-6);
        rig.runBlind(HOUR / 2);
        liar.remove();
        Rig.Source honest = rig.server(0.4, 6);
        rig.runBlind(10);
        honest.isSilent = true;
        rig.run(2 * HOUR);
        assertThat(rig.state()).isEqualTo(ClockState.UNSYNCHRONISED);
    }

    @Test
    void aPulseProvesTheRateLongBeforeTheServersBesideItCould() {
        rig.servers(6, 0.1, 0.1, 0.1);
        rig.device(SourceRole.PULSE, 1e-6);
        rig.run(600);
        assertThat(growthRate()).isLessThan(19e-6);
    }

    @Test
    void aServerIsHeardAgainHoweverWrongARateItOnceTaught() {
        rig.frequencyError = -300e-6;
        Rig.Source server = rig.server(0.0001, 6);
        drift(server, -600e-6);
        rig.runBlind(HOUR / 2);
        server.wrongBy(0);
        rig.runBlind(HOUR);
        rig.assertSynchronisedWithin(0.001);
    }
}
