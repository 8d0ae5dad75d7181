package io.gnomon.linux.device;

import io.gnomon.linux.Internal;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Follows a network card's clock against the local one, so that the card's stamps can be turned into local time. It
 * steers nothing, and bears with a clock that something else steers. One thread adds readings, one to four a second.
 */
@Internal
public final class PtpClockTracker {
    /** No oscillator is further from the local one. A faster slew counts as steps. */
    private static final double FREQUENCY_TOLERANCE = 1000e-6;

    /** How far the frequency is taken to move after the last reading, beyond what it has lately done. */
    private static final double FREQUENCY_WANDER = 0.2e-6;

    private static final long MEMORY_NANOS = TimeUnit.SECONDS.toNanos(4);
    private static final long FORESIGHT_NANOS = TimeUnit.SECONDS.toNanos(2);

    /** Closer readings would tell more of their own noise than of the frequency. */
    private static final long LEAST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** What the last two readings showed. */
    public enum State {
        STARTING,
        RUNNING,
        STEPPED,
        STANDING_STILL
    }

    /**
     * The clock between two readings.
     *
     * @param surpriseNanos how far the later reading was from where the segment before would have put it
     */
    private record Segment(PtpClock.Reading from, PtpClock.Reading to, long surpriseNanos) {
        long toLocal(long deviceNanos) {
            return to.localNanos() + Math.round(beyond(deviceNanos) * (to.localNanos() - from.localNanos()));
        }

        long uncertaintyNanos(long deviceNanos) {
            long within = Math.max(from.uncertaintyNanos(), to.uncertaintyNanos()) + surpriseNanos;
            if (deviceNanos <= to.deviceNanos()) {
                return within;
            }
            long slopeNanos = from.uncertaintyNanos() + to.uncertaintyNanos() + surpriseNanos;
            return within
                    + Math.round(
                            beyond(deviceNanos) * slopeNanos + FREQUENCY_WANDER * (deviceNanos - to.deviceNanos()));
        }

        /** How far past the end a time is, in lengths of the segment. */
        private double beyond(long deviceNanos) {
            return (double) (deviceNanos - to.deviceNanos()) / (to.deviceNanos() - from.deviceNanos());
        }
    }

    /**
     * The last few seconds of the clock. It is immutable and allocates nothing, so any thread may use it. It cannot know
     * of a step since the last reading: a user of such fresh stamps must check them against another clock.
     */
    public static final class Model {
        /** Oldest first. */
        private final Segment[] segments;

        private Model(Segment[] segments) {
            this.segments = segments;
        }

        /** Meaningful only where {@link #uncertaintyNanos} is finite. */
        public long toLocal(long deviceNanos) {
            return segmentOf(deviceNanos).toLocal(deviceNanos);
        }

        /** {@link Long#MAX_VALUE} for a stamp from before the oldest reading, or from over 2 s after the newest. */
        public long uncertaintyNanos(long deviceNanos) {
            boolean isCovered = deviceNanos >= segments[0].from().deviceNanos()
                    && deviceNanos <= lastDeviceNanos() + FORESIGHT_NANOS;
            return isCovered ? segmentOf(deviceNanos).uncertaintyNanos(deviceNanos) : Long.MAX_VALUE;
        }

        /** What the clock read last. An earlier stamp lies between two readings. */
        public long lastDeviceNanos() {
            return segments[segments.length - 1].to().deviceNanos();
        }

        private Segment segmentOf(long deviceNanos) {
            int index = segments.length - 1;
            while (index > 0 && deviceNanos < segments[index].from().deviceNanos()) {
                index--;
            }
            return segments[index];
        }
    }

    private PtpClock.@Nullable Reading last;
    private @Nullable Model model;
    private State state = State.STARTING;

    /** A reading within a tenth of a second of the last is passed over. */
    public void add(PtpClock.Reading reading) {
        PtpClock.Reading previous = last;
        if (previous != null && reading.localNanos() - previous.localNanos() < LEAST_GAP_NANOS) {
            return;
        }
        last = reading;
        if (previous == null) {
            return;
        }
        long gapNanos = reading.localNanos() - previous.localNanos();
        long advanceNanos = reading.deviceNanos() - previous.deviceNanos();
        long driftNanos = Math.abs(advanceNanos - gapNanos);
        long noiseNanos = Math.min(previous.uncertaintyNanos() + reading.uncertaintyNanos(), gapNanos / 2);
        if (driftNanos > noiseNanos + FREQUENCY_TOLERANCE * gapNanos) {
            state = Math.abs(advanceNanos) < gapNanos / 100 ? State.STANDING_STILL : State.STEPPED;
            model = null;
            return;
        }
        Model before = model;
        Segment[] kept = before == null
                ? new Segment[0]
                : Arrays.stream(before.segments)
                        .filter(segment -> reading.localNanos() - segment.to().localNanos() < MEMORY_NANOS)
                        .toArray(Segment[]::new);
        Segment[] segments = Arrays.copyOf(kept, kept.length + 1);
        // With no earlier segment to predict from, all of the drift may have been one small step.
        long surpriseNanos =
                before == null ? driftNanos : Math.abs(before.toLocal(reading.deviceNanos()) - reading.localNanos());
        segments[kept.length] = new Segment(previous, reading, surpriseNanos);
        model = new Model(segments);
        state = State.RUNNING;
    }

    public State state() {
        return state;
    }

    /** Null unless the clock is running. */
    public @Nullable Model model() {
        return model;
    }
}
