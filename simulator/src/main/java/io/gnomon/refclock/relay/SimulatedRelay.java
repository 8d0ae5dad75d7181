package io.gnomon.refclock.relay;

import io.gnomon.core.wire.Leap;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.SampleSink;
import org.jspecify.annotations.NullMarked;

/** Lets the simulator write samples to what SHM and SOCK share. */
@NullMarked
public final class SimulatedRelay {
    private final Relay relay;
    private final SampleSink sink;

    public SimulatedRelay(Calibration calibration, HostClocks clocks, SampleSink sink) {
        this.sink = sink;
        relay = new Relay(calibration, clocks, "nothing is written");
    }

    public void write(long hostNanos, long timeNanos, Leap leap, double precisionSeconds) {
        relay.pass(new Relay.Comparison(hostNanos, timeNanos, leap.code(), precisionSeconds, false), sink);
    }

    public void tick() {
        relay.tick(sink);
    }
}
