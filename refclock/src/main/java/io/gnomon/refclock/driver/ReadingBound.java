package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import org.jspecify.annotations.Nullable;

/**
 * Gives each reading of one reference clock its error bound; no driver has another way to one. A clock starts as wide
 * as its {@link Stamping} allows. It narrows by the operator's {@link Calibration}, or by {@link LatencyEvidence}. It
 * widens by its {@link Scatter}, and by whatever error the clock itself admits to.
 */
@Internal
public final class ReadingBound {
    /** Where nothing is known of their delay, sentences are taken to come this soon, since most do. */
    private static final double USUAL_SENTENCE_DELAY_SECONDS = 0.1;

    private static final double OUTLIER_DEVIATIONS = 8;
    private static final double LEAST_OUTLIER_SECONDS = 100e-6;
    private static final double FREQUENCY_WANDER = 1e-6;

    /** A changed delay of sentences moves the offset by under 1 s, which must not count as a wrong pace. */
    private static final double PACE_SLACK_SECONDS = 1.5;

    /** The share of a shift that still widens the bound one reading later. */
    private static final double SHIFT_MEMORY = 0.8;

    private static final double LEAST_GAP_SECONDS = 0.5;

    /** How long before the instant that it names a sentence may seem to come, by rounding. */
    private static final double EARLY_SENTENCE_SECONDS = 2e-3;

    /** No sentence is stamped better, so a narrower {@code accuracy} was meant for a pulse. */
    private static final double BEST_SENTENCE_SECONDS = 5e-3;

    /** No satellite receiver speaks this seldom, so such a writer is not passing on sentences. */
    private static final double SLOW_WRITER_SECONDS = 8;

    /** USB spreads its delay evenly over a range, which gives a deviation of 0.29 of that. This leaves a margin. */
    private static final double USB_DEVIATION_SHARE = 0.4;

    private static final int USB_CHANGES = 16;

    /** Why a reading gave no sample. */
    public enum Refusal {
        /** It is far from the last one. If the next agrees with it, the clock starts wide again. */
        OUTLIER("jumps about"),
        STANDING_STILL("stands still"),
        OFF_PACE("runs much too fast or slow");

        private final String symptom;

        Refusal(String symptom) {
            this.symptom = symptom;
        }

        /** What the clock's time does. */
        public String symptom() {
            return symptom;
        }
    }

    private record Seen(long localNanos, long timeNanos) {}

    private final Calibration calibration;
    private final Scatter scatter = new Scatter();
    private final LatencyEvidence evidence = new LatencyEvidence(scatter);
    private @Nullable DriverReading last;
    private @Nullable Seen lastSeen;
    private Refusal refusal = Refusal.OUTLIER;
    private boolean wasOutlier;
    private double shiftSeconds;
    private double shortestGapSeconds = Double.NaN;
    private double bestStatedSeconds = Double.POSITIVE_INFINITY;
    private boolean isUsbPulse;

    public ReadingBound(Calibration calibration) {
        this.calibration = calibration;
    }

    /**
     * Null if the reading is refused. That befalls only relayed readings and those of a PTP clock, since pulses and
     * sentences have been checked against their neighbours before they get here.
     */
    public @Nullable Sample sample(DriverReading reading, Leap leap, int referenceId) {
        if (last != null && last.stamping() != reading.stamping()) {
            restart();
        }
        boolean isUnchecked =
                !reading.stamping().isPulse() && !reading.stamping().isSentences();
        if (isUnchecked && standsStill(reading)) {
            return refuse(Refusal.STANDING_STILL);
        }
        double outlierSeconds = measure(reading);
        double boundSeconds = boundSeconds(reading);
        if (isUnchecked && scatter.isOffPace(PACE_SLACK_SECONDS)) {
            return refuse(Refusal.OFF_PACE);
        }
        if (isUnchecked && outlierSeconds > (Double.isNaN(boundSeconds) ? 1 : boundSeconds)) {
            return refuse(Refusal.OUTLIER);
        }
        return Double.isNaN(boundSeconds)
                ? lateSample(reading, leap, referenceId)
                : Sample.ofReferenceClock(
                        reading.localNanos(),
                        reading.timeNanos() + secondsToNanos(assumedDelaySeconds(reading)),
                        Math.max(boundSeconds, outlierSeconds),
                        leap,
                        referenceId);
    }

