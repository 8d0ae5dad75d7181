package io.gnomon.server.clock;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.linux.clock.Timex;
import java.util.function.LongPredicate;

/** A host's clock in virtual time: a model of the kernel's, under the steering that ships. It logs nothing. */
@Internal
public final class SimulatedHost {
    final KernelModel kernel;
    private SystemClock steering;
    private LongPredicate confirmation = _ -> false;
    private Runnable sampleRequest = () -> {};
    private int steps;
    private int jumpsNoticed;

    /** Until it is steered or stepped, the clock runs at the rate of the local one. */
    public SimulatedHost(long localNanos, long hostOffsetNanos) {
        kernel = new KernelModel(localNanos, localNanos + hostOffsetNanos);
        steering = newSteering();
    }

    /** Everything else happens at the latest time given here. An earlier one is ignored. */
    public void advanceTo(long localNanos) {
        kernel.advanceTo(localNanos);
    }

    /** The host's clock minus the local one. */
    public long hostOffsetNanos() {
        return kernel.timeNanos() - kernel.localNanos();
    }

    /** A step from outside, as by {@code date}, a guest agent, or the kernel after a suspension. */
    public void step(long nanos) {
        kernel.step(nanos);
    }

    /** What the server does each second after the timekeeper's tick, if it is set to steer. */
    public void steer(
            ClockSnapshot served, ClockStatus status, LongPredicate isConfirmedSince, double stepThresholdSeconds) {
        confirmation = isConfirmedSince;
        steering.follow(served, status, kernel.localNanos(), hostOffsetNanos(), stepThresholdSeconds);
    }

    /** Where the steering asks for new samples after a jump, as the server's asks the timekeeper. */
    public void askForSamplesWith(Runnable request) {
        sampleRequest = request;
    }

    /** SIGKILL: the kernel stays as it is, and the next {@link #steer} is that of a new process. */
    public void kill() {
        steering = newSteering();
    }

    /** SIGTERM. */
    public void stop() {
        steering.release();
        kill();
    }

    /** Whether the kernel tells applications that the clock is within {@link #maxErrorSeconds} of the truth. */
    public boolean isSynchronised() {
        return (kernel.status() & Timex.STA_UNSYNC) == 0;
    }

    public double maxErrorSeconds() {
        return kernel.maxErrorMicros() * 1e-6;
    }

    /** How often gnomon has stepped this clock. */
    public int steps() {
        return steps;
    }

    int jumpsNoticed() {
        return jumpsNoticed;
    }

    SystemClock steering() {
        return steering;
    }

    private SystemClock newSteering() {
        return new SystemClock(
                kernel, since -> confirmation.test(since), () -> sampleRequest.run(), new SystemClock.Events() {
                    @Override
                    public void stepped(double seconds) {
                        steps++;
                    }

                    @Override
                    public void jumped(double seconds) {
                        jumpsNoticed++;
                    }
                });
    }
}
