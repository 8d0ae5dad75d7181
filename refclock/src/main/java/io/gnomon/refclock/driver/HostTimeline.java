package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.linux.clock.HostClocks;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Converts stamps that someone else took in {@code CLOCK_REALTIME}, up to a few seconds ago, to local nanoseconds. It
 * remembers how the two clocks stood, so that slewing does no harm and a stamp from around a step is refused.
 */
public final class HostTimeline {
    private static final long MEMORY_NANOS = 4_000_000_000L;
    private static final long SPACING_NANOS = 20_000_000;

    /** Stamps this soon after a step are refused: after a step back, an old one would pass for a fresh one. */
    private static final long QUARANTINE_NANOS = 2_000_000_000L;

    private static final long LEAST_STEP_NANOS = 200_000;

    /** Twice the kernel's limit on frequency correction. A faster slew is treated as steps. */
    private static final double FASTEST_SLEW = 1000e-6;

    /** A program that imitates a device may publish a stamp a moment before it falls due. */
    private static final long FUTURE_NANOS = 50_000_000;

    /** A moment on the local clock. */
    public record Stamp(long localNanos, double uncertaintySeconds) {}

    private record Reading(long localNanos, long offsetNanos) {
        long hostNanos() {
            return localNanos + offsetNanos;
        }
    }

    private final HostClocks clocks;
    private final Deque<Reading> readings = new ArrayDeque<>();
    private long trustedFromNanos = Long.MIN_VALUE;
    private Reading beforeStep = new Reading(0, 0);
    private int steps;

    public HostTimeline(HostClocks clocks) {
        this.clocks = clocks;
    }

    /** Call every second or two. Returns the local time. */
    public long observe() {
        long now = clocks.localNanos();
        if (readings.isEmpty() || now - readings.getLast().localNanos() >= SPACING_NANOS) {
            record();
        }
        return now;
    }

    /** Null if the stamp is stale, in the future, or from around a step of the host's clock. */
    public @Nullable Stamp toLocal(long hostNanos) {
        Reading newest = record();
        return newest.localNanos() < trustedFromNanos ? null : convert(hostNanos, newest);
    }

    /**
     * For a stamp that is known to have been taken since {@link #steps} returned {@code stepsBefore}. If the host's clock
     * has been stepped since, the stamp is put on that side of the step where it is nearer to the expected time.
     */
    @Internal
    public @Nullable Stamp toLocal(long hostNanos, int stepsBefore, long expectedLocalNanos) {
        Reading newest = record();
        if (steps == stepsBefore) {
            return convert(hostNanos, newest);
        }
        long ifBefore = hostNanos - beforeStep.offsetNanos();
        long ifAfter = hostNanos - newest.offsetNanos();
        long localNanos =
                Math.abs(ifBefore - expectedLocalNanos) < Math.abs(ifAfter - expectedLocalNanos) ? ifBefore : ifAfter;
        double slewSeconds = FASTEST_SLEW * nanosToSeconds(newest.localNanos() - beforeStep.localNanos());
        return Math.abs(localNanos - expectedLocalNanos) < FUTURE_NANOS ? new Stamp(localNanos, slewSeconds) : null;
    }

    /** How often the host's clock has been seen to step. */
    @Internal
    public int steps() {
        return steps;
    }

    private @Nullable Stamp convert(long hostNanos, Reading newest) {
        if (hostNanos > newest.hostNanos() + FUTURE_NANOS) {
            return null;
        }
        Reading before = null;
        for (Reading after : readings) {
            if (after.hostNanos() > hostNanos) {
                return before == null ? null : between(before, after, hostNanos);
            }
            before = after;
        }
        return new Stamp(hostNanos - newest.offsetNanos(), 0);
    }

    private static Stamp between(Reading before, Reading after, long hostNanos) {
        long change = after.offsetNanos() - before.offsetNanos();
        double share = (double) (hostNanos - before.hostNanos()) / (after.hostNanos() - before.hostNanos());
        long nearestNanos = Math.min(hostNanos - before.hostNanos(), after.hostNanos() - hostNanos);
        return new Stamp(
                hostNanos - before.offsetNanos() - Math.round(share * change),
                nanosToSeconds(Math.min((double) Math.abs(change), FASTEST_SLEW * nearestNanos)));
    }

    private Reading record() {
        Reading next = new Reading(clocks.localNanos(), clocks.hostOffsetNanos());
        Reading last = readings.peekLast();
        if (last != null
                && Math.abs(next.offsetNanos() - last.offsetNanos())
                        > LEAST_STEP_NANOS + FASTEST_SLEW * (next.localNanos() - last.localNanos())) {
            readings.clear();
            beforeStep = last;
            steps++;
            trustedFromNanos = next.localNanos() + QUARANTINE_NANOS;
        }
        readings.addLast(next);
        while (next.localNanos() - readings.getFirst().localNanos() > MEMORY_NANOS) {
            readings.removeFirst();
        }
        return next;
    }
}
