package io.gnomon.refclock.relay;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.DriverReading;
import io.gnomon.refclock.driver.HostTimeline;
import io.gnomon.refclock.driver.Plausibility;
import io.gnomon.refclock.driver.ReadingBound;
import io.gnomon.refclock.driver.SampleInterval;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.driver.Stamping;
import org.jspecify.annotations.Nullable;

/** What SHM and SOCK share: another program's comparisons of the host's clock with true time, checked and passed on. */
final class Relay {
    private static final int GPS = ReferenceId.ofText("GPS");
    private static final int PPS = ReferenceId.ofText("PPS");
    private static final long SILENCE_NANOS = 6 * NANOS_PER_SECOND;
    private static final int SILENT_INTERVALS = 3;

    /** Until a second sample has shown the rate, the writer may be a radio clock. */
    private static final long SLOW_INTERVAL_NANOS = 64 * NANOS_PER_SECOND;

    /**
     * At {@code hostNanos} on the host's clock, the time was {@code timeNanos}.
     *
     * @param precisionSeconds as the writer states it; 0 if it does not
     * @param isPulse only the fraction of the second is known
     */
    record Comparison(long hostNanos, long timeNanos, int leapCode, double precisionSeconds, boolean isPulse) {}

    private final HostClocks clocks;
    private final HostTimeline timeline;
    private final ReadingBound bound;
    private final SampleInterval interval = new SampleInterval();
    private final String silence;
    private long lastSampleNanos;
    private boolean hasDelivered;
    private boolean isDelivering;
    private boolean wasRound = true;
    private @Nullable String refusal;

    /** @param silence the problem and its remedy when nothing has ever come */
    Relay(Calibration calibration, HostClocks clocks, String silence) {
        this.clocks = clocks;
        this.silence = silence;
        timeline = new HostTimeline(clocks);
        bound = new ReadingBound(calibration);
        lastSampleNanos = clocks.localNanos();
    }

    /** Call every second or two. */
    void tick(SampleSink sink) {
        long intervalNanos = interval.isKnown() ? interval.nanos() : SLOW_INTERVAL_NANOS;
        if (timeline.observe() - lastSampleNanos > Math.max(SILENCE_NANOS, SILENT_INTERVALS * intervalNanos)) {
            if (isDelivering && refusal == null) {
                bound.restart();
            }
            withdraw(sink);
        }
    }

    void pass(Comparison comparison, SampleSink sink) {
        long second = comparison.timeNanos() / NANOS_PER_SECOND;
        HostTimeline.Stamp stamp = timeline.toLocal(comparison.hostNanos());
        if (comparison.leapCode() < 0 || comparison.leapCode() >= Leap.UNSYNCHRONISED.code()) {
            refuse("the writer says that it is unsynchronised; check its receiver");
            bound.restart();
            sink.noFix();
            withdraw(sink);
        } else if (!comparison.isPulse() && !Plausibility.isPossible(second)) {
            refuse("the writer's date is impossible, as after a week rollover; update it, or use a gnss source");
            withdraw(sink);
        } else if (stamp == null) {
            bound.notice(clocks.localNanos(), comparison.timeNanos());
            refuse("the samples are over 4 s old, or ahead of the host's clock; check the writer");
        } else {
            interval.add(stamp.localNanos());
            DriverReading reading = new DriverReading(
                    stamp.localNanos(),
                    comparison.timeNanos(),
                    comparison.hostNanos() - stamp.localNanos(),
                    comparison.isPulse() ? Stamping.UNKNOWN_PULSE : Stamping.RELAYED,
                    stamp.uncertaintySeconds(),
                    comparison.precisionSeconds());
            // Some writers warn all through the month, and a sample speaks only of today.
            Leap leap = comparison.leapCode() != 0 && Plausibility.isLastDayOfMonth(second)
                    ? Leap.ofCode(comparison.leapCode())
                    : Leap.NONE;
            deliver(reading, leap, comparison.isPulse(), sink);
        }
    }

    /** Notes why a sample was of no use, to be shown if no good one follows. */
    void refuse(String problem) {
        refusal = problem;
    }

    /** The local time at which the next sample should be taken; long past if the writer is silent. */
    long dueNanos() {
        return interval.lastNanos() + interval.nanos();
    }

    boolean isDelivering() {
        return isDelivering;
    }

    Diagnosis diagnosis() {
        if (isDelivering) {
            return Diagnosis.HEALTHY;
        }
        boolean isSettling = !hasDelivered && clocks.localNanos() - lastSampleNanos < SILENCE_NANOS;
        if (refusal == null && hasDelivered) {
            return Diagnosis.of(
                    "the samples have stopped; check that their writer runs, and that its receiver has a fix");
        }
        return new Diagnosis(refusal == null ? silence : refusal, isSettling, null);
    }

    private void deliver(DriverReading reading, Leap leap, boolean isPulse, SampleSink sink) {
        Sample sample = bound.sample(reading, leap, isPulse ? PPS : GPS);
        if (sample == null) {
            refuse("the writer's time " + bound.refusal().symptom() + "; check the writer and its receiver");
            if (bound.refusal() == ReadingBound.Refusal.OFF_PACE) {
                withdraw(sink);
            }
            return;
        }
        lastSampleNanos = clocks.localNanos();
        hasDelivered = true;
        isDelivering = true;
        refusal = null;
        // Two round times in a row mark a receiver, whose leap count may be wrong. One could be chance.
        boolean isFromReceiver = wasRound && reading.namesRoundTime();
        wasRound = reading.namesRoundTime();
        if (isPulse) {
            sink.pulse(sample);
        } else if (isFromReceiver) {
            sink.sampleWithoutLeapCount(sample);
        } else {
            sink.sample(sample);
        }
    }

    private void withdraw(SampleSink sink) {
        if (isDelivering) {
            isDelivering = false;
            sink.withdraw();
        }
    }
}
