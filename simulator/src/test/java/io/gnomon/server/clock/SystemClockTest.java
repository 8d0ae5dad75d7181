package io.gnomon.server.clock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.Timex;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The steering against a model of the kernel's clock, in virtual time. */
class SystemClockTest {
    private static final long MILLISECOND = 1_000_000;
    private static final long SECOND = 1_000_000_000L;
    private static final long MIDNIGHT = 21_184 * 86_400 * SECOND;
    private static final long START = MIDNIGHT - 600 * SECOND + SECOND / 3;

    private SimulatedHost host = new SimulatedHost(0, START);
    private ClockSnapshot served = synchronised(20e-6, 0);
    private long now;
    private long lastSampleLocalNanos;
    private boolean hasSamples = true;
    private double stepThresholdSeconds = 0.128;

    private static ClockSnapshot snapshot(ClockState state, long start, double correction, int leap, boolean isHost) {
        return new ClockSnapshot(
                state,
                new Timeline(0, start, correction, 0, 0),
                leap == 0 ? LeapSecond.NONE : new LeapSecond(MIDNIGHT, leap),
                new Lineage(2, 0, -20, start, 0.004, 0.001, 0, 0),
                isHost,
                Long.MAX_VALUE);
    }

    private static ClockSnapshot synchronised(double frequencyCorrection, int leap) {
        return snapshot(ClockState.SYNCHRONISED, START, frequencyCorrection, leap, false);
    }

    private void run(int seconds) {
        for (int second = 0; second < seconds; second++) {
            lastSampleLocalNanos = hasSamples ? now : lastSampleLocalNanos;
            int tai = 37
                    + (served.timeline().at(now) >= MIDNIGHT
                            ? served.leapSecond().seconds()
                            : 0);
            ClockStatus status = new ClockStatus("", "", null, 0, 0, 0, 0, null, tai);
            host.steer(served, status, since -> lastSampleLocalNanos > since, stepThresholdSeconds);
            pass(SECOND + 300_000);
        }
    }

    private void pass(long nanos) {
        now += nanos;
        host.advanceTo(now);
    }

    private long hostErrorNanos() {
        return host.kernel.timeNanos() - served.timeNanos(now);
    }

    @ParameterizedTest
    @CsvSource({"0.05, 0.00002, 0", "-0.1, -0.00049, 0", "0.1, -0.00049, 0", "-7200, 0.00002, 1", "3, 0.00005, 1"})
    void theHostClockSettlesOnTheServedOne(double errorSeconds, double frequencyCorrection, int steps) {
        host.step(Math.round(errorSeconds * SECOND));
        served = synchronised(frequencyCorrection, 0);
        run(300);
        assertThat(hostErrorNanos()).isCloseTo(0, within(10L));
        assertThat(host.steps()).isEqualTo(steps);
        assertThat(host.jumpsNoticed()).isZero();
        assertThat(host.kernel.status()).isZero();
        assertThat(host.maxErrorSeconds()).isBetween(0.003, 0.0041);
        assertThat(host.kernel.taiOffsetSeconds()).isEqualTo(37);
    }

    @Test
    void whatAnotherDaemonLeftInTheKernelIsEnded() throws SystemCallException {
        int modes = Timex.ADJ_STATUS | Timex.ADJ_OFFSET | Timex.ADJ_TICK | Timex.ADJ_FREQUENCY;
        host.kernel.adjust(new Timex(modes, 77 << 16, 10_800, 0, 0, Timex.STA_PLL | Timex.STA_INS, 0, 0, 400_000));
        host.kernel.adjust(Timex.slew(50_000));
        served = snapshot(ClockState.STARTING, START, 0, 0, false);
        run(3);
        served = synchronised(20e-6, 0);
        run(700);
        assertThat(hostErrorNanos()).isCloseTo(0, within(10L));
        assertThat(host.steps()).isOne();
    }

    @Test
    void theKernelsErrorIncludesWhatIsStillToBeSlewed() {
        host.step(100 * MILLISECOND);
        run(1);
        assertThat(host.isSynchronised()).isTrue();
        assertThat(host.maxErrorSeconds()).isBetween(0.103, 0.104);
    }

    @Test
    void anErrorThatTheKernelCannotStateIsUnsynchronised() {
        stepThresholdSeconds = 1e6;
        host.step(100 * SECOND);
        run(5);
        assertThat(host.isSynchronised()).isFalse();
        assertThat(hostErrorNanos()).isLessThan(100 * SECOND - 2 * MILLISECOND);
    }

