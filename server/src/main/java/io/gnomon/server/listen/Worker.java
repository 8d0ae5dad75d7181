package io.gnomon.server.listen;

import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.serve.Counters;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.Responder;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.xdp.ClockRenewal;
import io.netty.util.concurrent.EventExecutor;
import java.util.function.Supplier;

/** One serving thread, with what its sockets share. */
final class Worker {
    /** A jump of the host's clock that may have been a suspension. */
    private static final long JUMP_NANOS = NANOS_PER_MILLI;

    /** A {@link WorkerLoop} on the tuned transport, and one of Netty's own on the portable. */
    final EventExecutor loop;

    final Counters counters;
    final HostClocks clocks = HostClocks.open();
    final Supplier<RequestAuthenticator> authenticators;
    final Forwarder forwarder;
    final ClockRenewal xdpClock;

    private final PublishedClock clock;
    private long hostOffsetNanos = clocks.hostOffsetNanos();
    private long suspendedNanos = clocks.suspendedNanos();

    Worker(
            EventExecutor loop,
            Counters counters,
            Supplier<RequestAuthenticator> authenticators,
            PublishedClock clock,
            Forwarder forwarder,
            ClockRenewal xdpClock) {
        this.loop = loop;
        this.counters = counters;
        this.authenticators = authenticators;
        this.clock = clock;
        this.forwarder = forwarder;
        this.xdpClock = xdpClock;
    }

    /** Reads the clocks, starts the responder's batch, and returns the local time. */
    long begin(Responder responder) {
        long offset = clocks.hostOffsetNanos();
        if (Math.abs(offset - hostOffsetNanos) > JUMP_NANOS) {
            suspendedNanos = clocks.suspendedNanos();
        }
        hostOffsetNanos = offset;
        long now = clocks.localNanos();
        responder.begin(clock.snapshot(suspendedNanos), now, offset);
        return now;
    }

    /** As of the latest {@link #begin}. */
    long hostOffsetNanos() {
        return hostOffsetNanos;
    }
}
