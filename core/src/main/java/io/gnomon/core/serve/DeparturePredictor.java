package io.gnomon.core.serve;

import static io.gnomon.core.Units.NANOS_PER_MICRO;
import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.core.Internal;

/**
 * Predicts how long after the clock is read each reply of a group will leave, from the time that earlier groups took
 * and from probes, which are replies that ask the kernel when they left. It errs early, since a late timestamp shortens
 * the round trip, and clients trust short round trips most.
 *
 * <p>A reply that is sent alone needs no more than the time of its seal. Probing it would mislead: with cold caches, a
 * probe takes microseconds longer to leave than a plain reply.
 */
public final class DeparturePredictor {
    private static final long PROBE_INTERVAL_NANOS = 2 * NANOS_PER_MILLI;

    /** A probe takes longer to leave than a plain reply does, hence the wider margin. */
    private static final double FIRST_MARGIN = 0.7;

    private static final double MARGIN = 0.93;

    /** The error of a prediction grows with the time that its group takes, by about a tenth of it. */
    private static final long LONGEST_GROUP_NANOS = 30 * NANOS_PER_MICRO;

    private final LeastCost first = new LeastCost(FIRST_MARGIN);
    private final LeastCost perReply = new LeastCost(MARGIN);
    private final LeastCost perSeal = new LeastCost(MARGIN);

    private long readLocalNanos;
    private long sealedLocalNanos;
    private int seals;

    private long probeLocalNanos;
    private long probeReceiveTime;
    private int probePosition;

    /** Starts a group, of which {@code seals} replies are yet to be sealed. */
    public void begin(long nowLocalNanos, int seals) {
        readLocalNanos = nowLocalNanos;
        sealedLocalNanos = nowLocalNanos;
        this.seals = seals;
    }

    /** When the seals will be done, which is the transmit time of a reply that is sent alone. */
    @Internal
    public long readyLocalNanos() {
        return readLocalNanos + seals * perSeal.nanos;
    }

    public long departureLocalNanos(int position) {
        return readyLocalNanos() + first.nanos + position * perReply.nanos;
    }

    /** The most replies to send together, so that a slow kernel costs throughput and not accuracy. */
    @Internal
    public int largestGroup() {
        return (int) (LONGEST_GROUP_NANOS / Math.max(1, perReply.nanos));
    }

    /** Which reply of this group should ask for a departure stamp; -1 for none. The first and the last take turns. */
    public int positionToProbe(int count) {
        if (readLocalNanos - probeLocalNanos < PROBE_INTERVAL_NANOS) {
            return -1;
        }
        return probePosition == 0 ? count - 1 : 0;
    }

    /** Call just before sending a group that has a probe, which is known by its receive timestamp. */
    public void probing(int position, long receiveTime, long nowLocalNanos) {
        sealed(nowLocalNanos);
        probeLocalNanos = nowLocalNanos;
        probeReceiveTime = receiveTime;
        probePosition = position;
    }

    /** Call just before sending a group that has seals and no probe. */
    @Internal
    public void sealed(long nowLocalNanos) {
        if (seals > 0) {
            perSeal.add((nowLocalNanos - readLocalNanos) / seals);
        }
        sealedLocalNanos = nowLocalNanos;
    }

    /** Call when the kernel has taken a group of several replies. None of them can have left sooner than it was taken. */
    @Internal
    public void sent(int count, long nowLocalNanos) {
        perReply.add((nowLocalNanos - sealedLocalNanos - first.least) / count);
    }

    /** Takes any reply's true departure, and learns from the probe's. */
    public void departed(long receiveTime, long departureLocalNanos) {
        if (receiveTime != probeReceiveTime) {
            return;
        }
        long took = departureLocalNanos - probeLocalNanos;
        if (probePosition == 0) {
            first.add(took);
        } else {
            perReply.add((took - first.least) / probePosition);
        }
    }

    /** Somewhat under the least of the latest one or two blocks of measurements; zero until there is one block. */
    private static final class LeastCost {
        private static final int BLOCK = 16;

        /** A longer wait is a queue in the network stack, which may be gone by the next packet. */
        private static final long MAX_NANOS = 10 * NANOS_PER_MICRO;

        private final double margin;
        private long count;
        private long leastOfBlock = MAX_NANOS;
        private long leastOfPreviousBlock = MAX_NANOS;
        private long least;
        private long nanos;

        LeastCost(double margin) {
            this.margin = margin;
        }

        void add(long measuredNanos) {
            leastOfBlock = Math.clamp(measuredNanos, 0, leastOfBlock);
            least = Math.min(leastOfBlock, leastOfPreviousBlock);
            if (++count % BLOCK == 0) {
                leastOfPreviousBlock = leastOfBlock;
                leastOfBlock = MAX_NANOS;
            }
            nanos = count < BLOCK ? 0 : (long) (least * margin);
        }
    }
}
