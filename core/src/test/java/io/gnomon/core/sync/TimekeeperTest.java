package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.sync.Rig.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What the timekeeper tells its sources and its log, and how soon. */
class TimekeeperTest {
    private final Rig rig = new Rig();

    @Test
    void theLogGivesTheStratumThatIsServed() {
        rig.server(0.01, 6).stratum = 3;
        rig.run(10);
        assertThat(rig.events(ClockEvent.SourceSelected.class))
                .containsExactly(new ClockEvent.SourceSelected("source 1", 4));
    }

    @Test
    void anAnnouncedLeapSecondIsLoggedOnce() {
        Rig leaping = new Rig(Policy.DEFAULT, Memory.NONE, "2027-06-30T18:00:00Z", 0);
        leaping.leap = new LeapSecond(Instant.parse("2027-07-01T00:00:00Z").getEpochSecond() * NANOS_PER_SECOND, 1);
        leaping.server(0.01, 6);
        leaping.run(HOUR);
        assertThat(leaping.events(ClockEvent.LeapScheduled.class))
                .containsExactly(new ClockEvent.LeapScheduled(leaping.leap));
    }

    @Test
    void aWithdrawalIsActedOnAtOnce() {
        Rig.Source server = rig.server(0.01, 10);
        rig.run(60);
        server.feed.withdraw(rig.localNanos);
        assertThat(rig.state()).isEqualTo(ClockState.HOLDOVER);
    }

    @Test
    void aPulseThatStopsIsNoLongerSaidToLackItsSecond() {
        Rig.Source pulse = rig.device(SourceRole.PULSE, 20e-6);
        rig.run(60);
        assertThat(pulse.verdict()).isEqualTo(Verdict.NO_SECOND);
        pulse.feed.withdraw(rig.localNanos);
        assertThat(pulse.verdict()).isEqualTo(Verdict.UNREACHABLE);
    }

    @Test
    void theWaitForOtherSourcesEndsOnTimeWithNoFurtherSample() {
        List<Rig.Source> servers = rig.servers(10, 0.01, 0.01);
        servers.getLast().isSilent = true;
        rig.run(3);
        servers.getFirst().isSilent = true;
        rig.run(4);
        assertThat(rig.state()).isEqualTo(ClockState.STARTING);
        rig.run(2);
        assertThat(rig.state()).isEqualTo(ClockState.SYNCHRONISED);
    }

    @Test
    void serversCorroborateOnlyTheTimeThatTheyProve() {
        assertThat(corroborates(0, 0.5)).as("with no server").isFalse();
        rig.servers(6, 0.01, 0.01, 0.01);
        rig.run(10);
        assertThat(corroborates(0, 0.5)).isTrue();
        assertThat(corroborates(NANOS_PER_SECOND, 0.5)).isFalse();
        assertThat(corroborates(0, 0.001)).isFalse();
    }

    private boolean corroborates(long aheadNanos, double toleranceSeconds) {
        return rig.timekeeper.isCorroborated(rig.localNanos, rig.utcNanos() + aheadNanos, toleranceSeconds);
    }

    @Test
    void aStepOfTheHostsClockIsToldFromASlewFromTheFirstTickOn() {
        long start = 1000 * NANOS_PER_SECOND;
        HostOffset offset = new HostOffset(0, start);
        assertThat(offset.update(5 * NANOS_PER_MILLI, 0, start + NANOS_PER_SECOND))
                .isEqualTo(5 * NANOS_PER_MILLI);
        assertThat(offset.update(10 * NANOS_PER_MILLI, 0, start + 11 * NANOS_PER_SECOND))
                .isZero();
    }
}
