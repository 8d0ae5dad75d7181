package io.gnomon.server.clock;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.Timex;

/**
 * {@code CLOCK_REALTIME} as Linux 6.1 keeps it, as a function of the raw counter. It has the rate, both kinds of slew,
 * steps, leap seconds and the error fields. It leaves out the loop's effect on the frequency, and the lateness of timer
 * ticks.
 */
final class KernelModel implements KernelClock {
    private static final long DAY_SECONDS = 86_400;
    private static final long NEVER = Long.MAX_VALUE;
    private static final long MAX_FREQUENCY = 500L << 16;

    /** With the time constant that the kernel boots with, its loop slews this part of what is left in each second. */
    private static final int LOOP_DIVISOR = 16;

    private enum LeapState {
        OK,
        INSERT,
        DELETE,
        IN_PROGRESS,
        WAIT
    }

    private long localNanos;
    private long timeNanos;
    private long monotonicNanos;
    private double fractionNanos;
    private long nextSecondNanos;
    private long frequency;
    private long tickMicros = 10_000;
    private long slewLeftMicros;
    private long loopLeftNanos;

    /** The kernel takes each second's share of a slew as the second begins, and only a step stops it after that. */
    private double slewRate;

    private int status = Timex.STA_UNSYNC;
    private long maxErrorMicros = MAX_ERROR_MICROS;
    private long estimatedErrorMicros = MAX_ERROR_MICROS;
    private long taiOffsetSeconds;
    private LeapState leapState = LeapState.OK;
    private long leapAtSecond = NEVER;
    private boolean isPermitted = true;

    KernelModel(long localNanos, long timeNanos) {
        this.localNanos = localNanos;
        this.timeNanos = timeNanos;
        step(0);
    }

    void advanceTo(long newLocalNanos) {
        while (localNanos < newLocalNanos) {
            double rate = rate();
            long toSecondNanos = (long) Math.ceil((nextSecondNanos - timeNanos - fractionNanos) / (1 + rate));
            long elapsedNanos = Math.clamp(toSecondNanos, 1, newLocalNanos - localNanos);
            double gainedNanos = fractionNanos + elapsedNanos * rate;
            long wholeNanos = (long) Math.floor(gainedNanos);
            localNanos += elapsedNanos;
            timeNanos += elapsedNanos + wholeNanos;
            monotonicNanos += elapsedNanos + wholeNanos;
            fractionNanos = gainedNanos - wholeNanos;
            if (timeNanos >= nextSecondNanos) {
                beginSecond(nextSecondNanos / NANOS_PER_SECOND);
            }
        }
    }

    /** The leap state survives a step but its moment does not, so an armed leap second never comes. */
    void step(long nanos) {
        timeNanos += nanos;
        nextSecondNanos = (Math.floorDiv(timeNanos, NANOS_PER_SECOND) + 1) * NANOS_PER_SECOND;
        slewLeftMicros = 0;
        loopLeftNanos = 0;
        slewRate = 0;
        status |= Timex.STA_UNSYNC;
        maxErrorMicros = MAX_ERROR_MICROS;
        estimatedErrorMicros = MAX_ERROR_MICROS;
        leapAtSecond = NEVER;
    }

