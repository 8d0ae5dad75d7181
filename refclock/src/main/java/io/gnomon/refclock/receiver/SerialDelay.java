package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.refclock.driver.Stamping;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** How long after an instant the receiver begins to speak of it, and how that is known. */
final class SerialDelay {
    private static final int MEMORY = 64;
    private static final int FEWEST_MEASUREMENTS = 4;
    private static final int MISFITS_TO_FORGET = 3;
    private static final double FREQUENCY_TOLERANCE = 500e-6;

    /** Sentences that are said to be this late may well come after the next pulse. */
    private static final long LONG_NANOS = 900 * NANOS_PER_MILLI;

    private static final long STATED_MARGIN_NANOS = 500 * NANOS_PER_MILLI;

    /**
     * @param seconds 0 if the delay is unknown
     * @param swingSeconds how far it may have moved since it was measured
     */
    record Estimate(Stamping stamping, double seconds, double swingSeconds) {}

    private final @Nullable Duration stated;
    private final double[] measurements = new double[MEMORY];
    private long count;
    private @Nullable Estimate measured;
    private long anchorLocalNanos;
    private long anchorOffsetNanos;
    private int misfits;

    SerialDelay(@Nullable Duration stated) {
        this.stated = stated;
    }

    /** The least delay to assume; the most is 1 s more. It is 0, unless 0.9 s or more is stated: 1.2 s gives 0.7 s. */
    long leastNanos() {
        return stated == null || stated.toNanos() < LONG_NANOS ? 0 : stated.toNanos() - STATED_MARGIN_NANOS;
    }

    /** @param secondNanos the time that the pulse marked */
    void measure(double seconds, long pulseLocalNanos, long secondNanos) {
        anchorLocalNanos = pulseLocalNanos;
        anchorOffsetNanos = secondNanos - pulseLocalNanos;
        misfits = 0;
        measurements[(int) (count++ % MEMORY)] = seconds;
        measured = null;
    }

    void forget() {
        count = 0;
    }

    /** The median against the pulse; NaN without one. */
    double measuredSeconds() {
        return count == 0 ? Double.NaN : measured().seconds();
    }

    /** For sentences that began to arrive at {@code localNanos}, and named {@code namedNanos}. */
    Estimate estimate(long localNanos, long namedNanos) {
        if (count >= FEWEST_MEASUREMENTS && fitsMeasurements(localNanos, namedNanos)) {
            return measured();
        }
        return stated == null
                ? new Estimate(Stamping.SENTENCES, 0, 0)
                : new Estimate(Stamping.CALIBRATED_SENTENCES, nanosToSeconds(stated.toNanos()), 0);
    }

    /** The local clock carries the last pulse's time forward, and so shows a delay that has changed since. */
    private boolean fitsMeasurements(long localNanos, long namedNanos) {
        long errorNanos = namedNanos + secondsToNanos(measured().seconds()) - localNanos - anchorOffsetNanos;
        long driftNanos = Math.round(FREQUENCY_TOLERANCE * Math.abs(localNanos - anchorLocalNanos));
        // The bound of 50 ms is split. 25 ms is for a change of delay that shows here. The rest is for one that the
        // local clock's drift could hide, which at 500 ppm is used up by a silence of 50 s.
        double halfSeconds = Stamping.MEASURED_SENTENCES.hiddenDelaySeconds() / 2;
        if (nanosToSeconds(Math.abs(errorNanos)) > halfSeconds + measured().swingSeconds()
                || nanosToSeconds(driftNanos) > halfSeconds) {
            count = ++misfits < MISFITS_TO_FORGET ? count : 0;
            return false;
        }
        anchorLocalNanos = localNanos;
        anchorOffsetNanos += Math.clamp(errorNanos, -driftNanos, driftNanos);
        misfits = 0;
        return true;
    }

    private Estimate measured() {
        if (measured == null) {
            double[] sorted = Arrays.copyOf(measurements, (int) Math.min(count, MEMORY));
            Arrays.sort(sorted);
            double median = sorted[sorted.length / 2];
            double widest = Math.max(median - sorted[0], sorted[sorted.length - 1] - median);
            measured = new Estimate(Stamping.MEASURED_SENTENCES, median, 2 * widest);
        }
        return measured;
    }
}
