package io.gnomon.server.clock;

import static io.gnomon.core.Units.fromPpm;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToMicros;
import static io.gnomon.server.clock.KernelClock.MAX_ERROR_MICROS;
import static io.gnomon.server.clock.KernelClock.MAX_SLEW_MICROS;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.Timex;
import java.util.function.LongPredicate;

/**
 * Makes the host's clock follow the served one. Nothing flows back: the served clock runs on the raw counter.
 *
 * <p>gnomon may be killed between any two calls, so each leaves the kernel in a state that is safe to keep: the learned
 * frequency, and a slew that ends by itself short of its goal.
 */
final class SystemClock {
    private static final long DAY_NANOS = 86_400_000_000_000L;

    /** The share of the error to work off in a second. The kernel begins up to a second late, so more would overshoot. */
    private static final double GAIN = 0.25;

    /** Enough to go on slewing through a few late calls. */
    private static final long MAX_REQUEST_MICROS = 4 * MAX_SLEW_MICROS;

    private static final long NOMINAL_TICK_MICROS = 10_000;
    private static final double FREQUENCY_UNITS = 65_536e6;

    /** The kernel makes the leap at a timer tick near midnight, so the two clocks cannot be compared there. */
    private static final long LEAP_GUARD_NANOS = 3_000_000_000L;

    private static final int STATE_MODES =
            Timex.ADJ_FREQUENCY | Timex.ADJ_TICK | Timex.ADJ_STATUS | Timex.ADJ_MAXERROR | Timex.ADJ_ESTERROR;

    /** What the operator should hear of. A jump or a failure that goes on is told once. */
    interface Events {
        default void started() {}

        default void stepped(double seconds) {}

        default void jumped(double seconds) {}

        default void failed(SystemCallException failure) {}
    }

    private final KernelClock kernel;
    private final LongPredicate isConfirmedSince;
    private final Runnable askForSamples;
    private final Events events;
    private final JumpDetector jumps = new JumpDetector();
    private boolean isSteering;
    private boolean isFailing;
    private boolean isStepRequested;
    private boolean isLeapArmed;
    private boolean wasArmedInTime;
    private boolean isJumpUndecided;
    private long jumpLocalNanos;
    private double frequencyCorrection;
    private long slewMicros;
    private long previousSlewMicros;

    /** @param isConfirmedSince whether samples taken after a local time have borne out the served clock */
    SystemClock(KernelClock kernel, LongPredicate isConfirmedSince, Runnable askForSamples, Events events) {
        this.kernel = kernel;
        this.isConfirmedSince = isConfirmedSince;
        this.askForSamples = askForSamples;
        this.events = events;
    }

    /** Call this or {@link #leaveAlone} about once a second. */
    void follow(ClockSnapshot served, ClockStatus status, long now, long hostOffsetNanos, double stepThresholdSeconds) {
        if (!served.stateAt(now).isFitToUse() || served.followsHost()) {
            leaveAlone(now, hostOffsetNanos);
            return;
        }
        watchForJump(now, hostOffsetNanos);
        isJumpUndecided = isJumpUndecided && !isConfirmedSince.test(jumpLocalNanos);
        try {
            if (!isSteering) {
                // What another daemon left the kernel to slew would otherwise go on.
                kernel.adjust(Timex.slew(0));
                reset(0);
                isSteering = true;
                events.started();
            } else if (isLeapArmed && kernel.estimatedErrorMicros() >= MAX_ERROR_MICROS) {
                reset(0);
            }
            steer(served, status, now, now + hostOffsetNanos, stepThresholdSeconds);
            isFailing = false;
        } catch (SystemCallException e) {
            report(e);
        }
    }

    void leaveAlone(long now, long hostOffsetNanos) {
        watchForJump(now, hostOffsetNanos);
        release();
    }

    /** Has the next correction made by a step, however small it is. */
    void requestStep() {
        isStepRequested = true;
    }

    /** The fastest that a slew now under way can move the clock, in seconds per second. */
    double slewRateLimit() {
        // A slew is rounded to whole microseconds, and the frequency makes up the rest: at most 0.5 us a second.
        double micros = Math.max(Math.abs(slewMicros), Math.abs(previousSlewMicros)) + 0.5;
        return isSteering && !isFailing && !isJumpUndecided
                ? fromPpm(Math.min(micros, MAX_SLEW_MICROS))
                : KernelClock.MAX_SLEW_RATE;
    }

    /** Ends any slew, and leaves the kernel with the learned frequency and word that nobody vouches for its time. */
    void release() {
        isStepRequested = false;
        if (!isSteering) {
            return;
        }
        isSteering = false;
        isLeapArmed = false;
        try {
            slew(0);
            kernel.adjust(new Timex(
                    STATE_MODES,
                    fineUnits(0),
                    tickMicros(),
                    MAX_ERROR_MICROS,
                    MAX_ERROR_MICROS,
                    Timex.STA_UNSYNC,
                    0,
                    0));
        } catch (SystemCallException e) {
            report(e);
        }
    }

    /**
     * Notices that another program has stepped the host's clock. That is not undone at once, since it may be right:
     * after a virtual machine's pause, its agent corrects the clock while the local counter has stood still.
     */
    private void watchForJump(long now, long hostOffsetNanos) {
        long jumpNanos = jumps.jumpNanos(now, hostOffsetNanos);
        if (jumpNanos != 0) {
            if (isSteering && !isJumpUndecided) {
                events.jumped(nanosToSeconds(jumpNanos));
            }
            if (isSteering) {
                askForSamples.run();
            }
            isJumpUndecided = true;
            jumpLocalNanos = now;
        }
    }