    @Test
    void aPausedMachineThatItsAgentPutRightIsNotSteppedBack() {
        run(30);
        hasSamples = false;
        host.step(7200 * SECOND);
        run(100);
        assertThat(hostErrorNanos()).isCloseTo(7200 * SECOND, within(1000L));
        assertThat(host.isSynchronised()).isFalse();
        served = snapshot(ClockState.SYNCHRONISED, START + 7200 * SECOND, 20e-6, 0, false);
        hasSamples = true;
        run(2);
        assertThat(host.steps()).isZero();
        assertThat(host.isSynchronised()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(doubles = {-86_400, -1, -0.05, 0.003, 0.2, 1e7})
    void aJumpIsUndoneOnlyOnceNewSamplesBearOutTheServedClock(double seconds) {
        run(30);
        hasSamples = false;
        long jumpNanos = Math.round(seconds * SECOND);
        host.step(jumpNanos);
        run(50);
        assertThat(hostErrorNanos()).isCloseTo(jumpNanos, within(1000L));
        assertThat(host.jumpsNoticed()).isOne();
        hasSamples = true;
        run(200);
        assertThat(hostErrorNanos()).isCloseTo(0, within(10L));
        assertThat(host.isSynchronised()).isTrue();
    }

    @Test
    void aJumpAsksForTheSamplesThatWillDecideIt() {
        run(30);
        hasSamples = false;
        host.askForSamplesWith(() -> hasSamples = true);
        host.step(-SECOND);
        run(2);
        assertThat(host.steps()).isOne();
    }

    @Test
    void aJumpCountsEvenIfSteeringWasOffWhenItCame() {
        host.steering().leaveAlone(now, host.hostOffsetNanos());
        host.step(7200 * SECOND);
        pass(SECOND);
        host.steering().leaveAlone(now, host.hostOffsetNanos());
        hasSamples = false;
        run(10);
        assertThat(host.steps()).isZero();
    }

    @Test
    void samplesFromBetweenTwoJumpsDecideNothing() {
        run(30);
        hasSamples = false;
        host.step(SECOND);
        run(2);
        lastSampleLocalNanos = now - 1;
        host.step(3600 * SECOND);
        run(10);
        assertThat(host.steps()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, -1})
    void theKernelMakesTheLeapItself(int leap) {
        served = synchronised(20e-6, leap);
        run(590);
        assertThat(host.kernel.status()).isEqualTo(leap > 0 ? Timex.STA_INS : Timex.STA_DEL);
        hasSamples = false;
        for (int second = 0; second < 20; second++) {
            run(1);
            assertThat(hostErrorNanos()).isCloseTo(0, within(10L));
            assertThat(host.isSynchronised()).isTrue();
        }
        assertThat(host.steps()).isZero();
        assertThat(host.kernel.status()).isZero();
        assertThat(host.kernel.taiOffsetSeconds()).isEqualTo(37 + leap);
    }

    @Test
    void theModelSkipsALeapThatWasArmedBeforeAStepAsLinuxDoes() throws SystemCallException {
        host.kernel.adjust(Timex.of(Timex.ADJ_STATUS, Timex.STA_INS));
        pass(10 * SECOND);
        host.step(0);
        host.kernel.adjust(Timex.of(Timex.ADJ_STATUS, Timex.STA_INS));
        pass(700 * SECOND);
        assertThat(host.hostOffsetNanos()).isEqualTo(START);
    }

    @ParameterizedTest
    @CsvSource({"1, 0", "1, 0.000001", "1, -5", "1, 86400", "-1, 0", "-1, 0.02", "-1, 700", "-1, -86400"})
    void aStepOnTheDayDoesNotCostTheLeap(int leap, double seconds) {
        served = synchronised(20e-6, leap);
        run(100);
        host.step(Math.round(seconds * SECOND));
        run(490);
        int steps = host.steps();
        run(20);
        assertThat(hostErrorNanos()).isCloseTo(0, within(10L));
        assertThat(host.steps()).isEqualTo(steps);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, -1})
    void theLeapIsMadeWhileAJumpIsUndecided(int leap) {
        served = synchronised(20e-6, leap);
        run(500);
        hasSamples = false;
        host.step(-20 * SECOND);
        run(10);
        host.step(0);
        run(200);
        assertThat(hostErrorNanos()).isCloseTo(-20 * SECOND, within(1000L));
    }

    @Test
    void whereverAStepOrARestartFallsAroundMidnightTheKernelsClaimHoldsAndTheClockEndsRight() {
        SplittableRandom random = new SplittableRandom(1);
        for (int trial = 0; trial < 400; trial++) {
            long start = MIDNIGHT - 20 * SECOND + random.nextLong(SECOND);
            host = new SimulatedHost(0, start);
            served = snapshot(ClockState.SYNCHRONISED, start, 20e-6, random.nextBoolean() ? 1 : -1, false);
            now = 0;
            run(random.nextInt(10, 25));
            if (random.nextBoolean()) {
                host.step(random.nextBoolean() ? 0 : random.nextLong(-8 * SECOND, 8 * SECOND));
            } else {
                host.kill();
            }
            for (int second = 0; second < 30; second++) {
                run(1);
                if (host.isSynchronised()) {
                    assertThat(Math.abs(hostErrorNanos()) * 1e-9)
                            .as("trial %d", trial)
                            .isLessThan(host.maxErrorSeconds());
                }
            }
            assertThat(hostErrorNanos()).as("trial %d", trial).isCloseTo(0, within(128 * MILLISECOND));
            assertThat(host.kernel.status()).isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.1, -0.1, 0.003, -0.0001})
    void aKillAtAnyMomentOfASlewLeavesTheLearnedFrequencyAndNoOvershoot(double errorSeconds) {
        for (int seconds = 1; seconds < 250; seconds += 1 + seconds / 10) {
            host = new SimulatedHost(0, START + Math.round(errorSeconds * SECOND));
            now = 0;
            run(seconds);
            long atKillNanos = Math.abs(hostErrorNanos());
            host.kill();
            pass(6 * SECOND);
            assertThat(host.kernel.rate()).isCloseTo(20e-6, within(0.51e-6));
            assertThat(hostErrorNanos() * Math.signum(errorSeconds)).isBetween(-5000.0, atKillNanos + 5000.0);
            pass(20_000 * SECOND);
            assertThat(Math.abs(hostErrorNanos()) * 1e-9).isLessThan(host.maxErrorSeconds());
        }
    }

    @Test
    void aRequestedStepIsMadeOnceBelowTheThreshold() {
        host.step(50 * MILLISECOND);
        run(2);
        host.steering().requestStep();
        run(3);
        assertThat(hostErrorNanos()).isCloseTo(0, within(1000L));
        assertThat(host.steps()).isOne();
    }

    @Test
    void losingSynchronisationEndsTheSlewAndTellsTheKernel() {
        host.step(100 * MILLISECOND);
        served = synchronised(120e-6, 0);
        run(5);
        served = snapshot(ClockState.UNSYNCHRONISED, START, 120e-6, 0, false);
        run(1);
        assertThat(host.kernel.rate()).isCloseTo(120e-6, within(1e-10));
        assertThat(host.kernel.status()).isEqualTo(Timex.STA_UNSYNC);
    }

    @Test
    void timeByDecreeIsFollowedButNotVouchedFor() {
        served = snapshot(ClockState.LOCAL, START + SECOND, 0, 0, false);
        run(5);
        assertThat(hostErrorNanos()).isZero();
        assertThat(host.isSynchronised()).isFalse();
    }

    @Test
    void theKernelIsLeftAloneUntilASourceIsFollowed() throws SystemCallException {
        host.kernel.adjust(new Timex(Timex.ADJ_TICK | Timex.ADJ_STATUS | Timex.ADJ_MAXERROR, 0, 10_001, 0, 0, 0, 0, 0));
        served = snapshot(ClockState.STARTING, START + SECOND, 0, 0, false);
        run(5);
        served = snapshot(ClockState.LOCAL, START + SECOND, 0, 0, true);
        run(5);
        host.stop();
        assertThat(host.kernel.rate()).isEqualTo(1e-4);
        assertThat(host.isSynchronised()).isTrue();
    }

    @Test
    void aRefusalIsSurvived() {
        host.kernel.permit(false);
        run(5);
        host.kernel.permit(true);
        run(5);
        assertThat(host.isSynchronised()).isTrue();
    }
}
