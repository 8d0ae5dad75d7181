package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceRole;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts samples on the continuous time scale: it numbers pulses, and takes out leap seconds. */
final class SampleIntake {

    private final LeapSchedule leaps;
    private final Consumer<ClockEvent> events;

    SampleIntake(LeapSchedule leaps, Consumer<ClockEvent> events) {
        this.leaps = leaps;
        this.events = events;
    }

    /** Null if it cannot be told which second the sample belongs to. The proved interval is as of the sample. */
    @Nullable
    BoundedSample convert(SourceState source, Sample sample, @Nullable Interval proved, Rate rate, Policy policy) {
        long localNanos = sample.localNanos();
        long utcNanos = sample.timeNanos() + source.options().offsetNanos();
        if (source.role() == SourceRole.PULSE) {
            BoundedSample pulse = proved == null ? null : number(sample, utcNanos - localNanos, proved);
            source.lacksSecond = pulse == null;
            return pulse;
        }
        LeapSecond near = leaps.withinADayOf(utcNanos);
        // Samples within 5 s of an open midnight are dropped, at the default max-distance: the source's midnight and
        // this clock's may each be 1.5 s off, and an unknown leap second would be taken for a change of rate.
        long guardNanos = secondsToNanos(2 + 2 * policy.maxDistanceSeconds());
        long midnightNanos = LeapWatch.endOfDay(utcNanos - guardNanos);
        if (LeapSchedule.isAmbiguous(near, utcNanos)
                || (midnightNanos - utcNanos <= guardNanos && leaps.isOpen(midnightNanos))) {
            return null;
        }
        Measurement measurement = measurement(sample, leaps.continuousNanos(utcNanos) - localNanos);
        Runnable warning = () -> events.accept(new ClockEvent.SmearSuspected(source.name, near));
        return source.isNetwork()
                ? source.smear.bound(sample, measurement, near, near.equals(leaps.current()), rate, warning)
                : new BoundedSample(measurement, 0, sample.maxLatencySeconds());
    }

    /** The nearest second, unless another fits too. If none fits, selection will find the pulse false. */
    private static @Nullable BoundedSample number(Sample sample, long offsetNanos, Interval proved) {
        long seconds = Math.floorDiv(proved.middleNanos() - offsetNanos + NANOS_PER_SECOND / 2, NANOS_PER_SECOND);
        long nearestNanos = offsetNanos + seconds * NANOS_PER_SECOND;
        return proved.farthestSeconds(nearestNanos) + sample.dispersionSeconds() >= 1
                ? null
                : new BoundedSample(measurement(sample, nearestNanos), 0, 0);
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
