package io.gnomon.core.serve;

/**
 * Turns the kernel's stamps, which are on the host's clock, into local time, even if that clock is stepped while
 * datagrams wait. In doubt it takes the later time. That is safe: the client counts the difference as network delay,
 * and its bound of half the round trip still holds. One for each socket.
 */
public final class ArrivalClock {
    /** Below this, a change of the host's offset is taken for slewing. */
    private static final long STEP_NANOS = 100_000;

    /** The most that Linux allows. */
    private static final double MAX_SLEW_RATE = 0.1;

    private long nowLocalNanos;
    private long hostOffsetNanos;
    private long earlierHostOffsetNanos;
    private long sinceUpdateNanos;

    /** How fast the host's offset grew between the latest two updates, in seconds a second. */
    private double slewRate;

    private boolean wasDrained = true;

    public ArrivalClock(long hostOffsetNanos) {
        this.hostOffsetNanos = hostOffsetNanos;
    }

    /**
     * Call after each read from the socket.
     *
     * @param isDrained the read left the queue empty
     */
    public void update(long nowLocalNanos, long hostOffsetNanos, boolean isDrained) {
        boolean isStepped = Math.abs(hostOffsetNanos - this.hostOffsetNanos) > STEP_NANOS;
        if (wasDrained || isStepped) {
            earlierHostOffsetNanos = this.hostOffsetNanos;
        }
        sinceUpdateNanos = Math.max(nowLocalNanos - this.nowLocalNanos, 1);
        slewRate = isStepped
                ? 0
                : Math.clamp(
                        (double) (hostOffsetNanos - this.hostOffsetNanos) / sinceUpdateNanos,
                        -MAX_SLEW_RATE,
                        MAX_SLEW_RATE);
        this.nowLocalNanos = nowLocalNanos;
        this.hostOffsetNanos = hostOffsetNanos;
        // The clocks are read after the socket, so a datagram stamped before the step may still be waiting.
        wasDrained = isDrained && !isStepped;
    }

    /** A stamp of 0 is none. */
    public long localNanos(long stampNanos) {
        long latest = stampNanos - hostOffsetNanos;
        if (Math.abs(hostOffsetNanos - earlierHostOffsetNanos) > STEP_NANOS) {
            long beforeStep = stampNanos - earlierHostOffsetNanos;
            if (latest > nowLocalNanos || (beforeStep > latest && beforeStep <= nowLocalNanos)) {
                latest = beforeStep;
            }
        } else {
            // A daemon that slews the host's clock at 8% moves it by 80 microseconds while requests are gathered.
            latest += (long)
                    (Math.clamp((nowLocalNanos - latest) / (1 + slewRate), 0, (double) sinceUpdateNanos) * slewRate);
        }
        return stampNanos == 0 ? nowLocalNanos : Math.min(latest, nowLocalNanos);
    }
}
