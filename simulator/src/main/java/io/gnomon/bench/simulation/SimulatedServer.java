package io.gnomon.bench.simulation;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;

/**
 * An upstream server and the path to it. Each function takes the true seconds since the start of the run.
 *
 * @param outSeconds the delay of the next request; negative if it is lost
 * @param backSeconds the delay of the next reply; negative if it is lost
 * @param errorSeconds its clock minus true time
 */
public record SimulatedServer(
        DoubleUnaryOperator outSeconds,
        DoubleUnaryOperator backSeconds,
        DoubleUnaryOperator errorSeconds,
        DoubleFunction<Leap> leap) {

    static final int PRECISION = -25;

    public static SimulatedServer honest(DoubleUnaryOperator outSeconds, DoubleUnaryOperator backSeconds) {
        return new SimulatedServer(outSeconds, backSeconds, _ -> 0, _ -> Leap.NONE);
    }

    public SimulatedServer wrongBy(DoubleUnaryOperator seconds) {
        return new SimulatedServer(outSeconds, backSeconds, seconds, leap);
    }

    public SimulatedServer announcing(DoubleFunction<Leap> indicator) {
        return new SimulatedServer(outSeconds, backSeconds, errorSeconds, indicator);
    }

    /** The stratum-1 reply to a request that arrives when true UTC is {@code utcNanos}. */
    Packet answer(Packet request, double seconds, long utcNanos) {
        long stamp = Timestamps.fromUnixNanos(utcNanos + secondsToNanos(errorSeconds.applyAsDouble(seconds)));
        return new Packet(
                leap.apply(seconds),
                request.version(),
                Mode.SERVER,
                1,
                request.poll(),
                PRECISION,
                0,
                0,
                ReferenceId.ofText("SIM"),
                stamp - (1L << 32),
                request.transmitTime(),
                stamp,
                stamp);
    }
}
