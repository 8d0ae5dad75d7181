package io.gnomon.core.association;

import static io.gnomon.core.discipline.Oscillator.MAX_FREQUENCY;
import static io.gnomon.core.discipline.Oscillator.TOLERANCE;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;

/**
 * The four timestamps of a round trip (RFC 5905, section 8). Between interleaved peers the remote packet comes
 * first, so that T3 and T4 precede T1 and T2; the arithmetic is the same.
 *
 * @param sentLocalNanos T1
 * @param remoteReceiveTime T2, as on the wire
 * @param remoteTransmitTime T3, as on the wire
 * @param arrivedLocalNanos T4
 */
public record Exchange(long sentLocalNanos, long remoteReceiveTime, long remoteTransmitTime, long arrivedLocalNanos) {
    /** Servers that predict their departure stamp can overshoot a short round trip. */
    private static final double STAMP_SLACK_SECONDS = 0.01;

    public double delaySeconds() {
        return roundTripSeconds() - heldSeconds();
    }

    public long localNanos() {
        return sentLocalNanos + (arrivedLocalNanos - sentLocalNanos) / 2;
    }

    /** The remote clock's reading at {@link #localNanos}. */
    public long timeNanos(long eraPivotNanos) {
        return Timestamps.toUnixNanos(remoteReceiveTime, eraPivotNanos)
                + Timestamps.differenceNanos(remoteTransmitTime, remoteReceiveTime) / 2;
    }

    boolean isPossible(int remotePrecision) {
        double slack = STAMP_SLACK_SECONDS + 2 * Math.scalb(1.0, Math.min(remotePrecision, 0));
        return (heldSeconds() >= -slack || roundTripSeconds() < 0)
                && delaySeconds() >= -slack - MAX_FREQUENCY * Math.abs(roundTripSeconds())
                && delaySeconds() < Lineage.MAX_DISPERSION_SECONDS;
    }

    /** A negative delay counts by its size: clamped to zero, the most doubtful samples would look the best. */
    Sample toSample(Packet header, int referenceId, LocalNode node) {
        // A peer holds a packet for up to a poll, over which the raw clock's frequency error would swamp the delay.
        ClockSnapshot clock = node.clock().snapshot();
        double frequencyCorrection = clock.timeline().frequency();
        double delaySeconds = delaySeconds() + frequencyCorrection * roundTripSeconds();
        // An error of frequency makes the delay wrong, and half of the delay counts toward the bound. So the tolerance
        // beyond PHI counts by half, and PHI itself for the whole round trip.
        boolean isChecked = clock.state().isChecked();
        double frequencyTolerance =
                isChecked ? clock.lineage().dispersionRate() : MAX_FREQUENCY + Math.abs(frequencyCorrection);
        double driftSeconds =
                (TOLERANCE + Math.max(0, frequencyTolerance - TOLERANCE) / 2) * Math.abs(roundTripSeconds());
        if (!isChecked) {
            // An unchecked counter may be 11% off. That is allowed for over the delay alone: over the minute for which
            // a peer holds a packet, it would add seconds, and no sample would be of use.
            driftSeconds += Rate.ANY.farthest(frequencyCorrection) / 2 * Math.abs(delaySeconds);
        }
        double precisionSeconds = Math.scalb(1.0, node.precision());
        return new Sample(
                localNanos(),
                timeNanos(node.clock().eraPivotNanos()),
                Math.max(Math.abs(delaySeconds), precisionSeconds),
                precisionSeconds + Math.scalb(1.0, header.precision()) + driftSeconds,
                header.rootDelaySeconds(),
                header.rootDispersionSeconds(),
                header.stratum(),
                header.leap(),
                referenceId,
                header.referenceId());
    }

    private double roundTripSeconds() {
        return Units.nanosToSeconds(arrivedLocalNanos - sentLocalNanos);
    }

    private double heldSeconds() {
        return Timestamps.differenceSeconds(remoteTransmitTime, remoteReceiveTime);
    }
}
