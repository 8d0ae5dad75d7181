package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.DriverReading;
import io.gnomon.refclock.driver.Plausibility;
import io.gnomon.refclock.driver.ReadingBound;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.driver.Stamping;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.refclock.pulse.Edge;
import io.gnomon.refclock.pulse.PulseTrain;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Turns a receiver's epochs and edges into samples, one a second. It reads no device and no clock. */
final class Pairing {
    private static final int GPS = ReferenceId.ofText("GPS");
    private static final int PPS = ReferenceId.ofText("PPS");
    private static final long DAY_SECONDS = 86_400;

    /** Seconds without a numbered pulse before the sentences take over: enough to find and number a train. */
    private static final int PULSE_PATIENCE = 7;

    /** Some receivers speak only every other second, and an epoch is judged when the next begins. */
    private static final long SILENCE_NANOS = 6 * NANOS_PER_SECOND;

    /** @param burstNanos when the burst about this second began, less the fraction of a second that it names */
    private record NamedSecond(Epoch epoch, long unixSecond, long burstNanos, long hostOffsetNanos) {}

    private final Calibration calibration;
    private final PulseTrain train = new PulseTrain();
    private final PulseNumbering numbering;
    private final TimeContinuity continuity = new TimeContinuity();
    private final SerialDelay delay;
    private final ReadingBound pulseBound;
    private final HealthWatch health = new HealthWatch();
    private final boolean dropsOnAlarm;
    private final PulseHoldover holdover;
    private ReadingBound sentenceBound;
    private boolean isHoldingOver;
    private boolean expectsPulse;
    private ReceiverState state = ReceiverState.CHECKING;
    private boolean hasFix;
    private long lastEpochNanos;
    private long lastTimedNanos;
    private @Nullable UtcTime lastTime;
    private @Nullable NamedSecond awaitingPulse;
    private int secondsWithoutPulse;
    private long rolloverSeconds;

    /**
     * @param expectsPulse if not, one is expected from the first edge on
     * @param serialDelay as the operator states it
     */
    Pairing(boolean expectsPulse, @Nullable Duration serialDelay, Calibration calibration, Precautions precautions) {
        dropsOnAlarm = precautions.dropsOnAlarm();
        holdover = new PulseHoldover(precautions.holdoverDrift());
        this.expectsPulse = expectsPulse;
        this.calibration = calibration;
        delay = new SerialDelay(serialDelay);
        numbering = new PulseNumbering(delay.leastNanos());
        pulseBound = new ReadingBound(calibration);
        sentenceBound = new ReadingBound(expectsPulse ? calibration.withoutAccuracy() : calibration);
    }

    /** Starts afresh, as for another receiver. */
    void restart(long nowLocalNanos, SampleSink sink) {
        holdover.end();
        loseFix(sink);
        refuse(ReceiverState.CHECKING, sink);
        train.restart();
        delay.forget();
        pulseBound.restart();
        sentenceBound.restart();
        lastEpochNanos = nowLocalNanos;
        lastTimedNanos = nowLocalNanos;
    }

    void edge(Edge edge) {
        if (!expectsPulse) {
            expectsPulse = true;
            sentenceBound = new ReadingBound(calibration.withoutAccuracy());
        }
        PulseTrain.Pulse pulse = train.add(edge);
        if (pulse != null) {
            numbering.add(pulse);
            holdover.add(pulse);
        }
    }

    void tick(long nowLocalNanos, SampleSink sink) {
        train.tick(nowLocalNanos);
        if (isDropped(nowLocalNanos)) {
            drop(sink);
        } else if (nowLocalNanos - lastEpochNanos > SILENCE_NANOS) {
            loseFix(sink);
            refuse(ReceiverState.NO_TIME_MESSAGES, sink);
        } else if (awaitingPulse != null && numbering.hasPulseFor(awaitingPulse.burstNanos())) {
            stopAwaitingPulse(sink);
        }
        holdOver(nowLocalNanos, sink);
    }

