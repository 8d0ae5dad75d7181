package io.gnomon.refclock.relay;

import io.gnomon.linux.device.PtpClock;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.SampleSink;
import org.jspecify.annotations.NullMarked;

/** Lets the simulator feed readings of a PTP clock that counts UTC to the checks that ship. */
@NullMarked
public final class SimulatedPtpClock {
    private static final int TAI_OFFSET_SECONDS = 37;

    private final PtpClockSampler sampler = new PtpClockSampler("simulated", PhcDriver.Timescale.UTC, Calibration.NONE);
    private final SampleSink sink;

    public SimulatedPtpClock(SampleSink sink) {
        this.sink = sink;
    }

    public void read(PtpClock.Reading reading, long hostOffsetNanos) {
        sampler.add(reading, hostOffsetNanos, TAI_OFFSET_SECONDS, sink);
    }
}
