package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.device.Terminal;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Stamping;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Edges on a serial port's DCD line. Nobody stamps them, so each is placed between the two looks at the line that
 * enclose it, and its bound says how far apart those were. TIOCMIWAIT would give no such bound, and cannot be stopped.
 */
public final class CarrierPulses implements PulseInput {
    /** An edge that is placed worse than this only tells when to look closely for the next. */
    private static final long WIDEST_NANOS = 6_000_000;

    private static final int SEARCH_MILLIS = 20;

    private final Terminal port;
    private final boolean isClearEdge;
    private final HostClocks clocks;
    private final EdgeSchedule schedule = new EdgeSchedule(25_000_000, 50_000_000);
    private OptionalLong lookedNanos = OptionalLong.empty();
    private boolean wasActive;
    private int changes;

    public CarrierPulses(Terminal port, boolean isClearEdge, HostClocks clocks) {
        this.port = port;
        this.isClearEdge = isClearEdge;
        this.clocks = clocks;
    }

    @Override
    public @Nullable Edge poll(long nowLocalNanos) throws DeviceFault {
        boolean isActive;
        int changesBefore = port.carrierChanges();
        try {
            isActive = port.isCarrierOn() != isClearEdge;
        } catch (SystemCallException failure) {
            throw new DeviceFault(
                    Condition.NO_PULSE,
                    "this port has no DCD line (" + failure.getMessage() + "); give pps a PPS device instead");
        }
        if (port.carrierChanges() != changesBefore) {
            return null;
        }
        // Two changes are a whole pulse, too short to be seen by its level.
        boolean hasEdge = (isActive && !wasActive) || changesBefore - changes >= 2;
        OptionalLong earliest = lookedNanos;
        lookedNanos = OptionalLong.of(nowLocalNanos);
        wasActive = isActive;
        changes = changesBefore;
        if (!hasEdge || earliest.isEmpty()) {
            return null;
        }
        long widthNanos = clocks.localNanos() - earliest.getAsLong();
        long middleNanos = earliest.getAsLong() + widthNanos / 2;
        schedule.add(middleNanos);
        return widthNanos > WIDEST_NANOS
                ? null
                : Edge.of(middleNanos, Stamping.POLLED_LINE, nanosToSeconds(widthNanos) / 2, 0);
    }

    @Override
    public int idleMillis(long nowLocalNanos) {
        return Math.max(1, schedule.millisToWatch(nowLocalNanos, SEARCH_MILLIS));
    }

    /** The port belongs to the caller. */
    @Override
    public void close() {}
}