    private void steer(ClockSnapshot served, ClockStatus status, long now, long hostNanos, double stepThresholdSeconds)
            throws SystemCallException {
        long servedNanos = served.timeNanos(now);
        LeapSecond leap = served.leapSecond();
        boolean mayCorrect = !isJumpUndecided && !isNear(leap, servedNanos) && !isNear(leap, hostNanos);
        long stepNanos = 0;
        if (mayCorrect
                && (isStepRequested || nanosToSeconds(Math.abs(servedNanos - hostNanos)) > stepThresholdSeconds)) {
            stepNanos = servedNanos - hostNanos;
            reset(stepNanos);
            isStepRequested = false;
            jumps.expectStep(stepNanos);
            events.stepped(nanosToSeconds(stepNanos));
        }
        double errorSeconds = nanosToSeconds(servedNanos - hostNanos - stepNanos);
        double correctionMicros = mayCorrect
                ? Math.clamp(secondsToMicros(errorSeconds) * GAIN, -MAX_REQUEST_MICROS, MAX_REQUEST_MICROS)
                : 0;
        slew(Math.round(correctionMicros));

        // The kernel leaps at the end of its own day, whichever day that is.
        long untilMidnightNanos = leap.midnightNanos() - hostNanos - stepNanos;
        isLeapArmed = leap.seconds() != 0 && untilMidnightNanos > 0 && untilMidnightNanos <= DAY_NANOS;
        int leapStatus = leap.seconds() > 0 ? Timex.STA_INS : Timex.STA_DEL;
        wasArmedInTime = isNear(leap, hostNanos + stepNanos) ? wasArmedInTime : isLeapArmed;

        long maxErrorMicros = micros(served.rootDistanceSeconds(now) + Math.abs(errorSeconds));
        boolean isSynchronised = served.state().isChecked()
                && !isJumpUndecided
                && (wasArmedInTime || !isNear(leap, hostNanos))
                && Math.abs(errorSeconds) <= stepThresholdSeconds
                && maxErrorMicros < MAX_ERROR_MICROS;
        Integer taiOffsetSeconds = mayCorrect ? status.taiOffsetSeconds() : null;
        frequencyCorrection = served.timeline().frequency();
        kernel.adjust(new Timex(
                STATE_MODES | (taiOffsetSeconds == null ? 0 : Timex.ADJ_TAI),
                // A slew is in whole microseconds. The rest is too little to matter if it is left behind.
                fineUnits(fromPpm(correctionMicros - slewMicros)),
                tickMicros(),
                isSynchronised ? maxErrorMicros : MAX_ERROR_MICROS,
                // The kernel sets this to 16 s at any step. gnomon stays below that, so reading 16 s shows a step.
                Math.min(micros(Math.abs(status.offsetSeconds() + errorSeconds)), MAX_ERROR_MICROS - 1),
                (isSynchronised ? 0 : Timex.STA_UNSYNC) | (isLeapArmed ? leapStatus : 0),
                taiOffsetSeconds == null ? 0 : taiOffsetSeconds,
                0));
        jumps.expectRate(frequencyCorrection, isLeapArmed ? leap : LeapSecond.NONE);
    }

    /**
     * Steps if asked to, and sets {@code STA_PLL} for the next change of status to clear. Any step makes Linux forget
     * when the leap second is, and only the fall of that bit has it work the moment out again at once.
     */
    private void reset(long stepNanos) throws SystemCallException {
        wasArmedInTime = false;
        int stepModes = stepNanos == 0 ? 0 : Timex.ADJ_SETOFFSET | Timex.ADJ_NANO;
        kernel.adjust(new Timex(
                Timex.ADJ_STATUS | Timex.ADJ_OFFSET | stepModes,
                0,
                0,
                0,
                0,
                Timex.STA_PLL | Timex.STA_UNSYNC,
                0,
                stepNanos));
    }

    private void slew(long micros) throws SystemCallException {
        if (micros != 0 || slewMicros != 0) {
            kernel.adjust(Timex.slew(micros));
        }
        previousSlewMicros = slewMicros;
        slewMicros = micros;
    }

    private static boolean isNear(LeapSecond leap, long timeNanos) {
        return leap.seconds() != 0 && Math.abs(timeNanos - leap.midnightNanos()) < LEAP_GUARD_NANOS;
    }

    /** The tick takes the correction to the nearest 100 ppm, which keeps the rest within the kernel's 500 ppm. */
    private long tickMicros() {
        return Math.round(NOMINAL_TICK_MICROS * (1 + frequencyCorrection));
    }

    private long fineUnits(double trim) {
        double byTick = (double) (tickMicros() - NOMINAL_TICK_MICROS) / NOMINAL_TICK_MICROS;
        return Math.round((frequencyCorrection - byTick + trim) * FREQUENCY_UNITS);
    }

    private static long micros(double seconds) {
        return Math.min(MAX_ERROR_MICROS, (long) Math.ceil(secondsToMicros(seconds)));
    }

    private void report(SystemCallException failure) {
        if (!isFailing) {
            events.failed(failure);
        }
        isFailing = true;
    }
}
