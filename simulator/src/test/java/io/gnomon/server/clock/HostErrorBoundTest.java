package io.gnomon.server.clock;

import static io.gnomon.testkit.ClockBoundReader.FREE_RUNNING;
import static io.gnomon.testkit.ClockBoundReader.SYNCHRONISED;
import static io.gnomon.testkit.ClockBoundReader.UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.Timex;
import io.gnomon.testkit.ClockBoundReader;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A ClockBound client reads a simulated host's clock. The served clock is always at the very edge of its own bound. */
class HostErrorBoundTest {
    private static final long MILLISECOND = 1_000_000;
    private static final long SECOND = 1_000_000_000L;
    private static final long MIDNIGHT = 21_184 * 86_400 * SECOND;
    private static final long START = MIDNIGHT - 100 * SECOND + SECOND / 3;
    private static final double TRUE_CORRECTION = 50e-6;
    private static final double TOLERANCE = 15e-6;
    private static final ClockStatus STATUS = new ClockStatus("", "", null, 0, 0, 0, 0, null, null);

    private final MemorySegment memory = Arena.ofAuto().allocate(ClockBoundSegment.BYTES, Long.BYTES);
    private final ClockBoundSegment segment = new ClockBoundSegment(memory);
    private final HostErrorBound bound = new HostErrorBound();
    private final SimulatedHost host = new SimulatedHost(0, START);
    private final SplittableRandom random = new SplittableRandom(1);
    private LeapSecond leap = LeapSecond.NONE;
    private ClockState state = ClockState.SYNCHRONISED;
    private long servedErrorNanos = 20_000;
    private boolean isSteering = true;
    private long now;
    private long lastBoundNanos;
    private int lastStatus;

    private ClockSnapshot served() {
        double frequencyError = state == ClockState.HOLDOVER ? Long.signum(servedErrorNanos) * TOLERANCE : 0;
        return new ClockSnapshot(
                state,
                new Timeline(now, continuousTruth() + servedErrorNanos, TRUE_CORRECTION + frequencyError, 0, 0),
                leap,
                new Lineage(2, 0, -20, START, 0, Math.abs(servedErrorNanos) * 1e-9, now, TOLERANCE),
                false,
                now + 8 * SECOND);
    }

    private long continuousTruth() {
        return START + now + Math.round(now * TRUE_CORRECTION);
    }

    private long coarseNanos() {
        return host.kernel.monotonicNanos() / (10 * MILLISECOND) * (10 * MILLISECOND);
    }

    private void publish() {
        segment.write(bound.update(
                served(),
                coarseNanos(),
                now,
                host.hostOffsetNanos(),
                host.steering().slewRateLimit()));
    }

    private void run(int seconds) {
        for (int second = 0; second < seconds; second++) {
            publish();
            long beforeNanos = host.kernel.timeNanos();
            if (isSteering) {
                host.steer(served(), STATUS, _ -> true, 0.128);
            }
            if (host.kernel.timeNanos() != beforeNanos) {
                publish();
                read(beforeNanos);
            }
            readFor(SECOND);
            servedErrorNanos += state == ClockState.HOLDOVER ? Long.signum(servedErrorNanos) * 15_000L : 0;
        }
    }

    private void readFor(long nanos) {
        for (long end = now + nanos; now < end; ) {
            now = Math.min(end, now + random.nextLong(200 * MILLISECOND));
            host.advanceTo(now);
            read(host.kernel.timeNanos());
        }
    }

    private void read(long hostNanos) {
        ClockBoundReader.Entry entry = new ClockBoundReader(memory.asByteBuffer()).read();
        lastStatus = entry.statusAt(coarseNanos());
        lastBoundNanos = entry.boundAt(coarseNanos());
        if (lastStatus != UNKNOWN) {
            assertThat(leap.utcNanos(continuousTruth()))
                    .as("at %d ms", now / MILLISECOND)
                    .isBetween(hostNanos - lastBoundNanos, hostNanos + lastBoundNanos);
        }
    }

    @ParameterizedTest
    @CsvSource({"3000", "-3000", "20", "-20", "0"})
    void theBoundHoldsThroughAStepOrASlewAndEndsNarrow(long errorMillis) {
        isSteering = false;
        host.step(errorMillis * MILLISECOND);
        run(3);
        isSteering = true;
        run(90);
        assertThat(lastStatus).isEqualTo(SYNCHRONISED);
        assertThat(lastBoundNanos).isLessThan(40_000);
    }

    @Test
    void theBoundHoldsWhileTheServedClockKeepsChangingItsMind() {
        for (int change = 0; change < 1000; change++) {
            servedErrorNanos = Math.round(random.nextGaussian() * Math.pow(10, random.nextInt(3, 10)));
            run(random.nextInt(1, 6));
        }
        assertThat(lastStatus).isEqualTo(SYNCHRONISED);
    }

    @Test
    void inHoldoverTheClockRunsFreeWithAGrowingBound() {
        run(30);
        state = ClockState.HOLDOVER;
        run(1000);
        assertThat(lastStatus).isEqualTo(FREE_RUNNING);
        assertThat(lastBoundNanos).isBetween(15 * MILLISECOND, 16 * MILLISECOND);
    }

    @Test
    void afterAKillInASlewTheRecordHoldsUntilItIsVoid() {
        host.step(-50 * MILLISECOND);
        run(10);
        servedErrorNanos = -60 * MILLISECOND;
        run(1);
        readFor(6 * SECOND);
        assertThat(lastStatus).isEqualTo(SYNCHRONISED);
        readFor(2 * SECOND);
        assertThat(lastStatus).isEqualTo(UNKNOWN);
    }

    @ParameterizedTest
    @CsvSource({"10000", "9200", "10830"})
    void aClockThatOthersSteerIsBoundedByItsOffsetItsRateAndAnyNewSlew(long tickMicros) throws SystemCallException {
        isSteering = false;
        host.kernel.adjust(new Timex(Timex.ADJ_TICK, 0, tickMicros, 0, 0, 0, 0, 0));
        run(10);
        host.kernel.adjust(Timex.slew(-100_000));
        run(10);
        host.step(-7200 * SECOND);
        run(10);
        assertThat(lastStatus).isEqualTo(SYNCHRONISED);
        assertThat(lastBoundNanos).isBetween(7190 * SECOND, 7210 * SECOND);
    }

    @ParameterizedTest
    @CsvSource({"1, true", "-1, true", "1, false", "-1, false"})
    void theBoundHoldsThroughALeapSecondWhetherOrNotTheKernelMakesIt(int seconds, boolean steers) {
        leap = new LeapSecond(MIDNIGHT, seconds);
        isSteering = steers;
        run(120);
        assertThat(lastBoundNanos / SECOND).isEqualTo(steers || seconds > 0 ? 0 : 1);
        assertThat(lastStatus).isEqualTo(SYNCHRONISED);
    }

    @ParameterizedTest
    @EnumSource(names = {"STARTING", "UNSYNCHRONISED", "LOCAL"})
    void timeThatNoSourceHasCheckedIsUnknown(ClockState unchecked) {
        run(5);
        state = unchecked;
        run(1);
        assertThat(lastStatus).isEqualTo(UNKNOWN);
    }
}
