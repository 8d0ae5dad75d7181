package io.gnomon.core.rfc5905;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.source.SourceOptions;

/**
 * The hybrid phase- and frequency-locked loop of section 11.3, and the clock of section 12 that it steers. Figure 28's
 * column for large offsets is the timekeeper's business, which guards steps for both disciplines.
 */
final class Loop {
    /** WATCH: how long the first frequency is measured for. */
    private static final double MEASURING_SECONDS = 900;

    /** TC of Figure 27. The appendix's 65536 is the same gain in fixed point. */
    private static final double TIME_CONSTANT_SCALE = 16;

    private static final double ALLAN_INTERCEPT_SECONDS = 1500;
    private static final int AVERAGING = 8;
    private static final int POLL_GATE = 4;
    private static final int POLL_LIMIT = 30;

    private enum State {
        NO_FREQUENCY,
        MEASURING,
        FREQUENCY_GIVEN,
        LOCKED
    }

    private final double nominal;
    private State state;
    private boolean isSet;
    private long originNanos;
    private long localNanos;
    private double phaseSeconds;
    private double frequency;
    private double residualSeconds;
    private double lastOffsetSeconds;
    private double jitterSeconds;
    private double tolerance;
    private long updateLocalNanos = Long.MIN_VALUE;

    /** How long the last offset had to build up; infinite for the first of a locked loop, which shows no frequency. */
    private double buildUpSeconds = Double.POSITIVE_INFINITY;

    private int poll = SourceOptions.LOWEST_POLL;
    private int hysteresis;

    Loop(Oscillator known) {
        state = known.tolerance() < Oscillator.MAX_FREQUENCY ? State.FREQUENCY_GIVEN : State.NO_FREQUENCY;
        nominal = known.nominal();
        frequency = known.frequency();
        tolerance = known.tolerance();
    }

    boolean isSet() {
        return isSet;
    }

    boolean isLocked() {
        return state == State.LOCKED;
    }

    /** A step ends a measurement (Figure 28, FREQ), since the filter may keep to a sample from before it for hours. */
    void concludeMeasurement(ClockFilter peer) {
        if (state == State.MEASURING && measure(peer.earliest(), peer.newest())) {
            state = State.FREQUENCY_GIVEN;
        }
    }

    void set(long offsetNanos, long now) {
        if (isLocked()) {
            // The loop would take days to work off the error of frequency that may have led to this step.
            state = State.NO_FREQUENCY;
        }
        isSet = true;
        originNanos = offsetNanos;
        localNanos = now;
        phaseSeconds = 0;
        residualSeconds = 0;
        lastOffsetSeconds = 0;
        buildUpSeconds = Double.POSITIVE_INFINITY;
        hysteresis = 0;
        poll = SourceOptions.LOWEST_POLL;
    }

    /** The clock-adjust process: adds the frequency, and a share of the residual for each second. */
    long advanceTo(long now) {
        double seconds = nanosToSeconds(Math.max(0, now - localNanos));
        double paid = -residualSeconds * Math.expm1(-seconds / timeConstantSeconds());
        residualSeconds -= paid;
        phaseSeconds += frequency * seconds + paid;
        localNanos = Math.max(localNanos, now);
        return originNanos + secondsToNanos(phaseSeconds);
    }

    /** The measurement minus this clock. */
    double offsetSeconds(Measurement measurement) {
        return nanosToSeconds(measurement.offsetNanosAt(localNanos, frequency) - originNanos) - phaseSeconds;
    }

    /** Each sample of the system peer is used once, and never after a later one. */
    void update(double offsetSeconds, ClockFilter peer, SourceOptions limits) {
        Measurement peerSample = peer.chosen().measurement();
        if (peerSample.localNanos() <= updateLocalNanos) {
            return;
        }
        poll = Math.max(limits.minPoll(), Math.min(limits.maxPoll(), poll));
        if (state == State.MEASURING && !measure(peer.earliest(), peerSample)) {
            return;
        }
        if (state == State.LOCKED) {
            buildUpSeconds = nanosToSeconds(peerSample.localNanos() - updateLocalNanos);
            lock(offsetSeconds, buildUpSeconds);
        }
        state = state == State.NO_FREQUENCY ? State.MEASURING : State.LOCKED;
        double change = offsetSeconds - lastOffsetSeconds;
        jitterSeconds = Math.sqrt(
                jitterSeconds * jitterSeconds + (change * change - jitterSeconds * jitterSeconds) / AVERAGING);
        residualSeconds = offsetSeconds;
        lastOffsetSeconds = offsetSeconds;
        updateLocalNanos = peerSample.localNanos();
        if (state == State.LOCKED) {
            adjustPoll(limits);
        }
    }

    /** An offset that stands in a locked loop is the sign of a frequency that is still wrong. */
    Oscillator oscillator() {
        double shown = state == State.LOCKED
                ? Math.abs(lastOffsetSeconds) / Math.max(timeConstantSeconds(), buildUpSeconds)
                : 0;
        return new Oscillator(frequency, Math.min(Oscillator.MAX_FREQUENCY, tolerance + shown));
    }

    int poll() {
        return poll;
    }

    /** Returns whether the frequency has now been measured: on one source, lest a change of peer pass for drift. */
    private boolean measure(Measurement first, Measurement sample) {
        double seconds = first.ageSeconds(sample.localNanos());
        if (seconds < MEASURING_SECONDS) {
            return false;
        }
        double measured = nanosToSeconds(sample.offsetNanos() - first.offsetNanos()) / seconds;

        frequency = Math.clamp(measured, nominal - Oscillator.MAX_FREQUENCY, nominal + Oscillator.MAX_FREQUENCY);
        tolerance = Oscillator.TOLERANCE + (first.pathDistanceSeconds() + sample.pathDistanceSeconds()) / seconds;
        return true;
    }

    private void lock(double offsetSeconds, double sinceSeconds) {
        double interval = Math.scalb(1.0, poll);
        double correction =
                offsetSeconds * Math.min(sinceSeconds, interval) / Math.pow(4 * TIME_CONSTANT_SCALE * interval, 2);
        if (interval > ALLAN_INTERCEPT_SECONDS / 2) {
            double weight = Math.max(SourceOptions.HIGHEST_POLL + 1 - poll, AVERAGING);
            correction +=
                    (offsetSeconds - residualSeconds) / (Math.max(sinceSeconds, ALLAN_INTERCEPT_SECONDS) * weight);
        }
        frequency = Math.clamp(
                frequency + correction, nominal - Oscillator.MAX_FREQUENCY, nominal + Oscillator.MAX_FREQUENCY);
        // The loop corrects an error of frequency 16 times more slowly than one of phase.
        tolerance += (tolerance - Oscillator.TOLERANCE)
                * Math.expm1(-sinceSeconds / (TIME_CONSTANT_SCALE * timeConstantSeconds()));
    }

    /** The poll process follows the time constant, which grows while the offsets are no more than jitter. */
    private void adjustPoll(SourceOptions limits) {
        hysteresis += Math.abs(residualSeconds) > POLL_GATE * jitterSeconds ? -2 : 1;
        if (Math.abs(hysteresis) >= POLL_LIMIT) {
            poll = Math.max(limits.minPoll(), Math.min(limits.maxPoll(), poll + Integer.signum(hysteresis)));
            hysteresis = 0;
        }
    }

    private double timeConstantSeconds() {
        return TIME_CONSTANT_SCALE * Math.min(Math.scalb(1.0, poll), ALLAN_INTERCEPT_SECONDS);
    }
}
