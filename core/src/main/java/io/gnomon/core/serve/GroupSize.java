package io.gnomon.core.serve;

import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.core.Internal;

/**
 * How many replies one worker sends with one system call and one reading of the clock. A reply sent alone has the most
 * exact transmit timestamp, so groups grow only while the worker hardly ever finds its queues empty.
 */
@Internal
public final class GroupSize {
    public static final int MAX = 16;

    private static final long WINDOW_NANOS = 10 * NANOS_PER_MILLI;

    /** Shares of a window for which the worker is busy. */
    private static final double GROW_ABOVE = 0.9;

    private static final double SINGLY_BELOW = 0.85;
    private static final double HALVE_BELOW = 0.6;

    /** The cost of a reply may rise by only 2% a window, since a worker that lost the processor seems very slow. */
    private static final double MAX_COST_GROWTH = 1.02;

    private final int max;
    private int size = 1;
    private long windowLocalNanos;
    private long idleNanos;
    private long requests;
    private boolean wasOverloaded;

    /** Of one request, when replies were last sent singly. */
    private double singleCostNanos = Double.POSITIVE_INFINITY;

    public GroupSize(int max) {
        this.max = max;
    }

    public int get() {
        return size;
    }

    public void received(int count) {
        requests += count;
    }

    /** Takes each of the worker's waits, however short. */
    public void waited(long fromLocalNanos, long toLocalNanos) {
        idleNanos += toLocalNanos - fromLocalNanos;
        if (toLocalNanos - windowLocalNanos >= WINDOW_NANOS) {
            endWindow(toLocalNanos - windowLocalNanos);
            windowLocalNanos = toLocalNanos;
            idleNanos = 0;
            requests = 0;
        }
    }

    private void endWindow(long elapsedNanos) {
        double busyNanos = (double) elapsedNanos - idleNanos;
        if (size == 1 && requests > 0) {
            singleCostNanos = Math.min(busyNanos / requests, Math.max(singleCostNanos, 1) * MAX_COST_GROWTH);
        }
        boolean isOverloaded = busyNanos > GROW_ABOVE * elapsedNanos;
        if (isOverloaded) {
            // One busy window may be a garbage collection or a scrape of the metrics, so it takes two in a row.
            size = wasOverloaded ? Math.min(4 * size, max) : size;
        } else if (Math.max(busyNanos, requests * singleCostNanos) < SINGLY_BELOW * elapsedNanos) {
            size = 1;
        } else if (busyNanos < HALVE_BELOW * elapsedNanos) {
            size = Math.max(size / 2, 1);
        }
        wasOverloaded = isOverloaded;
    }
}
