package io.gnomon.refclock.receiver;

import io.gnomon.core.Internal;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.pulse.PulseOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * What the operator says about a receiver.
 *
 * @param baud 0 to find it
 * @param pulse null for a receiver without one
 * @param serialDelay from an instant to the first byte about it; null if it is not known
 * @param hasOffset the source has an offset, which without a pulse is taken to make up for the serial delay
 */
public record ReceiverOptions(
        Path device,
        int baud,
        @Nullable PulseOptions pulse,
        @Nullable Duration serialDelay,
        boolean hasOffset,
        Calibration calibration,
        @Internal Precautions precautions) {

    /** An offset of unknown size may make up for nearly a second. */
    private static final Calibration UNKNOWN_OFFSET = new Calibration(OptionalDouble.empty(), 0.9);

    public ReceiverOptions(
            Path device,
            int baud,
            @Nullable PulseOptions pulse,
            @Nullable Duration serialDelay,
            boolean hasOffset,
            Calibration calibration) {
        this(device, baud, pulse, serialDelay, hasOffset, calibration, Precautions.NONE);
    }

    public ReceiverOptions(
            Path device, int baud, @Nullable PulseOptions pulse, @Nullable Duration serialDelay, boolean hasOffset) {
        this(device, baud, pulse, serialDelay, hasOffset, hasOffset ? UNKNOWN_OFFSET : Calibration.NONE);
    }
}