    /** Takes note of a time that the driver could make no reading of, so that a repeat of it is not passed on. */
    public void notice(long localNanos, long timeNanos) {
        lastSeen = new Seen(localNanos, timeNanos);
    }

    /** Of the last reading that gave no sample. */
    public Refusal refusal() {
        return refusal;
    }

    /** The clock has been away, and what comes back may be another. It starts wide again. */
    public void restart() {
        last = null;
        wasOutlier = false;
        forgetScatter();
    }

    private void forgetScatter() {
        scatter.clear();
        evidence.clear();
        isUsbPulse = false;
        shiftSeconds = 0;
    }

    private @Nullable Sample refuse(Refusal reason) {
        refusal = reason;
        return null;
    }

    /** Compares with the very last reading, even one that was refused or came before a restart. */
    private boolean standsStill(DriverReading reading) {
        Seen previous = lastSeen;
        notice(reading.localNanos(), reading.timeNanos());
        return previous != null
                && Math.abs(reading.timeNanos() - previous.timeNanos())
                        <= Math.abs(reading.localNanos() - previous.localNanos()) / 100;
    }

    /** Learns from the reading. Returns how far off the line it is, if it is the first to be; otherwise 0. */
    private double measure(DriverReading reading) {
        DriverReading previous = last;
        if (previous == null) {
            last = reading;
            return 0;
        }
        double gap = nanosToSeconds(reading.localNanos() - previous.localNanos());
        double change = nanosToSeconds(reading.timeNanos() - previous.timeNanos()) - gap;
        change -= reading.stamping().isPulse() ? Math.rint(change) : 0;
        double departure = scatter.departure(gap, change);
        boolean isOutlier =
                departure > LEAST_OUTLIER_SECONDS + OUTLIER_DEVIATIONS * scatter.deviation() + FREQUENCY_WANDER * gap;
        if (isOutlier && !wasOutlier) {
            wasOutlier = true;
            return departure;
        }
        wasOutlier = false;
        if (isOutlier) {
            evidence.shifted(departure);
        }
        if (isOutlier && departure > LatencyEvidence.LARGEST_PULSE_SHIFT_SECONDS) {
            forgetScatter();
            // It may be a step or a noisier signal, so it widens the bound until later readings have told which.
            shiftSeconds = departure < 0.5 ? departure : 0;
            last = reading;
        } else if (gap >= LEAST_GAP_SECONDS) {
            shiftSeconds = Math.max(SHIFT_MEMORY * shiftSeconds, isOutlier ? departure : 0);
            shortestGapSeconds = shortestGapSeconds < gap ? shortestGapSeconds : gap;
            scatter.add(gap, change, change - nanosToSeconds(reading.hostOffsetNanos() - previous.hostOffsetNanos()));
            evidence.update(reading.stamping() == Stamping.RELAYED || reading.stamping() == Stamping.UNKNOWN_PULSE);
            last = reading;
        }
        return 0;
    }

    /** NaN if the reading may be that of a sentence of unknown delay. */
    private double boundSeconds(DriverReading reading) {
        Stamping stamping = reading.stamping();
        double scatterSeconds = Math.max(Scatter.BOUND_DEVIATIONS * scatter.deviation(), shiftSeconds);
        double statedSeconds = reading.statedSeconds();
        bestStatedSeconds = Math.min(bestStatedSeconds, statedSeconds);
        if (isAccuracyCredible(stamping)) {
            // The operator's accuracy replaces the best precision that the writer has stated. If that was 1 ms and the
            // writer now states 5 ms, the bound grows by 4 ms.
            return Math.max(calibration.accuracySeconds().orElseThrow(), scatterSeconds)
                    + reading.uncertaintySeconds()
                    + statedSeconds
                    - (stamping == Stamping.RELAYED ? bestStatedSeconds : 0);
        }
        double hiddenSeconds = switch (stamping) {
            case SENTENCES -> Double.NaN;
            case RELAYED -> relayedDelaySeconds(statedSeconds);
            case UNKNOWN_PULSE -> unknownPulseDelaySeconds() + statedSeconds;
            default -> stamping.hiddenDelaySeconds() + statedSeconds;
        };
        double spreadSeconds = Math.max(scatterSeconds, reading.uncertaintySeconds());
        return hiddenSeconds + (stamping.isSentences() ? Math.min(spreadSeconds, 1) : spreadSeconds);
    }

