package io.gnomon.refclock.pulse;

import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.SampleSink;
import org.jspecify.annotations.NullMarked;
import org.jspecify.annotations.Nullable;

/** Lets the simulator feed edges to the bare pulse's driver. */
@NullMarked
public final class SimulatedPulseLine implements PulseInput {
    private final PulseDriver driver;
    private final SampleSink sink;
    private @Nullable Edge next;

    public SimulatedPulseLine(HostClocks clocks, SampleSink sink) {
        this.sink = sink;
        driver = new PulseDriver("simulated", this, Calibration.NONE, clocks);
    }

    /** @param edge null for a look that finds none */
    public void look(@Nullable Edge edge) {
        next = edge;
        driver.poll(sink);
    }

    @Override
    public @Nullable Edge poll(long nowLocalNanos) {
        return next;
    }

    @Override
    public int idleMillis(long nowLocalNanos) {
        return 0;
    }

    @Override
    public void close() {}
}
