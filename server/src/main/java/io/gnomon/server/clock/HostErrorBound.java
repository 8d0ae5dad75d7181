package io.gnomon.server.clock;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanosRoundedUp;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;

/** Works out how wrong the host's own clock can be: the served clock's bound, and the distance between the two. */
final class HostErrorBound {
    /** ClockBound's clients trust a record for 5 s, whenever it says that it is void. */
    private static final long SHORTEST_LIFE_NANOS = 5 * NANOS_PER_SECOND;

    /** A client's coarse clock lags by up to a timer tick, and the slowest kernels tick 100 times a second. */
    private static final double COARSE_LAG_SECONDS = 0.01;

    /** The error in a paired reading of the host's clock and the local one. */
    private static final double READING_SECONDS = 1e-6;

    /** The host's rate is measured over at least this long, which is a little under the time between ticks. */
    private static final long WINDOW_NANOS = 900 * NANOS_PER_MILLI;

    private static final double PPB = 1e9;

    private boolean hasWindow;
    private long windowLocalNanos;
    private long windowOffsetNanos;
    private double hostRate = Double.NaN;
    private double previousHostRate = Double.NaN;
    private long windowErrorNanos;
    private long previousWindowErrorNanos;

    /**
     * @param coarseNanos {@code CLOCK_MONOTONIC_COARSE}, read before the other two
     * @param slewRateLimit the fastest that a slew may move the host's clock before the next call
     */
    ClockBoundRecord update(
            ClockSnapshot served, long coarseNanos, long localNanos, long hostOffsetNanos, double slewRateLimit) {
        measureRate(localNanos, hostOffsetNanos);
        ClockState state = served.stateAt(localNanos);
        if (!state.isChecked() || Double.isNaN(hostRate)) {
            return ClockBoundRecord.UNKNOWN;
        }
        long hostNanos = localNanos + hostOffsetNanos;
        long servedNanos = served.timeNanos(localNanos);
        // The largest recent error counts, since a client may read the clock just before a step, and this record after
        // it.
        windowErrorNanos = Math.max(windowErrorNanos, Math.abs(hostNanos - servedNanos));
        long errorNanos = Math.max(windowErrorNanos, previousWindowErrorNanos);

        Lineage lineage = served.lineage();
        double correction = served.timeline().frequency();
        double drift = Math.max(Math.abs(hostRate - correction), Math.abs(previousHostRate - correction))
                + slewRateLimit
                + lineage.dispersionRate();
        double servedBoundSeconds = lineage.rootDistanceSecondsAt(localNanos);
        long lifeNanos =
                Math.max(SHORTEST_LIFE_NANOS, Math.min(served.expiresLocalNanos() - localNanos, 60 * NANOS_PER_SECOND));
        LeapSecond leap = served.leapSecond();
        // Near a leap second the bound grows by 1 s, since whether and when the kernel makes it is not known here.
        boolean mayLeap = isDue(leap, servedNanos, lifeNanos) || isDue(leap, hostNanos, lifeNanos);
        return new ClockBoundRecord(
                state == ClockState.SYNCHRONISED
                        ? ClockBoundRecord.Status.SYNCHRONISED
                        : ClockBoundRecord.Status.FREE_RUNNING,
                coarseNanos,
                coarseNanos + lifeNanos,
                errorNanos
                        + secondsToNanosRoundedUp(servedBoundSeconds + READING_SECONDS + drift * COARSE_LAG_SECONDS)
                        + (mayLeap ? NANOS_PER_SECOND : 0),
                // Clients measure the record's age by the slewed clock. If it is 500 ppm slow, 500 must be stated as
                // 500.25.
                (int) Math.ceil(drift / (1 - drift) * PPB));
    }

    private void measureRate(long localNanos, long hostOffsetNanos) {
        long elapsedNanos = localNanos - windowLocalNanos;
        if (hasWindow && elapsedNanos < WINDOW_NANOS) {
            return;
        }
        double rate = (double) (hostOffsetNanos - windowOffsetNanos) / elapsedNanos;
        // Anything faster was a step.
        if (hasWindow && Math.abs(rate) <= KernelClock.MAX_RATE) {
            previousHostRate = Double.isNaN(hostRate) ? rate : hostRate;
            hostRate = rate;
        }
        hasWindow = true;
        windowLocalNanos = localNanos;
        windowOffsetNanos = hostOffsetNanos;
        previousWindowErrorNanos = windowErrorNanos;
        windowErrorNanos = 0;
    }

    private static boolean isDue(LeapSecond leap, long timeNanos, long lifeNanos) {
        long untilMidnightNanos = leap.midnightNanos() - timeNanos;
        return leap.seconds() != 0
                && untilMidnightNanos > -NANOS_PER_SECOND
                && untilMidnightNanos < lifeNanos + 2 * NANOS_PER_SECOND;
    }
}
