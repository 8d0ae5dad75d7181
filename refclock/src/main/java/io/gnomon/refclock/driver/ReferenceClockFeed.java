package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.linux.clock.HostClocks;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Passes one driver's samples on to the timekeeper. Control thread only, apart from {@link #review}. */
@Internal
public final class ReferenceClockFeed implements SampleSink {
    private static final String NO_SECOND = "the pulse has no second yet; if that lasts, add a source that tells"
            + " the time of day, and if there is one, check the pulse's edge";

    /** A receiver's sample is a second or two old when it is delivered. */
    private static final long DELIVERY_NANOS = 2 * NANOS_PER_SECOND;

    /** A radio clock's minute. */
    private static final long SLOWEST_FIX_NANOS = 60 * NANOS_PER_SECOND;

    /** The sources that number a pulse take a few seconds to start. */
    private static final int SETTLING_PULSES = 5;

    /**
     * What the operator says about the clock as a source.
     *
     * @param role until the samples show another
     * @param stratum the clock's own
     * @param referenceId to announce in place of the driver's
     * @param lock null unless it is a pulse that depends on another source's fix
     */
    public record Settings(
            String name,
            SourceRole role,
            SourceOptions options,
            int stratum,
            OptionalInt referenceId,
            ColdStartRule.Scope coldStart,
            PulseLock.@Nullable Options lock) {

        public Settings(
                String name,
                SourceRole role,
                SourceOptions options,
                int stratum,
                OptionalInt referenceId,
                ColdStartRule.Scope coldStart) {
            this(name, role, options, stratum, referenceId, coldStart, null);
        }
    }

    private enum State {
        NO_SAMPLE,
        PASSED,
        COLD_START,
        NO_SECOND,
        /** The source to which the pulse is locked does not vouch for it. */
        UNVOUCHED
    }

    private final Settings settings;
    private final SourceRegistry registry;
    private final HostClocks clocks;
    private final ColdStartRule coldStart;
    private final SampleInterval interval = new SampleInterval();
    private final @Nullable PulseLock lock;
    private @Nullable ReferenceClockFeed lockedTo;
    private PulseLock.Fix fix = PulseLock.Fix.LOST;
    private long fixNanos;

    /** The shortest so far, which outages do not lengthen. */
    private long fixGapNanos = SLOWEST_FIX_NANOS;

    private SourceRole role;
    private SourceFeed feed;
    private int reach;
    private int pulsesWithoutSecond;
    private volatile String coldStartProblem = "";
    private volatile State state = State.NO_SAMPLE;

    public ReferenceClockFeed(Settings settings, SourceRegistry registry, HostClocks clocks) {
        this.settings = settings;
        this.registry = registry;
        this.clocks = clocks;
        coldStart = new ColdStartRule(settings.coldStart(), settings.options().offsetNanos(), clocks);
        lock = settings.lock() == null ? null : new PulseLock(settings.lock());
        role = settings.role();
        feed = registry.register(settings.name(), settings.name(), role, settings.options());
    }

    /** Gives a locked pulse the source that its settings name. */
    public void lockTo(ReferenceClockFeed receiver) {
        lockedTo = receiver;
    }

    @Override
    public void sample(Sample sample) {
        noteFix(sample);
        assume(SourceRole.REFERENCE_CLOCK);
        offer(sample);
        state = State.PASSED;
    }

    @Override
    public void sampleWithoutLeapCount(Sample sample) {
        if (coldStart.admits(sample, registry)) {
            sample(sample);
            return;
        }
        // A wrong leap count does not move the pulse.
        noteFix(sample);
        countSample(sample);
        coldStartProblem = coldStart.explain();
        if (state != State.COLD_START) {
            state = State.COLD_START;
            feed.withdraw(clocks.localNanos());
        }
    }

    /** Passed on only if the last sample was, since its second is counted from that one and may be as wrong. */
    @Override
    public void holdover(Sample sample) {
        fix = PulseLock.Fix.LOST;
        if (state == State.PASSED) {
            offer(sample);
        }
    }

