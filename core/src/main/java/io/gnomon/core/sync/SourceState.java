package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.discipline.Witness;
import io.gnomon.core.proof.Evidence;
import io.gnomon.core.proof.Evidence.Standing;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.wire.Header;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The timekeeper's record of one source. */
final class SourceState implements Witness {
    private static final int SAMPLES_TO_STEER = 2;
    private static final int SAMPLES_FOR_MEDIAN = 3;

    /** A source that falls silent without saying so is dropped after this many of its intervals. */
    private static final int SILENT_INTERVALS = 10;

    private static final double LEAST_SILENCE_SECONDS = 16;

    /** A shorter round trip stays within one site, where a request costs nobody anything. */
    private static final double NEAR_SECONDS = 2e-3;

    final String name;

    /** Tells the clock behind it from all others. */
    final String address;

    /** What its record is kept under. An operator who changes the offset gives it a clean one. */
    final String identity;

    final RecentSamples recent;
    final SmearDetector smear = new SmearDetector();
    Runnable pollAction = () -> {};
    Runnable jumpAction = () -> {};

    /** A pulse has come that could not be numbered. */
    boolean lacksSecond;

    /** It has been on the losing side of a vote, or in a tie, and has not been followed since. */
    boolean isOutvoted;

    /** It fits the majority, but its interval and the best source's exclude each other. Only a new sample ends that. */
    boolean dissents;

    private final SourceRole role;
    private final SourceOptions options;
    private @Nullable Sample latest;
    private @Nullable Testimony testimony;
    private @Nullable Interval interval;
    private long offsetNanos;
    private Fitness fitness = Fitness.TOO_FEW_SAMPLES;
    private boolean isReady;
    private double spacingSeconds;
    private boolean isWithdrawn;
    private boolean isRefused;
    private long sampleCount;
    private long examinedCount;
    private boolean hasNewSample;
    private Verdict verdict = Verdict.WAITING;

    SourceState(String name, String address, SourceRole role, SourceOptions options) {
        this.name = name;
        this.address = address;
        identity = address + " " + options.offsetNanos();
        this.role = role;
        this.options = options;
        recent = new RecentSamples(role == SourceRole.NETWORK);
    }

    /** The one whose sample had the narrowest bound when it was new. */
    static SourceState sharpest(List<SourceState> sources) {
        return Collections.min(sources, Comparator.comparingDouble(SourceState::boundSeconds));
    }

    static SourceState narrowest(List<SourceState> sources) {
        return Collections.min(
                sources, Comparator.comparingDouble(source -> source.interval().radiusSeconds()));
    }

    void accept(Sample sample, BoundedSample bounded, Discipline discipline, Oscillator oscillator) {
        if (latest != null && !isWithdrawn) {
            double gapSeconds = nanosToSeconds(sample.localNanos() - latest.localNanos());
            // The first gap counts in full, so that a clock with a sample a minute is not taken for silent.
            spacingSeconds = spacingSeconds == 0 ? gapSeconds : Math.min(gapSeconds, 2 * spacingSeconds + 1);
        }
        latest = sample;
        isWithdrawn = false;
        lacksSecond = false;
        sampleCount++;
        switch (recent.add(bounded, oscillator)) {
            case CONTINUES -> discipline.add(this, forDiscipline(bounded));
            case JUMPED -> retell(discipline, recent.oldestFirst());
            case SUSPECT -> pollAction.run();
        }
    }

    /** Gives the discipline these samples in place of whatever it had. */
    void retell(Discipline discipline, List<BoundedSample> samples) {
        discipline.forget(this);
        samples.forEach(sample -> discipline.add(this, forDiscipline(sample)));
    }

    private Measurement forDiscipline(BoundedSample sample) {
        return isNetwork() ? sample.measurement() : sample.withLatencyAsDispersion();
    }

    /** Returns whether that changes anything. */
    boolean withdraw() {
        boolean isNews = !isWithdrawn || lacksSecond;
        isWithdrawn = true;
        lacksSecond = false;
        return isNews;
    }

    /** Nothing that it has measured still holds. */
    void reset(Discipline discipline) {
        recent.clear();
        discipline.forget(this);
        fitness = Fitness.TOO_FEW_SAMPLES;
        isReady = false;
        verdict = Verdict.WAITING;
    }

    /** What a clock said while it was refused must not steer once it is not. */
    void setRefused(boolean isNowRefused, Discipline discipline) {
        if (isRefused && !isNowRefused) {
            retell(discipline, recent.oldestFirst());
        }
        isRefused = isNowRefused;
    }

    boolean isRefused() {
        return isRefused;
    }

