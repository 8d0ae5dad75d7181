package io.gnomon.refclock.relay;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.linux.device.PtpClock;
import io.gnomon.linux.device.PtpClockTracker;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.DriverReading;
import io.gnomon.refclock.driver.Plausibility;
import io.gnomon.refclock.driver.ReadingBound;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.driver.Stamping;
import io.gnomon.refclock.relay.PhcDriver.Timescale;

/** Checks the readings of a PTP hardware clock, and makes samples of them. It reads no device and no clock. */
final class PtpClockSampler {
    private static final int REFERENCE_ID = ReferenceId.ofText("PHC");
    private static final long TAI_LIKENESS_NANOS = 5 * NANOS_PER_SECOND;

    /** One step is ptp4l setting the clock, and no fault. */
    private static final int JUMPS_TO_REPORT = 3;

    private final String name;
    private final Timescale timescale;
    private final ReadingBound bound;
    private final PtpClockTracker tracker = new PtpClockTracker();
    private Diagnosis diagnosis = Diagnosis.STARTING;
    private int jumps;

    PtpClockSampler(String name, Timescale timescale, Calibration calibration) {
        this.name = name;
        this.timescale = timescale;
        bound = new ReadingBound(calibration);
    }

    /** @param hostOffsetNanos the host's clock minus the local one */
    void add(PtpClock.Reading reading, long hostOffsetNanos, int taiOffsetSeconds, SampleSink sink) {
        tracker.add(reading);
        long taiOffsetNanos = taiOffsetSeconds * NANOS_PER_SECOND;
        long timeNanos = reading.deviceNanos() - (timescale == Timescale.TAI ? taiOffsetNanos : 0);
        long aheadOfHostNanos = timeNanos - reading.localNanos() - hostOffsetNanos;
        if (tracker.state() == PtpClockTracker.State.STANDING_STILL) {
            fail(name + " stands still; bring its interface up, or name the clock that ethtool -T gives for it", sink);
        } else if (tracker.state() == PtpClockTracker.State.STEPPED) {
            jumped(sink);
        } else if (tracker.state() == PtpClockTracker.State.STARTING) {
            diagnosis = Diagnosis.STARTING;
        } else if (!Plausibility.isPossible(timeNanos / NANOS_PER_SECOND)) {
            fail(name + " has not been set; run ptp4l on its interface", sink);
        } else if (timescale == Timescale.UNSTATED
                && Math.abs(aheadOfHostNanos - taiOffsetNanos) < TAI_LIKENESS_NANOS) {
            fail(name + " is as far ahead of the host as TAI is of UTC; say timescale = tai, or timescale = utc", sink);
        } else {
            double uncertaintySeconds = nanosToSeconds(reading.uncertaintyNanos());
            deliver(
                    new DriverReading(
                            reading.localNanos(),
                            timeNanos,
                            hostOffsetNanos,
                            Stamping.PTP_CLOCK,
                            uncertaintySeconds,
                            0),
                    sink);
        }
    }

    void fail(String problem, SampleSink sink) {
        if (diagnosis.problem() == null) {
            sink.withdraw();
        }
        diagnosis = Diagnosis.of(problem);
        bound.restart();
    }

    Diagnosis diagnosis() {
        return diagnosis;
    }

    private void deliver(DriverReading reading, SampleSink sink) {
        Sample sample = bound.sample(reading, Leap.NONE, REFERENCE_ID);
        if (sample == null) {
            jumped(sink);
        } else {
            jumps = 0;
            diagnosis = Diagnosis.HEALTHY;
            sink.sample(sample);
        }
    }

    private void jumped(SampleSink sink) {
        if (++jumps >= JUMPS_TO_REPORT) {
            fail(name + " keeps jumping, or runs much too fast or slow; check that ptp4l has locked", sink);
        }
    }
}
