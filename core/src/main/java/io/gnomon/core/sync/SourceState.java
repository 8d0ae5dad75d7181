package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.discipline.Witness;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.wire.Header;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The timekeeper's record of one source. */
final class SourceState implements Witness {
    private static final int SAMPLES_TO_STEER = 2;
    private static final int SAMPLES_FOR_MEDIAN = 3;

    /** A source that falls silent without saying so is dropped after this many of its intervals. */
    private static final int SILENT_INTERVALS = 10;

    private static final double LEAST_SILENCE_SECONDS = 16;

    private final String name;
    private final String following;
    private final String identity;
    private final SourceRole role;
    private final SourceOptions options;
    private final RecentSamples recent;
    private final SmearDetector smear = new SmearDetector();
    private final FrequencyBound frequency = new FrequencyBound();
    private @Nullable Sample latest;
    private long continuousNanos;
    private @Nullable Correctness correctness;
    private @Nullable Interval suspect;
    private @Nullable Discrepancy fromReferenceClock;
    private Fitness fitness = Fitness.TOO_FEW_SAMPLES;
    private boolean isReady;
    private double spacingSeconds;
    private boolean isWithdrawn;
    private boolean lacksSecond;
    private long sampleCount;
    private long examinedCount;
    private boolean hasNewSample;
    private long changedLocalNanos = Long.MIN_VALUE;
    private Runnable pollAction = () -> {};
    private Verdict verdict = Verdict.WAITING;

    SourceState(String name, String identity, SourceRole role, SourceOptions options) {
        this.name = name;
        following = "following " + name;
        // An operator who changes the offset has made it another clock.
        this.identity = identity + " " + options.offsetNanos();
        this.role = role;
        this.options = options;
        this.recent = new RecentSamples(role == SourceRole.NETWORK);
    }

    static SourceState narrowest(List<SourceState> sources) {
        SourceState best = sources.getFirst();
        for (SourceState source : sources) {
            best = source.interval().radiusSeconds() < best.interval().radiusSeconds() ? source : best;
        }
        return best;
    }

    void accept(Sample sample, BoundedSample bounded, Discipline discipline, Oscillator oscillator) {
        long now = sample.localNanos();
        if (latest != null && !isWithdrawn) {
            double gapSeconds = nanosToSeconds(now - latest.localNanos());
            // The first gap counts in full, so that a clock with a sample a minute is not taken for silent.
            spacingSeconds = spacingSeconds == 0 ? gapSeconds : Math.min(gapSeconds, 2 * spacingSeconds + 1);
        }
        latest = sample;
        isWithdrawn = false;
        lacksSecond = false;
        sampleCount++;
        Interval before =
                isNetwork() && recent.size() > 0 ? recent.read(now, oscillator).interval() : null;
        boolean hadSuspect = recent.suspectAt(now, oscillator) != null;
        RecentSamples.Fit fit = recent.add(bounded, oscillator);
        if (fit != RecentSamples.Fit.SUSPECT) {
            frequency.measure(recent.latestInterval(oscillator), recent.newest().rootDistanceSeconds(), now);
        }
        switch (fit) {
            case CONTINUES -> {
                discipline.add(this, forDiscipline(bounded));
                if (before != null
                        && !before.overlaps(recent.read(now, oscillator).interval())) {
                    changedLocalNanos = now;
                }
            }
            case JUMPED -> {
                // The allowance for a smear or a late sentence can hide the jump from the rate's own test.
                frequency.forget();
                retell(discipline);
                changedLocalNanos = now;
            }
            case SUSPECT -> {
                if (!hadSuspect) {
                    requestPoll();
                }
            }
        }
    }

    /** Gives the discipline the recent samples in place of whatever it had. */
    void retell(Discipline discipline) {
        discipline.forget(this);
        recent.oldestFirst().forEach(sample -> discipline.add(this, forDiscipline(sample)));
    }

    private Measurement forDiscipline(BoundedSample sample) {
        return isNetwork() ? sample.measurement() : sample.withLatencyAsDispersion();
    }

    /** A pulse has come that could not be numbered. */
    void lackSecond() {
        lacksSecond = true;
    }

    /** Returns whether that is news. */
    boolean withdraw() {
        boolean isNews = !isWithdrawn || lacksSecond;
        isWithdrawn = true;
        lacksSecond = false;
        return isNews;
    }

    /** The local clock has lost count, so nothing measured against it still holds. */
    void reset() {
        recent.clear();
        frequency.forgetOffsets();
        smear.forgetOffsets();
        correctness = null;
        fitness = Fitness.TOO_FEW_SAMPLES;
        isReady = false;
        verdict = Verdict.WAITING;
    }

    /** The local clock may have lost count. */
    void supersede(long now) {
        recent.supersede(now);
        frequency.forgetOffsets();
        smear.forgetOffsets();
    }

    /** The local clock's rate, by this source alone. */
    FrequencyRange frequency() {
        return frequency.proved();
    }

    void forgetFrequency() {
        frequency.forget();
    }

    void onPollRequest(Runnable action) {
        pollAction = action;
    }

    void requestPoll() {
        pollAction.run();
    }

    /** Call once before each selection. */
    void countSamples() {
        hasNewSample = examinedCount != sampleCount;
        examinedCount = sampleCount;
    }

