package io.gnomon.refclock.receiver;

import io.gnomon.core.Internal;
import io.gnomon.refclock.driver.Calibration;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What the operator says about a receiver behind gpsd.
 *
 * @param device as gpsd names it; null for whichever receiver has a fix
 * @param serialDelay from an instant to gpsd's reading of the first message about it; null if it is not known
 */
@Internal
public record GpsdOptions(
        String host,
        int port,
        @Nullable String device,
        @Nullable Duration serialDelay,
        Calibration calibration,
        Precautions precautions) {

    public GpsdOptions(
            String host, int port, @Nullable String device, @Nullable Duration serialDelay, Calibration calibration) {
        this(host, port, device, serialDelay, calibration, Precautions.NONE);
    }
}
