package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.sync.Timekeeper;
import io.gnomon.core.wire.Leap;
import io.gnomon.refclock.driver.ColdStartRule.Scope;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A pulse that drifts by 2 ppm without its receiver's fix, before the real timekeeper. */
class PulseLockTest {
    private static final long TRUE_OFFSET_NANOS = 1_800_000_000L * NANOS_PER_SECOND;

    private final VirtualClocks clocks = new VirtualClocks();
    private Timekeeper timekeeper;
    private ReferenceClockFeed sentences;
    private ReferenceClockFeed pulse;
    private boolean hasFix = true;
    private long driftedNanos;

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void thePulseEndsWithTheFixAndReturnsWithIt(boolean isLossAnnounced) {
        start(OptionalDouble.empty());
        hasFix = false;
        if (isLossAnnounced) {
            sentences.noFix();
        }
        run(6);
        assertThat(pulse.estimate().verdict()).isNotEqualTo(Verdict.SELECTED);
        sentences.withdraw();
        assertThat(run(600).state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(problem()).contains("locked to NMEA", "no fix", "not used");
        hasFix = true;
        run(30);
        assertThat(pulse.estimate().verdict()).isEqualTo(Verdict.SELECTED);
        assertThat(problem()).isNull();
    }

    @Test
    void withADeclaredDriftItGoesOnUntilItIsInterrupted() {
        start(OptionalDouble.of(2.5e-6));
        hasFix = false;
        sentences.withdraw();
        ClockSnapshot served = run(600);
        assertThat(pulse.estimate().verdict()).isEqualTo(Verdict.SELECTED);
        assertThat(served.rootDistanceSeconds(clocks.localNanos)).isBetween(1.2e-3, 2e-3);
        assertThat(problem()).contains("holdover");
        pulse.withdraw();
        run(5);
        assertThat(problem()).contains("not used");
    }

    @Test
    void anAlarmEndsItEvenWithADeclaredDrift() {
        start(OptionalDouble.of(2.5e-6));
        hasFix = false;
        sentences.withdraw();
        sentences.distrust();
        assertThat(run(100).state()).isEqualTo(ClockState.HOLDOVER);
        assertThat(problem()).contains("alarm", "not used");
    }

    private void start(OptionalDouble holdoverDrift) {
        clocks.localNanos = 86_400 * NANOS_PER_SECOND;
        clocks.hostOffsetNanos = TRUE_OFFSET_NANOS;
        timekeeper = new Timekeeper(Policy.DEFAULT, Memory.NONE, -24, 1, clocks.localNanos, TRUE_OFFSET_NANOS, _ -> {});
        sentences = feed("NMEA", SourceRole.REFERENCE_CLOCK, null);
        pulse = feed("PPS", SourceRole.PULSE, new PulseLock.Options("NMEA", holdoverDrift));
        pulse.lockTo(sentences);
        run(120);
        assertThat(pulse.estimate().verdict()).isEqualTo(Verdict.SELECTED);
    }

    private ReferenceClockFeed feed(String name, SourceRole role, PulseLock.Options lock) {
        return new ReferenceClockFeed(
                new ReferenceClockFeed.Settings(
                        name, role, SourceOptions.polling(0, 0), 0, OptionalInt.empty(), Scope.WAIVED, lock),
                timekeeper,
                clocks);
    }

    /** Holds the served time to its bound all the way. */
    private ClockSnapshot run(int seconds) {
        for (int i = 0; i < seconds; i++) {
            clocks.localNanos += NANOS_PER_SECOND;
            long now = clocks.localNanos;
            driftedNanos = hasFix ? 0 : driftedNanos + 2000;
            if (hasFix) {
                sentences.sample(Sample.ofReferenceClock(now, now + TRUE_OFFSET_NANOS, 0.1, Leap.NONE, 1));
            }
            pulse.pulse(Sample.ofReferenceClock(now - driftedNanos, 0, 20e-6, Leap.NONE, 2));
            timekeeper.tick(now, TRUE_OFFSET_NANOS);
            ClockSnapshot served = timekeeper.snapshot();
            if (served.state().isChecked()) {
                assertThat(Math.abs(nanosToSeconds(served.timeNanos(now) - now - TRUE_OFFSET_NANOS)))
                        .isLessThanOrEqualTo(served.rootDistanceSeconds(now));
            }
        }
        return timekeeper.snapshot();
    }

    private String problem() {
        return pulse.review(Diagnosis.HEALTHY).problem();
    }
}
