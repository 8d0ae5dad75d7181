package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.Warning;
import io.gnomon.core.sync.ClockStateMachine.Following;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Timestamps;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns the sources' samples into the served clock. Control thread only; the snapshots may go anywhere. */
public final class Timekeeper implements SourceRegistry {
    private static final Interval LEAP_SECOND = new Interval(-NANOS_PER_SECOND, NANOS_PER_SECOND);
    private static final int REVIEWS_PER_SAMPLE = 8;
    private static final double LONGEST_REVIEW_SECONDS = 32;

    private final Consumer<ClockEvent> events;
    private final List<SourceState> sources = new ArrayList<>();
    private final LeapSchedule leaps = new LeapSchedule();

    private final HostOffset hostOffset;
    private final ServedClock clock;
    private final SystemProcess process;
    private final Prover prover;
    private final ClockUpdate update;
    private final LeapWatch leapWatch;
    private final ClockStateMachine states;
    private Consumer<ClockSnapshot> subscriber = _ -> {};
    private Memory memory;
    private long nowLocalNanos;

    /** When the sources are next weighed if no sample comes. Until then a tick only renews the lease. */
    private long reviewLocalNanos;

    private boolean hasNoSources;
    private long registered;
    private ClockSnapshot snapshot;

    /**
     * @param precision log2 of the seconds that reading the clock takes
     * @param lot random bits, which decide who leads a group of orphans
     * @param hostOffsetNanos the host's clock minus the local one
     */
    public Timekeeper(
            Policy policy,
            Memory memory,
            int precision,
            int lot,
            long nowLocalNanos,
            long hostOffsetNanos,
            Consumer<ClockEvent> events) {
        this.memory = memory;
        this.nowLocalNanos = nowLocalNanos;
        this.events = events;
        hostOffset = new HostOffset(hostOffsetNanos, nowLocalNanos);
        clock = new ServedClock(nowLocalNanos, nowLocalNanos + hostOffsetNanos);
        OrphanGroup orphans = new OrphanGroup(sources, lot, nowLocalNanos);
        process = new SystemProcess(sources, clock, orphans, leaps, policy, memory, events);
        prover = process.prover;
        update = process.update;
        leapWatch = new LeapWatch(leaps, events);
        states = new ClockStateMachine(clock, update, orphans, leaps, precision);
        snapshot = states.snapshot(nowLocalNanos, hostOffsetNanos);
        review(nowLocalNanos, false);
        reviewLocalNanos = Long.MIN_VALUE;
    }

    /** The subscriber gets the current snapshot at once, and each later one as it is made. */
    public void publishTo(Consumer<ClockSnapshot> newSubscriber) {
        subscriber = newSubscriber;
        subscriber.accept(snapshot);
    }

    /** Call about once a second: the snapshot expires without it. */
    public void tick(long localNanos, long newHostOffsetNanos) {
        long now = Math.max(nowLocalNanos, localNanos);
        long slewNanos = hostOffset.slewNanos(now);
        long jumpNanos =
                hostOffset.update(newHostOffsetNanos, process.oscillator().frequency(), now);
        if (jumpNanos != 0) {
            hostJumped(jumpNanos, slewNanos, now);
        }
        if (jumpNanos != 0 || now >= reviewLocalNanos || hasNoSources != sources.isEmpty()) {
            // Decided at a tick, since the list is also empty for a moment at the start and in a reload.
            hasNoSources = sources.isEmpty();
            review(now, false);
        } else {
            nowLocalNanos = now;
            snapshot = states.snapshot(now, hostOffset.nanos());
            subscriber.accept(snapshot);
        }
    }

    /** The local clock stood still while the host slept. The time is unknown until the sources tell it again. */
    public void resumed(long localNanos, long newHostOffsetNanos) {
        long now = Math.max(nowLocalNanos, localNanos);
        // The host's count of the sleep is no proof, but it is the best that is known.
        clock.skip(now, newHostOffsetNanos - hostOffset.nanos());
        hostOffset.update(newHostOffsetNanos, 0, now);
        process.loseTime(nowLocalNanos);
        review(now, false);
        askForSamples();
    }

    public void reconfigure(Policy newPolicy, long localNanos) {
        process.reconfigure(newPolicy, nowLocalNanos);
        review(localNanos, false);
    }

    /** Takes effect at the next tick. */
    public void useLeapTable(@Nullable LeapTable table) {
        if (leapWatch.use(table)) {
            reviewLocalNanos = Long.MIN_VALUE;
        }
    }

    /** Sets the clock to where the sources put it, whatever the limits, and whatever is known against them. */
    @Internal
    public StepResult step(long localNanos) {
        process.guard.forget();
        review(localNanos, false);
        if (process.followed() == null) {
            sources.forEach(process.falsetickers::remove);
        }
        long beforeNanos = clock.offsetNanos(nowLocalNanos);
        review(localNanos, true);
        return process.followed() == null
                ? new StepResult.NoMajority(states.reason())
                : new StepResult.Stepped(nanosToSeconds(clock.offsetNanos(nowLocalNanos) - beforeNanos));
    }

