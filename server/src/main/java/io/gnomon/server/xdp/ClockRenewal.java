package io.gnomon.server.xdp;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.XdpClock;
import io.gnomon.linux.clock.HostClocks;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the program's record of the clock fresh, with no thread or timer of its own. The program passes a request up
 * when its record is getting old, and the worker that answers it writes a new one. So an idle server does nothing.
 */
@Internal
public final class ClockRenewal {
    private static final int READINGS = 3;
    private static final int WARM_UP_RENEWALS = 10_000;

    private final PublishedClock published;
    private final HostClocks clocks;

    /** Pending demands for a write. The thread that raises it from 0 writes until none is left, so no other waits. */
    private final AtomicInteger demands = new AtomicInteger();

    private volatile @Nullable XdpClock target;
    private volatile long dueLocalNanos = Long.MAX_VALUE;

    /** It does nothing until a program is loaded. */
    public ClockRenewal(PublishedClock published, HostClocks clocks) {
        this.published = published;
        this.clocks = clocks;
    }

    /** Any worker, after any batch. */
    public void renewIfDue(long nowLocalNanos) {
        if (nowLocalNanos >= dueLocalNanos) {
            renew();
        }
    }

    /** From now on, a new snapshot also reaches the program at once. */
    void start(XdpClock clock) {
        target = clock;
        published.onPublication(this::renew);
        renew();
    }

    /** Renewals are too rare for the JVM to compile them soon, and until it does each costs several times as much. */
    public void warmUp() {
        for (int count = 0; count < WARM_UP_RENEWALS; count++) {
            renewIfDue(Long.MAX_VALUE);
        }
    }

    private void renew() {
        XdpClock clock = target;
        if (clock == null || demands.getAndIncrement() > 0) {
            return;
        }
        try {
            int seen;
            do {
                seen = demands.get();
                write(clock);
            } while (!demands.compareAndSet(seen, 0));
        } catch (RuntimeException e) {
            demands.set(0);
            throw e;
        }
    }

    private void write(XdpClock clock) {
        long tightest = Long.MAX_VALUE;
        long bootNanos = 0;
        long localNanos = 0;
        long hostNanos = 0;
        long before = clocks.bootNanos();
        for (int reading = 0; reading < READINGS; reading++) {
            long local = clocks.localNanos();
            long host = clocks.hostTimeNanos();
            long after = clocks.bootNanos();
            if (after - before < tightest) {
                tightest = after - before;
                bootNanos = before + tightest / 2;
                localNanos = local;
                hostNanos = host;
            }
            before = after;
        }
        // A suspension before this point expires the snapshot, and one after the readings ages the record.
        long suspendedNanos = clocks.suspendedNanos();
        dueLocalNanos = localNanos
                + clock.write(
                        published.snapshot(suspendedNanos),
                        bootNanos,
                        localNanos,
                        hostNanos - localNanos,
                        (tightest + 1) / 2);
    }
}
