package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.device.PpsDevice;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.HostTimeline;
import io.gnomon.refclock.driver.Stamping;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Edges that the kernel has stamped, from a PPS device or a sysfs file. Reading one late loses no precision, so they are
 * polled: the thread stays free for the serial line and can always be stopped.
 */
public final class KernelPulses implements PulseInput {
    /** Only the latest edge is kept, so the line is read this often when one is due or one has lately been hidden. */
    private static final int BUSY_MILLIS = 25;

    private static final long BUSY_NANOS = 3_000_000_000L;

    private static final int OVERDUE_MILLIS = 250;

    /** After such a silence the device may have been replaced by another of the same name. */
    private static final long SILENCE_NANOS = 3_000_000_000L;

    private static final int UNUSABLE_STAMPS_TO_REPORT = 3;

    private final Path path;
    private final Stamping unknownOrigin;
    private final LatestEdge latest;
    private final HostTimeline timeline;
    private final EdgeSchedule schedule = new EdgeSchedule(-2_000_000, 60_000_000);
    private Stamping stamping;
    private PpsDevice.@Nullable Event last;
    private long lastEdgeNanos = -SILENCE_NANOS;
    private long busyUntilNanos;
    private boolean hasSkipped;
    private long lookedNanos;
    private int hostSteps;
    private int unusableStamps;

    public KernelPulses(Path path, boolean isClearEdge, HostClocks clocks) {
        this(path, isClearEdge, Stamping.UNKNOWN_PULSE, clocks);
    }

    /** @param unknownOrigin what to assume if sysfs does not tell how the pulse arrives */
    KernelPulses(Path path, boolean isClearEdge, Stamping unknownOrigin, HostClocks clocks) {
        this.path = path;
        this.unknownOrigin = unknownOrigin;
        stamping = unknownOrigin;
        latest = new LatestEdge(path, isClearEdge, clocks.localNanos());
        timeline = new HostTimeline(clocks);
    }

    @Override
    public @Nullable Edge poll(long nowLocalNanos) throws DeviceFault {
        timeline.observe();
        PpsDevice.Event event = latest.read(nowLocalNanos);
        if (event == null) {
            return null;
        }
        PpsDevice.Event previous = last;
        Edge edge = previous == null || event.equals(previous)
                ? null
                : edgeOf(event, event.sequence() - previous.sequence() - 1, nowLocalNanos);
        last = event;
        lookedNanos = nowLocalNanos;
        hostSteps = timeline.steps();
        if (unusableStamps >= UNUSABLE_STAMPS_TO_REPORT) {
            throw new DeviceFault(
                    Condition.NO_PULSE,
                    "the edges on " + path + " are not stamped with the host's present time; check what writes them,"
                            + " and that nothing keeps stepping the host's clock");
        }
        return edge;
    }

    private @Nullable Edge edgeOf(PpsDevice.Event event, int unseenEdges, long nowLocalNanos) {
        boolean skips = unseenEdges > 0;
        // The kernel keeps only the latest edge. If edges are skipped twice running, the line rings, and the true edge
        // came at some moment between the last look and this stamp.
        boolean isRinging = skips && hasSkipped;
        hasSkipped = skips;
        busyUntilNanos = skips ? nowLocalNanos + BUSY_NANOS : busyUntilNanos;
        HostTimeline.Stamp stamp = timeline.toLocal(event.hostTimeNanos(), hostSteps, lastEdgeNanos + NANOS_PER_SECOND);
        unusableStamps = stamp == null ? unusableStamps + 1 : 0;
        if (stamp == null) {
            return null;
        }
        if (stamp.localNanos() - lastEdgeNanos >= SILENCE_NANOS) {
            Stamping origin = PulseOrigin.of(path);
            stamping = origin == Stamping.UNKNOWN_PULSE ? unknownOrigin : origin;
        }
        lastEdgeNanos = stamp.localNanos();
        schedule.add(stamp.localNanos());
        double hiddenSeconds = isRinging ? nanosToSeconds(nowLocalNanos - lookedNanos) : 0;
        return Edge.of(
                stamp.localNanos(), stamping, stamp.uncertaintySeconds() + hiddenSeconds, Math.max(0, unseenEdges));
    }

    @Override
    public int idleMillis(long nowLocalNanos) {
        int millis = schedule.millisToWatch(
                nowLocalNanos,
                nowLocalNanos < busyUntilNanos ? BUSY_MILLIS : schedule.restMillis(nowLocalNanos, OVERDUE_MILLIS));
        return millis == 0 ? BUSY_MILLIS : millis;
    }

    @Override
    public void close() {
        latest.close();
    }
}
