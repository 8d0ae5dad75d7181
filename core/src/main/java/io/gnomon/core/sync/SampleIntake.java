package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceRole;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts samples on the continuous time scale: it numbers pulses, and takes out leap seconds. */
final class SampleIntake {
    private static final long MINUTE_NANOS = 60 * NANOS_PER_SECOND;

    private final LeapSchedule leaps;
    private final Consumer<ClockEvent> events;

    SampleIntake(LeapSchedule leaps, Consumer<ClockEvent> events) {
        this.leaps = leaps;
        this.events = events;
    }

    /**
     * Null if it cannot be told which second the sample belongs to.
     *
     * @param held where the proof puts the truth at the instant of the sample
     */
    @Nullable
    BoundedSample convert(SourceState source, Sample sample, @Nullable Interval held, double frequency) {
        long localNanos = sample.localNanos();
        long utcNanos = sample.timeNanos() + source.options().offsetNanos();
        if (source.role() == SourceRole.PULSE) {
            BoundedSample pulse = held == null ? null : number(sample, utcNanos - localNanos, held);
            source.lacksSecond = pulse == null;
            return pulse;
        }
        LeapSecond near = leaps.withinADayOf(utcNanos);
        if (LeapSchedule.isAmbiguous(near, utcNanos)) {
            return null;
        }
        source.continuousNanos = leaps.continuousNanos(utcNanos);
        Measurement measurement = measurement(sample, source.continuousNanos - localNanos);
        Runnable warning = () -> events.accept(new ClockEvent.SmearSuspected(source.name, near));
        return source.isNetwork()
                ? source.smear.bound(sample, measurement, near, frequency, warning)
                : new BoundedSample(measurement, 0, sample.maxLatencySeconds());
    }

    /** The nearest second, unless another fits too. If none fits, selection will find the pulse false. */
    private static @Nullable BoundedSample number(Sample sample, long offsetNanos, Interval held) {
        long seconds = Math.floorDiv(held.middleNanos() - offsetNanos + NANOS_PER_SECOND / 2, NANOS_PER_SECOND);
        long nearestNanos = offsetNanos + seconds * NANOS_PER_SECOND;
        return held.farthestSeconds(nearestNanos) + sample.dispersionSeconds() >= 1
                ? null
                : new BoundedSample(measurement(sample, nearestNanos), 0, 0);
    }

    /**
     * Until the served clock is near the truth, the schedule is not at the source's date, and the scale does not run
     * straight through a leap second there. So a source's samples are void once it has come to such a one, or once the
     * schedule has moved the scale at its date.
     *
     * @param following the served clock, if there is a majority. Unless there is, and the clock has the source's date,
     *     announcements go unheard, so any midnight that may have a leap second counts.
     */
    boolean isVoidedByLeap(SourceState source, @Nullable ServedClock following, long now) {
        if (source.role() == SourceRole.PULSE || source.recent.size() == 0) {
            return false;
        }
        long utcNanos = source.latest().timeNanos() + source.options().offsetNanos();
        if (leaps.continuousNanos(utcNanos) != source.continuousNanos) {
            return true;
        }
        long projectedNanos = utcNanos + now - source.latest().localNanos();
        if (LeapSchedule.isSameDay(utcNanos, projectedNanos + MINUTE_NANOS)) {
            return false;
        }
        LeapSecond near = leaps.withinADayOf(utcNanos);
        long localNanos = source.latest().localNanos();
        boolean isHeard = following != null
                && LeapSchedule.isSameDay(utcNanos, leaps.utcNanos(localNanos + following.offsetNanos(now)));
        if (near.seconds() == 0 && !isHeard && leaps.isOpen(LeapWatch.endOfDay(utcNanos))) {
            near = new LeapSecond(LeapWatch.endOfDay(utcNanos), 1);
        }
        return utcNanos < near.midnightNanos()
                && (projectedNanos > near.midnightNanos() || LeapSchedule.isAmbiguous(near, projectedNanos))
                && !near.equals(leaps.current());
    }

    private static Measurement measurement(Sample sample, long offsetNanos) {
        return new Measurement(
                sample.localNanos(),
                offsetNanos,
                Math.max(0, sample.delaySeconds()),
                sample.dispersionSeconds(),
                sample.rootDelaySeconds(),
                sample.rootDispersionSeconds());
    }
}