    /** Sets local time by hand. Returns the step in seconds; NaN, with nothing done, unless this server decrees the time. */
    @Internal
    public double setTime(long localNanos, long utcNanos) {
        review(localNanos, false);
        if (states.state() != ClockState.LOCAL || process.followed() != null) {
            return Double.NaN;
        }
        long beforeNanos = snapshot.timeNanos(nowLocalNanos);
        process.setByHand(leaps.continuousNanos(utcNanos) - localNanos, nowLocalNanos);
        review(localNanos, false);
        return nanosToSeconds(snapshot.timeNanos(nowLocalNanos) - beforeNanos);
    }

    /** Asks every source for a sample now, as far as its budget of requests allows. */
    @Internal
    public void askForSamples() {
        process.askForSamples();
    }

    /** Whether the sources that are followed agree with the served clock in samples taken after this instant. */
    @Internal
    public boolean isConfirmedSince(long localNanos) {
        return process.isConfirmedSince(localNanos);
    }

    @Override
    public SourceFeed register(String name, SourceRole role, SourceOptions options) {
        // With no identity, nothing says that a later source of this name is the same clock.
        return register(name, name + "#" + registered++, role, options);
    }

    @Override
    public SourceFeed register(String name, String identity, SourceRole role, SourceOptions options) {
        SourceState source = new SourceState(name, identity, role, options);
        sources.add(source);
        hasNoSources = false;
        reviewLocalNanos = Long.MIN_VALUE;
        return new Feed(source);
    }

    @Override
    public ClockSnapshot snapshot() {
        return snapshot;
    }

    @Override
    public long eraPivotNanos() {
        return Math.max(Timestamps.EARLIEST_NANOS, memory.lastTimeNanos());
    }

    @Override
    public double maxDistanceSeconds() {
        return process.policy().maxDistanceSeconds();
    }

    @Override
    public boolean isCorroborated(long localNanos, long timeNanos, double toleranceSeconds) {
        return process.selection.isCorroborated(leaps.continuousNanos(timeNanos) - localNanos, toleranceSeconds);
    }

    /** What is amiss with the oscillator or among the sources, though it does not stop the service. */
    @Internal
    public List<Warning> warnings() {
        return Advice.warnings(sources, prover, process.policy());
    }

    public Memory memory() {
        return memory;
    }

    public ClockStatus status(long localNanos) {
        SourceState peer = update.peer();
        ClockUpdate.Dispute dispute = update.dispute();
        boolean hasFollowed = update.lastSync() != null;
        long servedNanos = clock.offsetNanos(localNanos);
        double owedSeconds =
                dispute == null ? nanosToSeconds(clock.targetOffsetNanos(localNanos) - servedNanos) : dispute.seconds();
        return new ClockStatus(
                states.reason(),
                process.policy().discipline().label(),
                peer == null ? null : peer.name,
                hasFollowed ? owedSeconds : Double.NaN,
                hasFollowed ? -process.discipline().oscillator().frequency() : -memory.frequency(),
                update.steps(),
                update.refusedSteps(),
                leaps.tableExpiry(),
                leaps.taiOffsetSeconds(localNanos + servedNanos));
    }

    /**
     * A host clock that jumps ahead of the served one may have been put right after a pause of the whole machine.
     *
     * @param slewNanos how far it may have strayed again since
     */
    private void hostJumped(long jumpNanos, long slewNanos, long now) {
        if (update.followsHost() && clock.hasBeenServed()) {
            update.jumped(nanosToSeconds(jumpNanos));
        }
        long hostNanos = now + hostOffset.nanos();
        if (HostOffset.mayEndPause(jumpNanos) && !leaps.isAmbiguous(hostNanos)) {
            long servedNanos = clock.offsetNanos(now);
            long offsetNanos = servedNanos + hostNanos - snapshot.timeNanos(now);
            // The served time can lie beyond the proved interval, so the pause is measured from whichever is earlier.
            Interval proved =
                    Objects.requireNonNullElse(prover.proof().at(now), new Interval(servedNanos, servedNanos));
            if (offsetNanos - Math.min(servedNanos, proved.highNanos()) > HostOffset.LEAST_JUMP_NANOS) {
                process.suspectJump(
                        new Interval(0, offsetNanos + slewNanos - Math.min(servedNanos, proved.lowNanos())), now);
            }
        }
    }

