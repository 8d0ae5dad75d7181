package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Makes a lone pulse depend on the fix of another source, since most receivers pulse on, and drift, without one. */
@Internal
public final class PulseLock {
    /**
     * @param name of the source that has the fix
     * @param holdoverDrift in seconds a second; empty if the pulse ends with the fix
     */
    public record Options(String name, OptionalDouble holdoverDrift) {}

    /** What the other source says of its receiver. */
    enum Fix {
        HELD,
        LOST,
        /** It is dropped for an alarm, so its oscillator may be steered by a false signal. */
        DISTRUSTED
    }

    /** A receiver takes about ten seconds from the start to its first sample. */
    private static final int SETTLING_PULSES = 15;

    private final Options options;
    private int settlingPulses = SETTLING_PULSES;
    private boolean mayHoldOver;
    private long vouchedNanos;
    private volatile Diagnosis diagnosis = Diagnosis.HEALTHY;

    PulseLock(Options options) {
        this.options = options;
    }

    /**
     * Null if the pulse may not be used.
     *
     * @param fixNanos the local time of the other source's last sample
     */
    @Nullable
    Sample admit(Sample pulse, Fix fix, long fixNanos) {
        if (fix == Fix.HELD) {
            mayHoldOver = options.holdoverDrift().isPresent();
            vouchedNanos = fixNanos;
            settlingPulses = 0;
            diagnosis = Diagnosis.HEALTHY;
            return pulse;
        }
        mayHoldOver &= fix == Fix.LOST;
        String cause = "it is locked to " + options.name()
                + (fix == Fix.LOST ? ", which has no fix or gives no time" : ", which is dropped for an alarm");
        String effect = mayHoldOver ? ", so it is in holdover" : ", so it is not used";
        settlingPulses = Math.max(0, settlingPulses - 1);
        diagnosis = new Diagnosis(cause + effect + "; see that source", settlingPulses > 0, null);
        if (!mayHoldOver) {
            return null;
        }
        double driftSeconds = options.holdoverDrift().orElseThrow() * nanosToSeconds(pulse.localNanos() - vouchedNanos);
        return Sample.ofReferenceClock(
                pulse.localNanos(),
                pulse.timeNanos(),
                pulse.dispersionSeconds() + driftSeconds,
                pulse.leap(),
                pulse.referenceId());
    }

    /** The pulse has stopped. An oscillator that was without power comes back anywhere in the second. */
    void interrupt() {
        mayHoldOver = false;
    }

    /** As of the last pulse. Any thread. */
    Diagnosis diagnosis() {
        return diagnosis;
    }
}
