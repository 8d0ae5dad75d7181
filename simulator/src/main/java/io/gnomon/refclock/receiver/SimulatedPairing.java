package io.gnomon.refclock.receiver;

import io.gnomon.core.status.ReceiverStatus.Health.Level;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.pulse.Edge;
import java.util.OptionalDouble;
import org.jspecify.annotations.NullMarked;

/** Lets the simulator feed decoded epochs and edges to the pairing that ships. */
@NullMarked
public final class SimulatedPairing {
    private final Pairing pairing;
    private final SampleSink sink;

    public SimulatedPairing(boolean expectsPulse, long nowLocalNanos, SampleSink sink) {
        this.sink = sink;
        pairing = new Pairing(expectsPulse, null, Calibration.NONE, new Precautions(true, OptionalDouble.empty()));
        pairing.restart(nowLocalNanos, sink);
    }

    public void edge(Edge edge) {
        pairing.edge(edge);
    }

    public void epoch(Epoch epoch, long hostOffsetNanos) {
        pairing.epoch(epoch, false, hostOffsetNanos, sink);
    }

    public void spoofing(boolean isSpoofed, long localNanos) {
        pairing.health().spoofing(isSpoofed ? Level.ALARM : Level.OK, localNanos);
    }

    public void tick(long nowLocalNanos) {
        pairing.tick(nowLocalNanos, sink);
    }
}
