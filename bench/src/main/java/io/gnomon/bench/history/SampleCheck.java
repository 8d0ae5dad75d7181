package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.wire.Leap;
import java.util.Locale;
import java.util.function.Supplier;

/** Judges each sample by the true time. One from an honest source must hold the truth. */
final class SampleCheck {
    /** gnomon drops samples this near to a leap second, and nobody can say which second they mean. */
    static final double LEAP_GUARD_SECONDS = 6;

    private static final double ROUNDING_SECONDS = 1e-8;

    /** A peer's exchange can span two of the longest polls that are commonly drawn, and a server's only seconds. */
    private static final double EXCHANGE_SECONDS = 4 * 3600;

    private final Node node;
    private final TrueTime time;
    private final Supplier<Configuration> configuration;
    private double stoppedSeconds = Double.NEGATIVE_INFINITY;

    SampleCheck(Node node, Supplier<Configuration> configuration) {
        this.node = node;
        this.configuration = configuration;
        time = node.world.time;
    }

    /** The local clock has lost count, so an exchange that was under way may be wrong by nobody's fault. */
    void clockStopped() {
        stoppedSeconds = time.seconds();
    }

    /** Notes the outcome in the record. Returns false for a sample that gnomon drops. */
    boolean judge(SourceRecord record, Sample sample, ClockSnapshot snapshot) {
        long agoNanos = -node.machine.trueNanosUntil(sample.localNanos());
        long truthNanos = time.leap().utcNanos(time.continuousNanos() - agoNanos);
        double error = nanosToSeconds(sample.timeNanos() + record.options.offsetNanos() - truthNanos);
        error = record.role == SourceRole.PULSE ? Math.IEEEremainder(error, 1) : error;
        double bound = (sample.delaySeconds() + sample.rootDelaySeconds()) / 2
                + sample.dispersionSeconds()
                + sample.rootDispersionSeconds()
                + nanosToSeconds(Math.abs(agoNanos)) * node.machine.frequencyRange()
                + ROUNDING_SECONDS;
        boolean isHonest = error <= bound && -error <= bound + sample.maxLatencySeconds();
        if (node.world.journal.isTracing()) {
            node.world.journal.detail(
                    node,
                    String.format(
                            Locale.ROOT, "%s (%s) is %+.6f +- %.6f s", record.name, record.identity, error, bound));
        }
        if (Math.abs(time.secondsSinceLeap()) < LEAP_GUARD_SECONDS
                && snapshot.leapSecond().equals(time.leap())) {
            record.tainted = isHonest ? record.tainted : SourceRecord.SAMPLES_KEPT;
            return false;
        }
        boolean isSmearing = record.endpoint instanceof NtpServer server
                && server.habit().smears()
                && Math.abs(time.secondsSinceLeap()) < TrueTime.DAY_SECONDS;
        if (!isHonest && isSurelyHonest(record, isSmearing)) {
            if (!isSmearing) {
                throw new Violation(
                        "sample", node, "has %s %+.6f s off, with a bound of %.6f s", record.name, error, bound);
            }
            // With the leap second in the file, a smear is no lie.
            isHonest = configuration.get().hasLeapFile();
        }
        if (node.equals(record.endpoint)) {
            throw new Violation("loop", node, "takes its own reply for a sample");
        }
        record.tainted = isHonest ? Math.max(0, record.tainted - 1) : SourceRecord.SAMPLES_KEPT;
        record.samples++;
        record.errorSeconds = error;
        record.boundSeconds = bound;
        record.isAnnouncingLeap = sample.leap() != Leap.NONE;
        return true;
    }

    /** Then a sample that misses the truth is the fault of gnomon's own association or driver. */
    private boolean isSurelyHonest(SourceRecord record, boolean isSmearing) {
        boolean isUndisturbed = time.seconds() - stoppedSeconds > EXCHANGE_SECONDS
                && record.options.offsetNanos() == 0
                && record.options.maxPoll() <= 12;
        Endpoint endpoint = record.endpoint;
        if (endpoint == null) {
            return isUndisturbed && node.devices().stream().allMatch(Device::isHonest);
        }
        boolean isAcrossLeap =
                time.secondsSinceLeap() > -LEAP_GUARD_SECONDS && time.secondsSinceLeap() < EXCHANGE_SECONDS;
        return isSmearing
                ? endpoint.hasBeenHonestFor(EXCHANGE_SECONDS) && record.options.offsetNanos() == 0
                : isUndisturbed && !isAcrossLeap && endpoint.hasBeenHonestFor(EXCHANGE_SECONDS);
    }
}