    /** Call once before each selection. The source is reported as unused until that says otherwise. */
    void examine(long now, Rate rate, double frequency, Discipline discipline, Policy policy) {
        hasNewSample = examinedCount != sampleCount;
        examinedCount = sampleCount;
        // A server that was last asked at a poll of 1024 s is not silent because the poll has since come down to 64.
        double silenceSeconds =
                SILENT_INTERVALS * Math.max(isNetwork() ? Math.scalb(1.0, options.maxPoll()) : 0, spacingSeconds);
        boolean isSilent =
                isWithdrawn || (recent.size() > 0 && ageSeconds(now) > Math.max(LEAST_SILENCE_SECONDS, silenceSeconds));
        if (recent.size() > 0 && !isSilent) {
            testimony = recent.testimony(rate, frequency);
            long ageNanos = now - testimony.sample().localNanos();
            // With no rate proved, intervals widen by 11%, and two that are 5 s apart would overlap within 23 s.
            Rate own = recent.ownRate().widened(Oscillator.MAX_FREQUENCY);
            interval = (own.width() < rate.width() ? own : rate).carry(testimony.interval(), ageNanos);
            offsetNanos = testimony.offsetNanos() + Math.round(ageNanos * frequency);
        }
        fitness = Fitness.of(this, isSilent, policy, now);
        isReady = fitness.isUsable()
                && recent.size() >= SAMPLES_TO_STEER
                && discipline.ballot(this, now).radiusSeconds()
                        <= Math.max(policy.maxDistanceSeconds(), interval().radiusSeconds());
        verdict = fitness == Fitness.FIT && !isReady ? Verdict.WAITING : fitness.verdict();
    }

    Evidence evidence() {
        Testimony stated = requireNonNull(testimony);
        Standing standing = isNetwork() && !options.trust() ? Standing.VOTER : Standing.TRUSTED;
        return new Evidence(
                stated.interval(),
                stated.sample().localNanos(),
                stratum(),
                role == SourceRole.PULSE ? Standing.PULSE : standing);
    }

    /** A reference clock votes by a median, unless that would take minutes. */
    boolean hasSamplesToVote() {
        int needed = isNetwork() ? 1 : spacingSeconds > LEAST_SILENCE_SECONDS ? SAMPLES_TO_STEER : SAMPLES_FOR_MEDIAN;
        return recent.size() >= needed;
    }

    /** Whether it is a server that takes its time from the other, and so adds nothing to that one but a stratum. */
    boolean relays(SourceState other) {
        return other.isNetwork()
                && stratum() == other.stratum() + 1
                && latest().upstreamReferenceId() == other.latest().referenceId();
    }

    private double ageSeconds(long now) {
        return recent.newest().measurement().ageSeconds(now);
    }

    /** How often samples are to be expected, at the least. */
    double intervalSeconds(Discipline discipline) {
        return isNetwork() ? Math.scalb(1.0, withinLimits(discipline.poll(this))) : spacingSeconds;
    }

    /**
     * A server is asked often enough for the bound to stay within max-distance, and the operator's own for its bound to
     * be of use. At 15 ppm, the 0.2 ms of a sample would be 15 ms after 1024 s.
     */
    int poll(Discipline discipline, double stability, Oscillator oscillator, Policy policy) {
        boolean isOwn = isReady && !options.pooled() && (options.trust() || delaySeconds() < NEAR_SECONDS);
        double seconds = policy.maxDistanceSeconds() / 4 / oscillator.tolerance();
        seconds = isOwn ? Math.min(seconds, 2 * boundSeconds() / stability) : seconds;
        return withinLimits(Math.min(Math.getExponent(seconds), discipline.poll(this)));
    }

    private int withinLimits(int poll) {
        return Math.max(options.minPoll(), Math.min(options.maxPoll(), poll));
    }

    SourceEstimate estimate(long now, long servedOffsetNanos, Rate rate, double frequency, Discipline discipline) {
        int stratum = latest == null ? Header.UNSYNCHRONISED_STRATUM : latest.stratum();
        long outliers = recent.strays() + discipline.outliers(this);
        if (recent.size() == 0) {
            return new SourceEstimate(
                    verdict, stratum, Double.NaN, Double.NaN, Double.NaN, Double.NaN, Double.NaN, outliers);
        }
        Testimony stated = recent.testimony(rate, frequency);
        long ageNanos = now - stated.sample().localNanos();
        long estimateNanos = stated.offsetNanos() + Math.round(ageNanos * frequency);
        return new SourceEstimate(
                verdict,
                stratum,
                nanosToSeconds(estimateNanos - servedOffsetNanos),
                stated.sample().delaySeconds(),
                recent.jitterSeconds(),
                fitness == Fitness.TOO_DISTANT
                        ? stated.boundSeconds()
                        : rate.carry(stated.interval(), ageNanos).farthestSeconds(estimateNanos),
                ageSeconds(now),
                outliers,
                discipline.asymmetrySeconds(this));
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

    /** Whether a sample has come since the selection before this one. */
    boolean hasNewSample() {
        return hasNewSample;
    }

    long sampledLocalNanos() {
        return recent.newest().localNanos();
    }

    long sampleCount() {
        return sampleCount;
    }

    Sample latest() {
        return requireNonNull(latest);
    }

    /** Its best estimate at the instant of the current update. */
    long offsetNanos() {
        return offsetNanos;
    }

    /** How far from its estimate true time could be when the sample was new. */
    double boundSeconds() {
        return requireNonNull(testimony).boundSeconds();
    }

    /** What max-distance limits: the radius, if that is less. A sentence that is 0 to 1 s late counts as 0.5 s. */
    double distanceSeconds() {
        return Math.min(boundSeconds(), requireNonNull(testimony).interval().radiusSeconds());
    }

    double delaySeconds() {
        return requireNonNull(testimony).sample().delaySeconds();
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
        return requireNonNull(interval);
    }
}
