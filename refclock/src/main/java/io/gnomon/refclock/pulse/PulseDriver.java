package io.gnomon.refclock.pulse;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.driver.DriverReading;
import io.gnomon.refclock.driver.ReadingBound;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.driver.Stamping;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A pulse with no receiver beside it. It marks the top of some second, and the other sources say which. */
public final class PulseDriver implements Driver {
    private static final int REFERENCE_ID = ReferenceId.ofText("PPS");
    private static final long SETTLING_NANOS = 8_000_000_000L;

    private final String line;
    private final ReadingBound bound;
    private final HostClocks clocks;
    private final PulseInput input;
    private final PulseTrain train = new PulseTrain();
    private final long startedNanos;
    private @Nullable DeviceFault fault;
    private boolean hasPolled;
    private boolean isDelivering;

    public PulseDriver(Path path, boolean isClearEdge, HostClocks clocks) {
        this(new PulseOptions(path, isClearEdge), Calibration.NONE, clocks);
    }

    @Internal
    public PulseDriver(PulseOptions options, Calibration calibration, HostClocks clocks) {
        this(options.describe(), options.input(Stamping.UNKNOWN_PULSE, clocks), calibration, clocks);
    }

    PulseDriver(String line, PulseInput input, Calibration calibration, HostClocks clocks) {
        this.line = line;
        bound = new ReadingBound(calibration);
        this.clocks = clocks;
        this.input = input;
        startedNanos = clocks.localNanos();
    }

    @Override
    public void step(SampleSink sink) throws InterruptedException {
        Thread.sleep(hasPolled ? input.idleMillis(clocks.localNanos()) : 0);
        hasPolled = true;
        poll(sink);
    }

    void poll(SampleSink sink) {
        long now = clocks.localNanos();
        try {
            Edge edge = input.poll(now);
            fault = null;
            PulseTrain.Pulse pulse = edge == null ? null : train.add(edge);
            if (pulse != null) {
                deliver(pulse, sink);
            }
        } catch (DeviceFault failure) {
            fault = failure;
        }
        train.tick(now);
        if (isDelivering && !train.isLocked(now)) {
            isDelivering = false;
            sink.withdraw();
        }
    }

    private void deliver(PulseTrain.Pulse pulse, SampleSink sink) {
        DriverReading reading = new DriverReading(
                pulse.localNanos(), 0, clocks.hostOffsetNanos(), pulse.stamping(), pulse.uncertaintySeconds(), 0);
        Sample sample = bound.sample(reading, Leap.NONE, REFERENCE_ID);
        if (sample != null) {
            isDelivering = true;
            sink.pulse(sample);
        }
    }

    @Override
    public Diagnosis diagnosis() {
        long now = clocks.localNanos();
        if (isDelivering) {
            return Diagnosis.HEALTHY;
        }
        return fault != null
                ? Diagnosis.of(fault.problem())
                : new Diagnosis(train.explainSilence(line, now), now - startedNanos < SETTLING_NANOS, null);
    }

    @Override
    public void close() {
        input.close();
    }
}