    /** @param hostOffsetNanos the host's clock minus the local one */
    void epoch(Epoch epoch, boolean isLineSaturated, long hostOffsetNanos, SampleSink sink) {
        lastEpochNanos = epoch.arrivalNanos();
        boolean isFixUnstated = epoch.doubt() == Epoch.Doubt.FIX_UNSTATED;
        hasFix = isFixUnstated ? hasFix : epoch.hasFix();
        UtcTime time = epoch.time();
        boolean isOverdue = epoch.arrivalNanos() - lastTimedNanos > SILENCE_NANOS;
        if (isDropped(epoch.arrivalNanos())) {
            lastTimedNanos = epoch.arrivalNanos();
            drop(sink);
        } else if (isFixUnstated) {
            // The sentence that does state the fix may come less often than ZDA.
            if (isOverdue) {
                loseFix(sink);
                refuse(ReceiverState.FIX_UNSTATED, sink);
            }
        } else if (!hasFix) {
            lastTimedNanos = epoch.arrivalNanos();
            sink.noFix();
            refuse(ReceiverState.NO_FIX, sink);
        } else if (epoch.doubt() == Epoch.Doubt.NO_SATELLITES) {
            hasFix = false;
            sink.noFix();
            refuse(ReceiverState.NO_SATELLITES, sink);
        } else if (epoch.doubt() == Epoch.Doubt.LEAP_COUNT_UNKNOWN) {
            refuse(ReceiverState.LEAP_COUNT_UNKNOWN, sink);
        } else if (isLineSaturated) {
            refuse(ReceiverState.SATURATED, sink);
        } else if (time == null || epoch.doubt() == Epoch.Doubt.CONTRADICTION) {
            // Now and then is no harm: a date can lag at midnight, or a message be lost.
            if (isOverdue) {
                refuse(time == null ? ReceiverState.NO_DATE : ReceiverState.CONTRADICTION, sink);
            }
        } else if (!isTold(time, epoch.arrivalNanos())) {
            lastTime = time;
            lastTimedNanos = epoch.arrivalNanos();
            stopAwaitingPulse(sink);
            second(epoch, time, hostOffsetNanos, sink);
        } else if (epoch.arrivalNanos() - lastTimedNanos > 2 * NANOS_PER_SECOND) {
            refuse(ReceiverState.STANDING_STILL, sink);
        }
    }

    /** Whether this is the last second again, or a straggler about the one before, as gpsd passes on from SiRFstar V. */
    private boolean isTold(UtcTime time, long arrivalNanos) {
        UtcTime last = lastTime;
        if (last == null || !time.date().equals(last.date())) {
            return false;
        }
        long secondsBack = last.nanosOfDay() / NANOS_PER_SECOND - time.nanosOfDay() / NANOS_PER_SECOND;
        return secondsBack == 0 || (secondsBack == 1 && arrivalNanos - lastTimedNanos < NANOS_PER_SECOND);
    }

    private void second(Epoch epoch, UtcTime time, long hostOffsetNanos, SampleSink sink) {
        long hostSecond = (epoch.arrivalNanos() + hostOffsetNanos) / NANOS_PER_SECOND;
        OptionalLong correction = WeekRollover.correction(time.unixSecond(), hostSecond);
        if (correction.isEmpty()) {
            refuse(ReceiverState.IMPOSSIBLE_DATE, sink);
            return;
        }
        rolloverSeconds = correction.getAsLong();
        long second = time.unixSecond() + rolloverSeconds;
        if (time.isLeapSecond()) {
            numbering.insertLeapSecond();
            continuity.insertLeapSecond();
        } else if (second % DAY_SECONDS != 0 || !Plausibility.isLastDayOfMonth(second - 1)) {
            // The first second of a month is passed over, since some receivers give that name to a leap second.
            NamedSecond named =
                    new NamedSecond(epoch, second, epoch.arrivalNanos() - time.fractionNanos(), hostOffsetNanos);
            // A card, or gpsd, may hand over a pulse's stamp only after the sentences about it.
            if (train.isLocked(named.burstNanos()) && !numbering.hasPulseFor(named.burstNanos())) {
                awaitingPulse = named;
            } else {
                measure(named, sink);
            }
        }
    }

    private void stopAwaitingPulse(SampleSink sink) {
        NamedSecond named = awaitingPulse;
        awaitingPulse = null;
        if (named != null) {
            measure(named, sink);
        }
    }

    private void measure(NamedSecond named, SampleSink sink) {
        boolean isSteady = continuity.add(named.unixSecond() * NANOS_PER_SECOND - named.burstNanos());
        PulseNumbering.Match match =
                named.epoch().pulse().isLocked() ? numbering.match(named.unixSecond(), named.burstNanos()) : null;
        if (match != null) {
            deliverPulse(named, match, sink);
            return;
        }
        secondsWithoutPulse = Math.min(secondsWithoutPulse + 1, PULSE_PATIENCE + 1);
        if (numbering.isDisputed() || continuity.disagreements() >= 2) {
            if (numbering.isDisputed() || state.isDelivering()) {
                holdover.end();
            }
            withdraw(
                    continuity.disagreements() > PULSE_PATIENCE ? ReceiverState.UNSTEADY : ReceiverState.CHECKING,
                    sink);
        } else if (isSteady && (!expectsPulse || secondsWithoutPulse > PULSE_PATIENCE)) {
            deliverSentences(named, sink);
        } else if (!state.isDelivering()) {
            state = ReceiverState.CHECKING;
        }
    }

