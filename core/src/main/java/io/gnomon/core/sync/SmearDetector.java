package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a server smears a leap second. One that does not announce it may, so until it is seen to make the
 * leap, its bound covers any smear within a day of it. Once it is seen to smear, the usual smear is taken out of its
 * samples: an even one from noon to noon.
 */
final class SmearDetector {
    private static final double DAY_SECONDS = 86_400;

    /** Time for an announcement to come down the strata, after which its lack is worth a warning. */
    private static final double GRACE_SECONDS = 3600;

    /** The first byte of a reference ID that says that its server is smearing. */
    private static final int SMEAR_MARK = 254;

    /** Before the leap, a drift counts as the smear if it is within this share of it, */
    private static final double MATCH = 0.3;

    /** and the smear has grown to this many times the error of the samples, and to more than an oscillator's whim. */
    private static final double LEAST_ERRORS = 4;

    private static final double LEAST_SMEAR_SECONDS = 0.02;

    /** Two samples show whether the server made the leap between them, if they can be compared this closely. */
    private static final double COMPARABLE_SECONDS = 0.2;

    /** A jump of a second that comes later than this is as likely to be some other fault. */
    private static final double LATEST_LEAP_SECONDS = 3600;

    private enum Behaviour {
        UNKNOWN,
        ANNOUNCES,
        LEAPS,
        SMEARS
    }

    private LeapSecond leap = LeapSecond.NONE;
    private Behaviour behaviour = Behaviour.UNKNOWN;
    private @Nullable Behaviour reported;
    private boolean isPossible;
    private boolean isWorthReporting;

    /** It has jumped by something other than the leap second, so no jump of its own shows that it has made that. */
    private boolean isErratic;

    private @Nullable Measurement beforeNoon;
    private double frequencyBeforeNoon;

    /** The last sample, on a scale that leaves the leap second out, as a smear does. */
    private @Nullable Measurement previous;

    /** Whether the latest sample's bound allows for a smear. */
    boolean isPossible() {
        return isPossible;
    }

    boolean isSeen() {
        return behaviour == Behaviour.SMEARS;
    }

    /** True once when a smear becomes likely, and once when it is seen. */
    boolean takeNews() {
        boolean isNews = isWorthReporting && reported != behaviour;
        reported = isNews ? behaviour : reported;
        return isNews;
    }

    void forgetOffsets() {
        beforeNoon = null;
        previous = null;
    }

    /** @param near the leap second within a day of the sample, or none */
    BoundedSample correct(Sample sample, Measurement raw, LeapSecond near, Oscillator oscillator) {
        if (!near.equals(leap)) {
            leap = near;
            behaviour = Behaviour.UNKNOWN;
            reported = null;
            isErratic = false;
            forgetOffsets();
        }
        double sinceLeapSeconds = nanosToSeconds(sample.timeNanos() - leap.midnightNanos());
        if (leap.seconds() != 0) {
            observe(sample, raw, sinceLeapSeconds, oscillator);
        }
        isPossible =
                leap.seconds() != 0 && behaviour != Behaviour.ANNOUNCES && (behaviour != Behaviour.LEAPS || isErratic);
        isWorthReporting = isPossible && sinceLeapSeconds > GRACE_SECONDS - DAY_SECONDS;
        if (!isPossible) {
            return new BoundedSample(raw, 0, 0);
        }
        // Shares of the leap second that the server has made: the most, the likely, and what an exact one would have.
        double most = Math.clamp(2 * (1 + sinceLeapSeconds / DAY_SECONDS), 0, 1);
        double exact = sinceLeapSeconds < 0 ? 0 : 1;
        double likely = isSeen() ? usualShare(sinceLeapSeconds) : exact;
        Measurement corrected = shifted(raw, secondsToNanos((likely - exact) * leap.seconds()));
        return leap.seconds() > 0
                ? new BoundedSample(corrected, likely, most - likely)
                : new BoundedSample(corrected, most - likely, likely);
    }

    private void observe(Sample sample, Measurement raw, double sinceLeapSeconds, Oscillator oscillator) {
        boolean isAfter = sinceLeapSeconds >= 0;
        Measurement smooth = isAfter ? shifted(raw, -leap.seconds() * NANOS_PER_SECOND) : raw;
        if (sample.upstreamReferenceId() >>> 24 == SMEAR_MARK) {
            behaviour = Behaviour.SMEARS;
        } else if (!isAfter && sample.leap() != Leap.NONE) {
            behaviour = Behaviour.ANNOUNCES;
        } else if (isAfter && previous != null && behaviour != Behaviour.ANNOUNCES) {
            compareWith(previous, smooth, sinceLeapSeconds, oscillator);
        } else if (sinceLeapSeconds < -DAY_SECONDS / 2) {
            beforeNoon = oscillator.isKnown() ? raw : null;
            frequencyBeforeNoon = oscillator.frequency();
        } else if (!isAfter && beforeNoon != null && behaviour == Behaviour.UNKNOWN) {
            double expected = usualShare(sinceLeapSeconds);
            double error = beforeNoon.pathDistanceSeconds() + raw.pathDistanceSeconds();
            if (expected > Math.max(LEAST_SMEAR_SECONDS, LEAST_ERRORS * error)
                    && Math.abs(shareMade(beforeNoon, raw, frequencyBeforeNoon) - expected) < MATCH * expected) {
                behaviour = Behaviour.SMEARS;
            }
        }
        previous = smooth;
    }

    /** A server may also make the leap late. */
    private void compareWith(Measurement earlier, Measurement later, double sinceLeapSeconds, Oscillator oscillator) {
        double gapSeconds = earlier.ageSeconds(later.localNanos());
        double error =
                earlier.pathDistanceSeconds() + later.pathDistanceSeconds() + gapSeconds * oscillator.tolerance();
        double share = shareMade(earlier, later, oscillator.frequency());
        boolean mayLeap = behaviour != Behaviour.LEAPS && sinceLeapSeconds - gapSeconds < LATEST_LEAP_SECONDS;
        if (error < COMPARABLE_SECONDS && mayLeap && Math.abs(share - 1) <= error) {
            behaviour = Behaviour.LEAPS;
        } else if (error < COMPARABLE_SECONDS && gapSeconds > sinceLeapSeconds && share < 0.5) {
            behaviour = Behaviour.SMEARS;
        } else if (Math.abs(share) > error + COMPARABLE_SECONDS) {
            isErratic = true;
        }
    }

    private double shareMade(Measurement earlier, Measurement later, double frequency) {
        return nanosToSeconds(earlier.offsetNanosAt(later.localNanos(), frequency) - later.offsetNanos())
                * leap.seconds();
    }

    private static double usualShare(double sinceLeapSeconds) {
        return Math.clamp(0.5 + sinceLeapSeconds / DAY_SECONDS, 0, 1);
    }

    private static Measurement shifted(Measurement measurement, long nanos) {
        return new Measurement(
                measurement.localNanos(),
                measurement.offsetNanos() + nanos,
                measurement.delaySeconds(),
                measurement.dispersionSeconds(),
                measurement.rootDelaySeconds(),
                measurement.rootDispersionSeconds());
    }
}
