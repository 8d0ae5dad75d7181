package io.gnomon.refclock.receiver;

import static io.gnomon.testkit.GnssMessages.gga;
import static io.gnomon.testkit.GnssMessages.rmc;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.source.Sample;
import io.gnomon.core.status.ReceiverStatus.Condition;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A disciplined oscillator that is declared to drift by 0.1 ppm at most. */
class PulseHoldoverTest {
    private VirtualReceiver gps = locked("2026-05-05T10:00:00Z");

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void thePulseGoesOnWithABoundThatGrowsByTheDeclaredDriftAndNarrowsWithTheFix(boolean isSilent) {
        double lockedSeconds = gps.last().dispersionSeconds();
        gps.burst = time -> isSilent ? "" : rmc(time, false);
        for (int i = 0; i < 2000; i++) {
            gps.pulseLateNanos += 90;
            gps.run(1);
            assertThat(gps.sink.isWithdrawn).isFalse();
        }
        assertThat(gps.last().dispersionSeconds() - lockedSeconds).isCloseTo(200e-6, within(5e-6));
        assertThat(gps.diagnosis().receiver().condition()).isEqualTo(Condition.HOLDOVER);
        assertThat(gps.diagnosis().receiver().holdoverSeconds()).isCloseTo(2000, within(3.0));
        assertThat(gps.diagnosis().problem()).contains("holdover");

        gps.burst = time -> gga(time, true) + rmc(time, true);
        gps.pulseLateNanos = 0;
        gps.run(60).assertEveryBoundHeld();
        assertThat(gps.diagnosis().receiver().condition()).isEqualTo(Condition.LOCKED);
        assertThat(gps.last().dispersionSeconds()).isLessThan(50e-6);
        assertThat(gps.sink.samples).extracting(Sample::timeNanos).isSorted().doesNotHaveDuplicates();
    }

    @Test
    void aPulseThatStopsIsNotBelievedAgainWithoutAFix() {
        gps.burst = time -> rmc(time, false);
        gps.run(20);
        gps.hasPulse = false;
        gps.run(5);
        assertThat(gps.sink.isWithdrawn).isTrue();
        gps.hasPulse = true;
        gps.run(30);
        assertThat(gps.sink.isWithdrawn).isTrue();
        assertThat(gps.diagnosis().receiver().condition()).isEqualTo(Condition.NO_FIX);
    }

    @ParameterizedTest
    @ValueSource(strings = {"2026-06-30", "2026-12-31", "2026-10-31"})
    void theCountEndsWhereALeapSecondMayCome(String day) {
        gps = locked(day + "T23:58:00Z");
        gps.burst = time -> rmc(time, false);
        gps.run(55);
        assertThat(gps.sink.isWithdrawn).isFalse();
        gps.run(10).assertEveryBoundHeld();
        assertThat(gps.sink.isWithdrawn).isEqualTo(!day.contains("-10-"));
    }

    private static VirtualReceiver locked(String start) {
        return new VirtualReceiver(start, new Precautions(false, OptionalDouble.of(0.1e-6))).run(60);
    }
}
