package io.gnomon.bench.history;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.server.clock.SimulatedHost;

/** A computer's clocks: the raw counter that gnomon calls local, and the kernel's time of day. */
final class Machine {
    private static final long BOOT_NANOS = 20 * NANOS_PER_SECOND;

    private final TrueTime time;
    private final Dice dice;
    private final double lowestFrequencyError;

    private final double stability;

    /** The stability in the counter's own terms: on one that is 10% slow, a change of 1 ppm looks like 1.23. */
    private final double range;

    private double frequencyError;
    private long anchorElapsedNanos;
    private long anchorLocalNanos = BOOT_NANOS;
    private boolean isStopped;
    private SimulatedHost host;

    Machine(TrueTime time, double lowestFrequencyError, double stability, Dice dice) {
        this.time = time;
        this.dice = dice;
        this.lowestFrequencyError = lowestFrequencyError;
        this.stability = stability;
        range = stability * Math.pow(Math.min(1, 1 + lowestFrequencyError), 2);
        frequencyError = lowestFrequencyError + dice.between(0.0, range);
        host = bootedHost();
        wander();
    }

    /** Mostly a random walk, with now and then a jump to anywhere in the range, as when a fan stops. */
    private void wander() {
        anchor();
        double next = dice.chance(0.01)
                ? lowestFrequencyError + dice.between(0.0, range)
                : frequencyError + dice.random.nextGaussian() * range / 30;
        frequencyError = Math.clamp(next, lowestFrequencyError, lowestFrequencyError + range);
        time.after(dice.between(60.0, 600), this::wander);
    }

    private void anchor() {
        anchorLocalNanos = localNanos();
        anchorElapsedNanos = time.elapsedNanos();
    }

    private SimulatedHost bootedHost() {
        long errorNanos = dice.chance(0.05)
                ? -time.utcNanos()
                : secondsToNanos(dice.chance(0.5) ? dice.signedScale(1e-3, 1) : dice.signedScale(1, 1e4));
        return new SimulatedHost(localNanos(), time.utcNanos() + errorNanos - localNanos());
    }

    long localNanos() {
        return isStopped ? anchorLocalNanos : localNanosAfter(0);
    }

    /** The counter's reading this long from now, or ago, at its present rate. */
    long localNanosAfter(long trueNanos) {
        long elapsedNanos = time.elapsedNanos() + trueNanos - anchorElapsedNanos;
        return anchorLocalNanos + elapsedNanos + (long) (elapsedNanos * frequencyError);
    }

    /** How long it takes the counter to reach a reading, at its present rate. Negative for one in the past. */
    long trueNanosUntil(long localNanos) {
        return (long) Math.ceil((localNanos - localNanos()) / (1 + frequencyError));
    }

    double frequencyError() {
        return frequencyError;
    }

    /** How far the counter's rate varies. */
    double stability() {
        return stability;
    }

    SimulatedHost host() {
        host.advanceTo(localNanos());
        return host;
    }

    long hostErrorNanos() {
        return localNanos() + host().hostOffsetNanos() - time.utcNanos();
    }

    /** Both clocks stand still, as in a suspend or in a paused virtual machine. */
    void stop() {
        anchor();
        isStopped = true;
    }

    void resume() {
        anchor();
        isStopped = false;
    }

    void reboot() {
        anchorLocalNanos = BOOT_NANOS;
        anchorElapsedNanos = time.elapsedNanos();
        host = bootedHost();
    }
}
