package io.gnomon.refclock.gpsd;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus.Health.Antenna;
import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.refclock.health.Position;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What gnomon takes from one line of gpsd_json(5). Its texts are short and printable, whatever was sent. */
@Internal
public sealed interface GpsdReport {

    /** DEVICES: all that gpsd has, in its own order. */
    record Devices(List<Device> devices) implements GpsdReport {}

    /**
     * DEVICE.
     *
     * @param driver empty until gpsd has recognised the protocol
     * @param baud 0 if it is not given
     */
    record Device(String path, String driver, int baud) implements GpsdReport {
        /** A device such as {@code /dev/pps0}, which takes its seconds from a receiver beside it. */
        public boolean isPulseOnly() {
            return driver.equals("PPS") || path.startsWith("/dev/pps");
        }
    }

    /**
     * TPV, unless it says that the mode is not known yet.
     *
     * @param hasFix from satellites, and not by dead reckoning or simulation
     * @param accuracySeconds 0 unless it is worse than the figure that gpsd gives every receiver
     * @param position null without a fix in three dimensions
     * @param antennaFault {@code UNKNOWN} if none is named
     * @param interference from 0 to 255; -1 if it is not given
     */
    record Fix(
            String device,
            boolean hasFix,
            @Nullable UtcTime time,
            double accuracySeconds,
            @Nullable Position position,
            Antenna antennaFault,
            int interference)
            implements GpsdReport {}

    /**
     * An NMEA sentence or a UBX frame of some device, which gpsd does not name.
     *
     * @param message one character for each byte, and so not printable
     */
    record Raw(String message) implements GpsdReport {}

    /**
     * WATCH, which confirms a request.
     *
     * @param device the only one that is reported from now on; empty for all
     */
    record Watch(String device) implements GpsdReport {}

    /**
     * SKY.
     *
     * @param used -1 if it is not given
     */
    record SkyView(String device, List<Satellite> satellites, int used) implements GpsdReport {}

    /**
     * PPS, or TOFF for the first message about a second: at {@code hostNanos} on the clock of gpsd's host, the receiver
     * said {@code timeNanos}.
     *
     * @param shmUnit to which gpsd writes the same; -1 if it does not say, as before version 3.23
     */
    record Stamp(String device, boolean isPulse, long timeNanos, long hostNanos, double precisionSeconds, int shmUnit)
            implements GpsdReport {}
}