    /** Brings the correctness interval up to date, and reports the source as unused until selection says otherwise. */
    void examine(long now, Oscillator oscillator, Discipline discipline, Policy policy) {
        boolean isSilent =
                isWithdrawn || (hasSamples() && recent.newest().ageSeconds(now) > silenceSeconds(discipline));
        if (hasSamples() && !isSilent) {
            correctness = recent.read(now, oscillator);
            suspect = isNetwork() ? recent.suspectAt(now, oscillator) : null;
        }
        fitness = Fitness.of(this, isSilent, policy, now);
        isReady = fitness.isUsable()
                && recent.size() >= SAMPLES_TO_STEER
                && discipline.ballot(this, now).radiusSeconds()
                        <= Math.max(policy.maxDistanceSeconds(), interval().radiusSeconds());
        verdict = fitness == Fitness.FIT && !isReady ? Verdict.WAITING : fitness.verdict();
    }

    /** A reference clock votes by a median, unless that would take minutes. */
    boolean hasSamplesToVote() {
        int needed = isNetwork() ? 1 : spacingSeconds > LEAST_SILENCE_SECONDS ? SAMPLES_TO_STEER : SAMPLES_FOR_MEDIAN;
        return recent.size() >= needed;
    }

    /**
     * What max-distance limits. A reference clock's median is always some samples old, and that age does not count:
     * only by following the clock can the rate be proved that makes it matter little.
     */
    double distanceSeconds() {
        double radiusSeconds = interval().radiusSeconds();
        return isNetwork()
                ? radiusSeconds
                : Math.min(radiusSeconds, correctness().sampleBoundSeconds());
    }

    /** Whether its latest sample is many of the longest polls old, as that of a peer which polls far more slowly is. */
    boolean isOverdue(long now) {
        return isNetwork()
                && recent.newest().ageSeconds(now) > Math.scalb((double) SILENT_INTERVALS, options.maxPoll());
    }

    boolean lacksSecond() {
        return lacksSecond;
    }

    private double silenceSeconds(Discipline discipline) {
        return Math.max(
                LEAST_SILENCE_SECONDS, SILENT_INTERVALS * Math.max(intervalSeconds(discipline), spacingSeconds));
    }

    /** How often samples are to be expected. */
    double intervalSeconds(Discipline discipline) {
        return isNetwork() ? Math.scalb(1.0, poll(discipline)) : spacingSeconds;
    }

    int poll(Discipline discipline) {
        return Math.max(options.minPoll(), Math.min(options.maxPoll(), discipline.poll(this)));
    }

    SourceEstimate estimate(long now, long servedOffsetNanos, Oscillator oscillator, Discipline discipline) {
        int stratum = latest == null ? Header.UNSYNCHRONISED_STRATUM : latest.stratum();
        long outliers = recent.strays() + discipline.outliers(this);
        if (recent.size() == 0) {
            return new SourceEstimate(
                    verdict, stratum, Double.NaN, Double.NaN, Double.NaN, Double.NaN, Double.NaN, outliers);
        }
        Correctness fresh = recent.read(now, oscillator);
        return new SourceEstimate(
                verdict,
                stratum,
                nanosToSeconds(fresh.offsetNanos() - servedOffsetNanos),
                fresh.delaySeconds(),
                fresh.jitterSeconds(),
                fresh.interval().farthestSeconds(fresh.offsetNanos()),
                recent.newest().ageSeconds(now),
                outliers);
    }

    /** For reports alone, which is why nothing in this package can read it back. */
    void report(Verdict newVerdict) {
        verdict = newVerdict;
    }

    Fitness fitness() {
        return fitness;
    }

    /** One sample is enough to vote, but not to steer by. */
    boolean isReady() {
        return isReady;
    }

    boolean isNetwork() {
        return role == SourceRole.NETWORK;
    }

    boolean votes() {
        return role != SourceRole.PULSE && !options.noSelect();
    }

    boolean hasSamples() {
        return recent.size() > 0;
    }

    /** Whether a sample has come since the selection before this one. */
    boolean hasNewSample() {
        return hasNewSample;
    }

    /** When its newest accepted sample was taken. */
    long sampledLocalNanos() {
        return recent.newest().localNanos();
    }

    boolean hasRenewedSamplesSince(long localNanos) {
        return recent.isRenewedSince(localNanos);
    }

    /** When a sample last contradicted those before it. */
    long changedLocalNanos() {
        return changedLocalNanos;
    }

    /** The cover of its interval, stretched to a sample that is held back however far off that is. */
    Interval widestCover() {
        return suspect == null ? correctness().cover() : correctness().cover().hull(suspect);
    }

    /** How far its interval moves from one sample to the next by noise alone. A server's always holds the truth. */
    double scatterSeconds() {
        return isNetwork() ? 0 : recent.scatterSeconds();
    }

    @Nullable
    Discrepancy fromReferenceClock() {
        return fromReferenceClock;
    }

    void setFromReferenceClock(@Nullable Discrepancy discrepancy) {
        fromReferenceClock = discrepancy;
    }

    SmearDetector smear() {
        return smear;
    }

    String name() {
        return name;
    }

    /** The reason for the clock's state while this is the system peer. */
    String following() {
        return smear.isPossible() ? following + ", which may be smearing the leap second" : following;
    }

    String identity() {
        return identity;
    }

    long sampleCount() {
        return sampleCount;
    }

    Sample latest() {
        return requireNonNull(latest);
    }

    /** Where the time of its latest sample lay on the continuous scale when it came. */
    long continuousNanos() {
        return continuousNanos;
    }

    void setContinuousNanos(long nanos) {
        continuousNanos = nanos;
    }

    Correctness correctness() {
        return requireNonNull(correctness);
    }

    @Override
    public SourceRole role() {
        return role;
    }

    @Override
    public SourceOptions options() {
        return options;
    }

    @Override
    public int stratum() {
        return latest().stratum();
    }

    @Override
    public Interval interval() {
        return correctness().interval();
    }
}