    @Override
    public void pulse(Sample pulse) {
        assume(SourceRole.PULSE);
        noteFix(pulse);
        Sample admitted = lock == null || lockedTo == null
                ? pulse
                : lock.admit(pulse, lockedTo.fixAt(pulse.localNanos()), lockedTo.fixNanos);
        if (admitted == null) {
            countSample(pulse);
            if (state != State.UNVOUCHED) {
                state = State.UNVOUCHED;
                feed.withdraw(clocks.localNanos());
            }
            return;
        }
        offer(admitted);
        boolean lacksSecond = estimate().verdict() == Verdict.NO_SECOND;
        pulsesWithoutSecond = lacksSecond ? Math.min(pulsesWithoutSecond + 1, SETTLING_PULSES) : 0;
        state = !lacksSecond
                ? State.PASSED
                : pulsesWithoutSecond < SETTLING_PULSES && state != State.PASSED ? State.NO_SAMPLE : State.NO_SECOND;
    }

    @Override
    public void noFix() {
        coldStart.noFix();
        loseFix();
    }

    @Override
    public void distrust() {
        fix = PulseLock.Fix.DISTRUSTED;
    }

    @Override
    public void withdraw() {
        loseFix();
        if (lock != null) {
            lock.interrupt();
        }
        state = State.NO_SAMPLE;
        feed.withdraw(clocks.localNanos());
    }

    /** Adds to a driver's diagnosis what has become of its samples. Any thread. */
    public Diagnosis review(Diagnosis diagnosis) {
        ReceiverStatus receiver = diagnosis.receiver();
        State known = state;
        if (known == State.COLD_START) {
            return new Diagnosis(
                    coldStartProblem,
                    false,
                    receiver == null ? null : receiver.withCondition(ReceiverStatus.Condition.LEAP_COUNT_UNKNOWN));
        }
        Diagnosis locked = lock == null ? Diagnosis.HEALTHY : lock.diagnosis();
        if (diagnosis.problem() == null && locked.problem() != null) {
            return locked;
        }
        if (diagnosis.problem() != null || known == State.PASSED) {
            return diagnosis;
        }
        return known == State.NO_SECOND
                ? new Diagnosis(NO_SECOND, false, receiver)
                : new Diagnosis(Diagnosis.STARTING.problem(), true, receiver);
    }

    /** RFC 5905's reach register: one bit for each of the last eight samples that were due. */
    public int reach() {
        return reachAfter((clocks.localNanos() - interval.lastNanos() - DELIVERY_NANOS) / interval.nanos());
    }

    /** Log2 of the seconds between samples. */
    public int poll() {
        return (int) Math.round(Math.log((double) interval.nanos() / NANOS_PER_SECOND) / Math.log(2));
    }

    public SourceEstimate estimate() {
        return feed.estimate(clocks.localNanos());
    }

    /** Removes the source for good. */
    public void close() {
        feed.closeInBatch(clocks.localNanos());
    }

    private void noteFix(Sample sample) {
        fix = PulseLock.Fix.HELD;
        fixGapNanos = Math.min(fixGapNanos, Math.max(sample.localNanos() - fixNanos, NANOS_PER_SECOND));
        fixNanos = sample.localNanos();
    }

    private void loseFix() {
        fix = fix == PulseLock.Fix.HELD ? PulseLock.Fix.LOST : fix;
    }

    /** SHM and SOCK tell of a lost fix only by falling silent. One sample may be missed. */
    private PulseLock.Fix fixAt(long localNanos) {
        boolean isOverdue = localNanos - fixNanos > DELIVERY_NANOS + 2 * fixGapNanos;
        return fix == PulseLock.Fix.HELD && isOverdue ? PulseLock.Fix.LOST : fix;
    }

    private void offer(Sample sample) {
        countSample(sample);
        feed.offer(
                new Sample(
                        sample.localNanos(),
                        sample.timeNanos(),
                        0,
                        sample.dispersionSeconds(),
                        0,
                        0,
                        settings.stratum(),
                        sample.leap(),
                        settings.referenceId().orElse(sample.referenceId()),
                        0,
                        sample.maxLatencySeconds()),
                clocks.localNanos());
    }

    private void countSample(Sample sample) {
        long gapNanos = sample.localNanos() - interval.lastNanos();
        interval.add(sample.localNanos());
        reach = reachAfter(Math.round((double) gapNanos / interval.nanos())) | 1;
    }

    /** Only its samples show whether a socket carries pulses, which must have no vote on the second. */
    private void assume(SourceRole wanted) {
        if (role != wanted) {
            close();
            role = wanted;
            feed = registry.register(settings.name(), settings.name(), role, settings.options());
        }
    }

    private int reachAfter(long intervals) {
        return (reach << Math.clamp(intervals, 0, Byte.SIZE)) & 0xff;
    }
}