    private void deliverPulse(NamedSecond named, PulseNumbering.Match match, SampleSink sink) {
        secondsWithoutPulse = 0;
        delay.measure(
                nanosToSeconds(match.delayNanos()), match.pulse().localNanos(), named.unixSecond() * NANOS_PER_SECOND);
        state = ReceiverState.FROM_PULSE;
        isHoldingOver = false;
        Epoch epoch = named.epoch();
        DriverReading reading = new DriverReading(
                match.pulse().localNanos(),
                named.unixSecond() * NANOS_PER_SECOND - epoch.pulse().earlyNanos(),
                named.hostOffsetNanos(),
                match.pulse().stamping(),
                match.pulse().uncertaintySeconds(),
                epoch.accuracySeconds());
        if (!holdover.hasRead(match.pulse())) {
            holdover.vouch(match.pulse(), named.unixSecond(), reading, epoch.leap());
            deliver(pulseBound.sample(reading, epoch.leap(), PPS), epoch, sink);
        }
    }

    private void deliverSentences(NamedSecond named, SampleSink sink) {
        state = ReceiverState.FROM_SENTENCES;
        isHoldingOver = false;
        holdover.end();
        Epoch epoch = named.epoch();
        long namedNanos = named.unixSecond() * NANOS_PER_SECOND + epoch.arrivalNanos() - named.burstNanos();
        // A burst within 20 ms before a pulse may be late for the last pulse, or early for this one.
        boolean isAmbiguous = numbering.isAmbiguous();
        SerialDelay.Estimate estimate = delay.estimate(epoch.arrivalNanos(), namedNanos);
        double ambiguitySeconds = !isAmbiguous
                ? 0
                : estimate.stamping() == Stamping.SENTENCES ? nanosToSeconds(PulseNumbering.AMBIGUOUS_NANOS) : 1;
        DriverReading reading = new DriverReading(
                epoch.arrivalNanos(),
                namedNanos + secondsToNanos(estimate.seconds()),
                named.hostOffsetNanos(),
                estimate.stamping(),
                Math.max(estimate.swingSeconds(), ambiguitySeconds),
                epoch.accuracySeconds());
        deliver(sentenceBound.sample(reading, epoch.leap(), GPS), epoch, sink);
    }

    private static void deliver(@Nullable Sample sample, Epoch epoch, SampleSink sink) {
        if (sample != null && epoch.isLeapCountStated()) {
            sink.sample(sample);
        } else if (sample != null) {
            sink.sampleWithoutLeapCount(sample);
        }
    }

    private void holdOver(long nowLocalNanos, SampleSink sink) {
        if (!isHoldingOver) {
            return;
        }
        DriverReading reading = holdover.read();
        Sample sample = reading == null ? null : pulseBound.sample(reading, Leap.NONE, PPS);
        if (sample != null) {
            sink.holdover(sample);
        } else if (!holdover.isPossible() || !train.isLocked(nowLocalNanos)) {
            holdover.end();
            withdraw(state, sink);
        }
    }

    private boolean isDropped(long nowLocalNanos) {
        return dropsOnAlarm && !health.health(nowLocalNanos).alarms().isEmpty();
    }

    private void drop(SampleSink sink) {
        if (state != ReceiverState.ALARM) {
            refuse(ReceiverState.ALARM, sink);
            // It may start cold while nobody listens.
            sink.noFix();
            sink.distrust();
        }
    }

    /** A receiver that has fallen silent or been unplugged may come back from a cold start. */
    private void loseFix(SampleSink sink) {
        if (hasFix) {
            sink.noFix();
        }
        hasFix = false;
    }

    /** What the receiver said before is no ground for believing what it says next. */
    private void refuse(ReceiverState reason, SampleSink sink) {
        withdraw(reason, sink);
        numbering.forget();
        continuity.forget();
        awaitingPulse = null;
        secondsWithoutPulse = 0;
    }

    private void withdraw(ReceiverState reason, SampleSink sink) {
        if (!reason.allowsHoldover()) {
            holdover.end();
        }
        boolean wasInUse = state.isDelivering() || isHoldingOver;
        isHoldingOver = wasInUse && holdover.isPossible();
        if (wasInUse && !isHoldingOver) {
            sink.withdraw();
        }
        state = reason;
    }

    HealthWatch health() {
        return health;
    }

    boolean isHoldingOver() {
        return isHoldingOver;
    }

    double holdoverSeconds(long nowLocalNanos) {
        return isHoldingOver ? holdover.ageSeconds(nowLocalNanos) : 0;
    }

    ReceiverState state() {
        return state;
    }

    boolean hasFix() {
        return hasFix;
    }

    boolean expectsPulse() {
        return expectsPulse;
    }

    PulseTrain train() {
        return train;
    }

    boolean isPairingAmbiguous() {
        return numbering.isAmbiguous();
    }

    double serialDelaySeconds() {
        return delay.measuredSeconds();
    }

    boolean isRolloverCorrected() {
        return rolloverSeconds != 0;
    }
}