    /** Selects among the sources, steers the clock, and decides what to claim for it. */
    private void review(long localNanos, boolean isStepForced) {
        long now = Math.max(nowLocalNanos, localNanos);
        nowLocalNanos = now;
        if (update.followsHost()) {
            clock.set(now, leaps.continuousNanos(now + hostOffset.nanos()) - now, 0);
        }
        if (leapWatch.passesUnknownLeap(dateNanos(now))) {
            process.suspectJump(LEAP_SECOND, now);
        }
        Following following = process.steer(now, hostOffset.nanos() + leaps.shiftNanos(), snapshot, isStepForced);
        if (update.lastSync() != null || prover.proof().at(now) != null) {
            long servedNanos = now + clock.offsetNanos(now);
            long utcNanos = leaps.utcNanos(servedNanos);
            if (leapWatch.update(dateNanos(now), process::speakers, sources)) {
                process.suspectJump(LEAP_SECOND, now);
            }
            if (leaps.utcNanos(servedNanos) != utcNanos) {
                // The schedule has moved to the proved date, across a leap second. Keep that out of the served time.
                clock.skip(now, utcNanos - leaps.utcNanos(servedNanos));
            }
        }
        states.decide(following, circumstance(), prover.proof(), process.policy(), now);
        if (states.state() == ClockState.SYNCHRONISED) {
            remember(now);
        }
        process.hurryIfRateIsUnproved(now);
        boolean isChanged = states.state() != snapshot.state();
        boolean followedHost = snapshot.followsHost();
        snapshot = states.snapshot(now, hostOffset.nanos());
        if (isChanged || followedHost != snapshot.followsHost()) {
            events.accept(new ClockEvent.StateChanged(snapshot.state(), states.reason()));
        }
        reviewLocalNanos = now + nanosUntilReview(now);
        subscriber.accept(snapshot);
    }

    private String circumstance() {
        SourceState peer = update.peer();
        if (peer != null) {
            return Advice.following(peer, prover.proof(), process.policy(), nowLocalNanos);
        }
        return hasNoSources ? "no source is configured" : process.selection.failure();
    }

    private long nanosUntilReview(long now) {
        if (process.selection.patience.isRunningOut(now) || clock.isSlewingAt(now + NANOS_PER_SECOND)) {
            return 0;
        }
        double seconds = Math.min(LONGEST_REVIEW_SECONDS, states.secondsUntilChange(process.policy(), now));
        for (SourceState source : sources) {
            if (source.fitness().isUsable()) {
                seconds = Math.min(seconds, source.intervalSeconds(process.discipline()) / REVIEWS_PER_SAMPLE);
            }
        }
        return Math.min(secondsToNanos(seconds), leapWatch.nanosUntilChange(dateNanos(now)));
    }

    /**
     * The date for leap seconds, on the continuous scale: the served time, moved into the proved interval. A served
     * clock that is days wrong would otherwise miss a leap second that the sources are just making.
     */
    private long dateNanos(long now) {
        Interval proved =
                snapshot.state() == ClockState.LOCAL ? null : prover.proof().at(now);
        long servedNanos = clock.offsetNanos(now);
        return now + (proved == null ? servedNanos : proved.clamp(servedNanos));
    }

    private void remember(long now) {
        Oscillator oscillator = process.discipline().oscillator();
        long continuousNanos = now + clock.offsetNanos(now);
        memory = new Memory(
                oscillator.isKnown() ? oscillator.frequency() : memory.frequency(),
                states.referenceTimeNanos(),
                prover.proof().recollection(continuousNanos - leaps.utcNanos(continuousNanos)));
    }

    private final class Feed implements SourceFeed {
        private final SourceState source;

        Feed(SourceState source) {
            this.source = source;
        }

        @Override
        public void offer(Sample sample, long localNanos) {
            if (sample.leap() == Leap.UNSYNCHRONISED) {
                withdraw(localNanos);
            } else if (sources.contains(source) && process.accept(source, sample, localNanos)) {
                review(localNanos, false);
            }
        }

        @Override
        public void withdraw(long localNanos) {
            if (source.withdraw()) {
                review(localNanos, false);
            }
        }

        @Override
        public int poll() {
            return update.peer() == null || prover.proof().isInDoubt() || leapWatch.isVigil(dateNanos(nowLocalNanos))
                    ? source.options().minPoll()
                    : source.poll(process.discipline(), prover.stability(), process.oscillator(), process.policy());
        }

        @Override
        public void onPollRequest(Runnable action) {
            source.pollAction = action;
        }

        @Override
        public void onJump(Runnable action) {
            source.jumpAction = action;
        }

        @Override
        public boolean isRejected() {
            return source.fitness() == Fitness.TOO_DISTANT
                    || source.fitness() == Fitness.IMPLAUSIBLE_DATE
                    || (source.fitness() == Fitness.FIT
                            && (source.isOutvoted
                                    || process.falsetickers.contains(source)
                                    || (source.options().pooled() && process.selection.isShortOfSources())));
        }

        @Override
        public boolean isOrphan() {
            return source.fitness() == Fitness.ORPHAN;
        }

        @Override
        public boolean isTruechimer() {
            Truechimers followed = process.followed();
            return followed != null && followed.members().contains(source);
        }

        @Override
        public SourceEstimate estimate(long localNanos) {
            return source.estimate(
                    localNanos,
                    clock.offsetNanos(localNanos),
                    prover.proof().rate(),
                    process.oscillator().frequency(),
                    process.discipline());
        }

        @Override
        public void close(long localNanos) {
            closeInBatch(localNanos);
            review(localNanos, false);
        }

        @Override
        public void closeInBatch(long localNanos) {
            sources.remove(source);
            process.discipline().forget(source);
            reviewLocalNanos = Long.MIN_VALUE;
        }
    }
}