    /** A figure that was meant for a pulse is void if sentences come instead. */
    private boolean isAccuracyCredible(Stamping stamping) {
        if (calibration.accuracySeconds().isEmpty()) {
            return false;
        }
        boolean isSentences = stamping.isSentences()
                || (stamping == Stamping.RELAYED && scatter.deviation() > Stamping.USB.hiddenDelaySeconds());
        return !isSentences || calibration.accuracySeconds().orElseThrow() >= BEST_SENTENCE_SECONDS;
    }

    private double unknownPulseDelaySeconds() {
        return (evidence.isSteady() ? Stamping.INTERRUPT : Stamping.USB).hiddenDelaySeconds();
    }

    /**
     * A writer's stated precision may be a mere default: gpsd 3.22 states a microsecond for sentences. So it can always
     * widen a bound, but narrows one only where the rate or the scatter bears it out.
     */
    private double relayedDelaySeconds(double statedSeconds) {
        double usbSeconds = Stamping.USB.hiddenDelaySeconds();
        if (statedSeconds >= USUAL_SENTENCE_DELAY_SECONDS) {
            return Double.NaN;
        }
        isUsbPulse = statedSeconds > usbSeconds / 2
                && statedSeconds <= usbSeconds
                && scatter.count() >= USB_CHANGES
                && scatter.deviation() <= USB_DEVIATION_SHARE * statedSeconds * (isUsbPulse ? 1.5 : 1);
        if (isUsbPulse) {
            return usbSeconds;
        }
        if (evidence.isPulse()) {
            return Math.max(unknownPulseDelaySeconds(), statedSeconds > usbSeconds / 2 ? usbSeconds : 0)
                    + statedSeconds;
        }
        boolean isRadioClock = shortestGapSeconds >= SLOW_WRITER_SECONDS
                && statedSeconds > usbSeconds
                && scatter.deviation() <= statedSeconds;
        return isRadioClock ? statedSeconds : Double.NaN;
    }

    /**
     * For sentences of unknown delay. True time is 0 to 1 s after the time that they name. With the usual 0.1 s added,
     * the sample may be 0.9 s behind, or 0.1 s ahead.
     */
    private Sample lateSample(DriverReading reading, Leap leap, int referenceId) {
        boolean isRelayed = reading.stamping() == Stamping.RELAYED;
        double assumedSeconds = assumedDelaySeconds(reading);
        double addedSeconds = assumedSeconds + calibration.offsetSeconds();
        double earlySeconds = Math.min(1, Math.abs(addedSeconds) + (isRelayed ? writersLeadSeconds(reading) : 0))
                + EARLY_SENTENCE_SECONDS;
        double lateSeconds = 1 - Math.max(0, addedSeconds);
        // A writer's stated error of up to 1 s is the sentences' delay, which is allowed for already.
        double doubtSeconds = reading.uncertaintySeconds()
                + (isRelayed && reading.statedSeconds() <= 1 ? 0 : reading.statedSeconds());
        return new Sample(
                reading.localNanos(),
                reading.timeNanos() + secondsToNanos(assumedSeconds),
                0,
                earlySeconds + doubtSeconds,
                0,
                0,
                0,
                leap,
                referenceId,
                0,
                Math.max(0, lateSeconds - earlySeconds));
    }

    /**
     * What to add for the delay of sentences. Nothing if the operator has set an offset, which is taken to cover it.
     */
    private double assumedDelaySeconds(DriverReading reading) {
        boolean hasOffset = Math.abs(calibration.offsetSeconds()) >= EARLY_SENTENCE_SECONDS;
        return reading.stamping() == Stamping.SENTENCES && !hasOffset ? USUAL_SENTENCE_DELAY_SECONDS : 0;
    }

    /** How far ahead of true time a writer's time can be. */
    private double writersLeadSeconds(DriverReading reading) {
        if (reading.namesRoundTime()) {
            // For some binary protocols gpsd adds its own guess of the delay to the whole second.
            return nanosToSeconds(Math.floorMod(reading.timeNanos() + NANOS_PER_MILLI, NANOS_PER_SECOND)
                    / (2 * NANOS_PER_MILLI)
                    * (2 * NANOS_PER_MILLI));
        }
        return scatter.isKnown() ? Math.max(Scatter.BOUND_DEVIATIONS * scatter.deviation(), shiftSeconds) : 1;
    }
}
