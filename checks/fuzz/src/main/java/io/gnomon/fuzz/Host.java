package io.gnomon.fuzz;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Timestamps;
import java.time.Instant;

/** Stands in for the timekeeper: a synchronised clock, and a feed that checks each sample that it is offered. */
final class Host implements SourceRegistry, SourceFeed {
    static final Instant START = Instant.parse("2027-03-01T12:00:00Z");

    /** The time at local time 0. */
    static final long START_NANOS = START.getEpochSecond() * Timestamps.NANOS_PER_SECOND;

    static final ClockSnapshot CLOCK = new ClockSnapshot(
            ClockState.SYNCHRONISED,
            new Timeline(0, START_NANOS, 0, 0, 0),
            LeapSecond.NONE,
            new Lineage(2, 0xc0000201, -24, START_NANOS, 0.01, 0.001, 0, 0),
            false,
            Long.MAX_VALUE);

    private int samples;

    int samples() {
        return samples;
    }

    @Override
    public void offer(Sample sample, long nowLocalNanos) {
        samples++;
        Harness.check(
                sample.stratum() >= 1 && sample.stratum() < Header.UNSYNCHRONISED_STRATUM, "a sample has a stratum");
        Harness.check(sample.leap() != Leap.UNSYNCHRONISED, "a sample is synchronised");
        Harness.check(sample.localNanos() <= nowLocalNanos, "a sample is from the past");
        Harness.check(
                isBound(sample.delaySeconds())
                        && isBound(sample.dispersionSeconds())
                        && isBound(sample.rootDelaySeconds())
                        && isBound(sample.rootDispersionSeconds()),
                "each part of a sample's bound is finite and not negative");
    }

    private static boolean isBound(double seconds) {
        return seconds >= 0 && Double.isFinite(seconds);
    }

    @Override
    public void withdraw(long nowLocalNanos) {
        // The samples so far are checked already, and nothing else is kept.
    }

    @Override
    public int poll() {
        return 6;
    }

    @Override
    public SourceEstimate estimate(long nowLocalNanos) {
        throw new AssertionError("associations do not ask for an estimate");
    }

    @Override
    public void close(long nowLocalNanos) {
        throw new AssertionError("associations do not own their feed");
    }

    @Override
    public SourceFeed register(String name, SourceRole role, SourceOptions options) {
        return this;
    }

    @Override
    public ClockSnapshot snapshot() {
        return CLOCK;
    }

    @Override
    public long eraPivotNanos() {
        return START_NANOS;
    }
}
