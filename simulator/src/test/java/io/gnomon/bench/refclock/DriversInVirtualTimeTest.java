package io.gnomon.bench.refclock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.gnomon.core.clock.ClockState;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The drivers before the real timekeeper. The served time is checked against its bound in every second. */
class DriversInVirtualTimeTest {
    private static final int SEEDS = Integer.getInteger("seeds", 1);

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BARE_PULSE")
    void eachKindComesThroughEachOfItsFaults(ClockKind kind) {
        for (int seed = 0; seed < SEEDS; seed++) {
            Appliance appliance = new Appliance(seed, kind);
            assertSettles(appliance, kind, "seed " + seed);
            for (ClockFault fault : kind.faults()) {
                // Sentences from a relay give no sure sign of it.
                if (fault != ClockFault.COLD_START || kind != ClockKind.RELAYED_SENTENCES) {
                    appliance.clocks.getFirst().begin(fault);
                    assertThatCode(() -> appliance.run(100))
                            .as("seed %d, %s", seed, fault)
                            .doesNotThrowAnyException();
                    appliance.clocks.getFirst().end(fault);
                    assertSettles(appliance, kind, "seed " + seed + ", after " + fault);
                }
            }
        }
    }

    @Test
    void aReceiverComesThroughFaultsThatOverlap() {
        for (int seed = 0; seed < 2 * SEEDS; seed++) {
            ClockKind kind = seed % 2 == 0 ? ClockKind.RECEIVER : ClockKind.USB_RECEIVER;
            Appliance appliance = new Appliance(seed, kind);
            SimulatedReferenceClock receiver = appliance.clocks.getFirst();
            for (int round = 0; round < 8; round++) {
                List<ClockFault> faults = kind.faults().stream()
                        .filter(fault -> fault != ClockFault.COLD_START && appliance.random.nextInt(3) == 0)
                        .toList();
                assertThatCode(() -> {
                            for (ClockFault fault : faults) {
                                appliance.run(appliance.random.nextInt(40));
                                receiver.begin(fault);
                            }
                            for (ClockFault fault : faults) {
                                appliance.run(appliance.random.nextInt(40));
                                receiver.end(fault);
                            }
                        })
                        .as("seed %d, %s", seed, faults)
                        .doesNotThrowAnyException();
            }
            assertSettles(appliance, kind, "seed " + seed);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SENTENCES", "RELAYED_SENTENCES"})
    void sentencesNumberABarePulseHoweverLateTheyAre(ClockKind sentences) {
        for (int seed = 0; seed < 12 * SEEDS; seed++) {
            Appliance appliance = new Appliance(seed, sentences, ClockKind.BARE_PULSE);
            appliance.clocks.getFirst().begin(ClockFault.LATE_SENTENCES);
            appliance.run(100);
            assertThat(appliance.boundSeconds()).as("seed %d", seed).isLessThan(1e-3);
        }
    }

    @Test
    void aRadioClockKeepsTheServerSynchronisedBetweenItsSamples() {
        Appliance appliance = new Appliance(1, ClockKind.RADIO_CLOCK);
        appliance.run(200);
        for (int second = 0; second < 600; second++) {
            assertThat(appliance.run(1).state()).isEqualTo(ClockState.SYNCHRONISED);
        }
        assertThat(appliance.boundSeconds()).isLessThan(0.1);
    }

    private static void assertSettles(Appliance appliance, ClockKind kind, String when) {
        assertThatCode(() -> appliance.run(kind == ClockKind.RADIO_CLOCK ? 300 : 150))
                .as(when)
                .doesNotThrowAnyException();
        assertThat(appliance.run(0).state()).as(when).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(appliance.boundSeconds()).as(when).isLessThan(2 * kind.boundSeconds());
    }
}