    @Override
    public void adjust(Timex request) throws SystemCallException {
        int modes = request.modes();
        if (!isPermitted) {
            throw new SystemCallException("adjtimex", Errno.EPERM);
        }
        if (modes == Timex.ADJ_OFFSET_SINGLESHOT) {
            slewLeftMicros = request.slewMicros();
            return;
        }
        boolean isBadTick = has(modes, Timex.ADJ_TICK) && Math.abs(request.tickMicros() - 10_000) > 1000;
        boolean isStepInMicros = has(modes, Timex.ADJ_SETOFFSET) && !has(modes, Timex.ADJ_NANO);
        if (isBadTick || isStepInMicros) {
            throw new SystemCallException("adjtimex", Errno.EINVAL);
        }
        if (has(modes, Timex.ADJ_SETOFFSET)) {
            step(request.stepNanos());
        }
        if (has(modes, Timex.ADJ_STATUS)) {
            if (has(status, Timex.STA_PLL) && !has(request.status(), Timex.STA_PLL)) {
                disarm(LeapState.OK);
            }
            status = request.status();
        }
        if (has(modes, Timex.ADJ_OFFSET) && has(status, Timex.STA_PLL)) {
            loopLeftNanos = Math.clamp(request.slewMicros(), -500_000, 500_000) * 1000L;
        }
        frequency = has(modes, Timex.ADJ_FREQUENCY)
                ? Math.clamp(request.frequency(), -MAX_FREQUENCY, MAX_FREQUENCY)
                : frequency;
        tickMicros = has(modes, Timex.ADJ_TICK) ? request.tickMicros() : tickMicros;
        maxErrorMicros = has(modes, Timex.ADJ_MAXERROR) ? request.maxErrorMicros() : maxErrorMicros;
        estimatedErrorMicros = has(modes, Timex.ADJ_ESTERROR) ? request.estimatedErrorMicros() : estimatedErrorMicros;
        taiOffsetSeconds = has(modes, Timex.ADJ_TAI) ? request.taiOffsetSeconds() : taiOffsetSeconds;
    }

    @Override
    public long estimatedErrorMicros() {
        return estimatedErrorMicros;
    }

    void permit(boolean mayAdjust) {
        isPermitted = mayAdjust;
    }

    long localNanos() {
        return localNanos;
    }

    long timeNanos() {
        return timeNanos;
    }

    long monotonicNanos() {
        return monotonicNanos;
    }

    /** What the clock now gains on the raw counter, in seconds per second. */
    double rate() {
        return (tickMicros - 10_000) * 1e-4 + frequency * (1 / 65_536e6) + slewRate;
    }

    int status() {
        return status;
    }

    long maxErrorMicros() {
        return maxErrorMicros;
    }

    long taiOffsetSeconds() {
        return taiOffsetSeconds;
    }

    private void beginSecond(long second) {
        nextSecondNanos += NANOS_PER_SECOND;
        advanceLeapState(second);
        maxErrorMicros += MAX_SLEW_MICROS;
        if (maxErrorMicros > MAX_ERROR_MICROS) {
            maxErrorMicros = MAX_ERROR_MICROS;
            status |= Timex.STA_UNSYNC;
        }
        long shareMicros = Math.clamp(slewLeftMicros, -MAX_SLEW_MICROS, MAX_SLEW_MICROS);
        long loopShareNanos = loopLeftNanos / LOOP_DIVISOR;
        slewLeftMicros -= shareMicros;
        loopLeftNanos -= loopShareNanos;
        slewRate = shareMicros * 1e-6 + loopShareNanos * 1e-9;
    }

    private void advanceLeapState(long second) {
        boolean wantsInsert = has(status, Timex.STA_INS);
        boolean wantsDelete = has(status, Timex.STA_DEL);
        switch (leapState) {
            case OK -> {
                if (wantsInsert) {
                    leapState = LeapState.INSERT;
                    leapAtSecond = midnightAfter(second);
                } else if (wantsDelete) {
                    leapState = LeapState.DELETE;
                    leapAtSecond = midnightAfter(second + 1) - 1;
                }
            }
            case INSERT, DELETE -> {
                boolean isInsert = leapState == LeapState.INSERT;
                if (!(isInsert ? wantsInsert : wantsDelete)) {
                    disarm(LeapState.OK);
                } else if (second == leapAtSecond) {
                    int seconds = isInsert ? 1 : -1;
                    timeNanos -= seconds * NANOS_PER_SECOND;
                    nextSecondNanos -= seconds * NANOS_PER_SECOND;
                    taiOffsetSeconds += seconds;
                    disarm(isInsert ? LeapState.IN_PROGRESS : LeapState.WAIT);
                }
            }
            case IN_PROGRESS -> disarm(LeapState.WAIT);
            case WAIT -> disarm(wantsInsert || wantsDelete ? LeapState.WAIT : LeapState.OK);
        }
    }

    private void disarm(LeapState state) {
        leapState = state;
        leapAtSecond = NEVER;
    }

    private static long midnightAfter(long second) {
        return (second / DAY_SECONDS + 1) * DAY_SECONDS;
    }

    private static boolean has(int bits, int bit) {
        return (bits & bit) != 0;
    }
}
