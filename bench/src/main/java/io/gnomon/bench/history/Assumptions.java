package io.gnomon.bench.history;

import static io.gnomon.bench.history.SampleCheck.LEAP_GUARD_SECONDS;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.wire.Leap;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether the assumptions of gnomon's claim hold for one process. Once an assumption is broken, the claim binds
 * again when gnomon has a majority and no source that answers is lying.
 */
final class Assumptions {
    /** Beyond this, a jump is larger than any two usable intervals, so two samples show it and replace all others. */
    private static final double PLAIN_JUMP_SECONDS = 60;

    private static final int SAMPLES_TO_SHOW_A_JUMP = 2;

    /** Chance may make a small lie look gone now and then, but not at every poll. */
    private static final int MOST_READMISSIONS = 5;

    private final Node node;
    private final TrueTime time;
    private final Supplier<Configuration> configuration;
    private final SampleCheck sampleCheck;
    private final List<SourceRecord> records = new ArrayList<>();

    /** The errors of the liars that gnomon has outvoted, for as long as they tell the same lie. */
    private final Map<String, Double> knownLies = new HashMap<>();

    /** Honest sources that lying ones have outvoted. gnomon cannot tell them from the liars until others agree. */
    private final Set<String> wronged = new HashSet<>();

    /** Since the last review, each with whether it was lying at that moment. */
    private final Map<SourceRecord, Boolean> justOutvoted = new LinkedHashMap<>();

    private boolean hasSelected;
    private boolean areSourcesWrong;
    private boolean hasClockStopped;
    private boolean wasEverBroken;
    private boolean isHostPutRight;
    private boolean isLeapAnnounced;
    private boolean isLeapPast;

    Assumptions(Node node, Supplier<Configuration> configuration) {
        this.node = node;
        this.configuration = configuration;
        time = node.world.time;
        sampleCheck = new SampleCheck(node, configuration);
        isLeapPast = time.secondsSinceLeap() > 0;
    }

    boolean hold() {
        return !areSourcesWrong && !hasClockStopped;
    }

    boolean wereEverBroken() {
        return wasEverBroken;
    }

    List<SourceRecord> records() {
        return records;
    }

    SourceRecord add(String name, String identity, SourceRole role, SourceOptions options, SourceFeed feed) {
        // A source that has no address yet goes by its name.
        String host = identity.substring(0, Math.max(0, identity.indexOf(':')));
        Endpoint endpoint = role == SourceRole.NETWORK && !host.isEmpty()
                ? node.world.network.at(InetAddress.ofLiteral(host))
                : null;
        records.add(new SourceRecord(name, identity, role, options, feed, endpoint));
        return records.getLast();
    }

    void remove(SourceRecord record) {
        records.remove(record);
    }

    void outvoted(String name) {
        for (SourceRecord record : records) {
            if (record.name.equals(name) && record.samples > 0) {
                justOutvoted.put(record, record.isLying());
            }
        }
    }

    void selected() {
        hasSelected = true;
    }

    /** An operator who forces a step vouches for the sources, whatever is known against them. */
    void overruled() {
        knownLies.clear();
        wronged.clear();
    }

    void resumed() {
        sampleCheck.clockStopped();
        hasClockStopped = false;
        for (SourceRecord record : records) {
            record.samples = 0;
            record.tainted = 0;
        }
    }

    void paused(double seconds) {
        isHostPutRight = false;
        sampleCheck.clockStopped();
        jumped(seconds, "the local clock has stood still");
    }

    void hostStepped(long nanos) {
        double seconds = nanosToSeconds(nanos);
        isHostPutRight = (seconds > 0.01 || seconds < -0.2) && node.machine.hostErrorNanos() >= 0;
    }

    /** A host clock that is set to the truth, or beyond it, is a sign of a pause, which gnomon must heed at its next tick. */
    void ticked() {
        if (isHostPutRight && hasClockStopped && !areSourcesWrong && time.secondsSinceLeap() < -LEAP_GUARD_SECONDS) {
            hasClockStopped = false;
            node.world.journal.note(node, "has been shown the pause by its host's clock");
        }
        isHostPutRight = false;
        reviewIfDecided();
    }

    /** Call when gnomon may have selected or outvoted a source without a new sample. */
    void reviewIfDecided() {
        if (hasSelected || !justOutvoted.isEmpty()) {
            review(null);
        }
    }

    void eachSecond() {
        if (!isLeapPast && time.secondsSinceLeap() > -LEAP_GUARD_SECONDS) {
            isLeapPast = true;
            if (!configuration.get().hasLeapFile() && !isLeapAnnounced) {
                sampleCheck.clockStopped();
                jumped(1, "nobody has announced the leap second");
                time.after(2 * LEAP_GUARD_SECONDS, () -> jumped(1, "the leap second has passed"));
            }
        }
    }

    private void jumped(double seconds, String why) {
        node.world.journal.note(node, "is excused: " + why);
        hasClockStopped = true;
        wasEverBroken = true;
        knownLies.clear();
        for (SourceRecord record : records) {
            // A pulse shows a jump only once others have told it the new second.
            boolean isPlain = seconds > PLAIN_JUMP_SECONDS && record.role != SourceRole.PULSE;
            int samples = isPlain ? SAMPLES_TO_SHOW_A_JUMP : SourceRecord.SAMPLES_KEPT;
            record.tainted = record.samples == 0 ? 0 : Math.max(record.tainted, samples);
        }
    }

    /** Call before gnomon sees the sample. */
    void judge(SourceRecord record, Sample sample, ClockSnapshot snapshot) {
        boolean counts = sampleCheck.judge(record, sample, snapshot);
        Double known = knownLies.get(record.identity);
        if (counts
                && known != null
                && (!record.isFreshlyTainted() || Math.abs(record.errorSeconds - known) > Math.abs(known) / 4)) {
            knownLies.remove(record.identity);
        }
    }

    /** Call when gnomon has acted on a sample, or with null when it has decided something without one. */
    void review(@Nullable SourceRecord sampled) {
        hasSelected = false;
        boolean wasHolding = hold();
        boolean isAnyLying = false;
        for (SourceRecord record : records) {
            isAnyLying |= record.isLying();
        }
        boolean isLeapDay = time.indicator() != Leap.NONE && time.secondsSinceLeap() < -LEAP_GUARD_SECONDS;
        if (isAnyLying || !wasHolding || isLeapDay || !wronged.isEmpty() || !justOutvoted.isEmpty()) {
            long now = node.machine.localNanos();
            List<SourceRecord> answering = new ArrayList<>(records);
            answering.removeIf(record -> !record.takesPart(now));
            noteOutvoted();
            reviewSources(answering, sampled, now);
            isLeapAnnounced = isLeapDay ? isLeapAnnouncedBy(answering, now) : isLeapAnnounced;
        }
        justOutvoted.forEach((record, wasLying) -> {
            if (!wasLying && wasHolding && hold()) {
                throw new Violation("selection", node, "has outvoted %s, which is honest", record.name);
            }
        });
        justOutvoted.clear();
        if (wasHolding != hold()) {
            node.world.journal.note(node, hold() ? "is bound by its claim again" : "is excused: too many sources lie");
        }
    }

    private void noteOutvoted() {
        for (SourceRecord record : justOutvoted.keySet()) {
            if (!record.isOutsideItsBound()) {
                wronged.add(record.identity);
            } else if (hold() && Math.abs(record.errorSeconds) > 2 * record.boundSeconds) {
                boolean wasKnown = knownLies.put(record.identity, record.errorSeconds) != null;
                record.timesReadmitted = wasKnown ? record.timesReadmitted + 1 : 0;
                if (record.timesReadmitted > MOST_READMISSIONS) {
                    throw new Violation(
                            "selection", node, "keeps letting %s back in, though it has not changed", record.name);
                }
            }
        }
    }

    private void reviewSources(List<SourceRecord> answering, @Nullable SourceRecord sampled, long now) {
        int honest = 0;
        int liars = 0;
        boolean isAnyLiarUnknown = false;
        boolean isAnyLying = false;
        boolean hasMajority = false;
        boolean isFooledByDevice = false;
        for (SourceRecord record : answering) {
            boolean isFollowed = record.isFollowed(now);
            if (isFollowed || !record.feed.isRejected()) {
                wronged.remove(record.identity);
            }
            boolean isUnknownLiar = record.isLying() && !knownLies.containsKey(record.identity);
            isAnyLying |= record.isLying();
            hasMajority |= isFollowed && record.equals(sampled) && record.role != SourceRole.PULSE;
            isFooledByDevice |= isUnknownLiar
                    && isFollowed
                    && record.role != SourceRole.NETWORK
                    && !isContradicted(record, answering, now);
            if (record.role != SourceRole.PULSE) {
                honest += record.isLying() || wronged.contains(record.identity) ? 0 : 1;
                liars += record.isLying() ? 1 : 0;
                isAnyLiarUnknown |= isUnknownLiar;
            }
        }
        if (isFooledByDevice || (isAnyLiarUnknown && liars >= honest)) {
            // Samples from before a pause are wrong by the pause, and no fault of the sources.
            areSourcesWrong |= !hasClockStopped || answering.stream().anyMatch(SourceRecord::isOutsideItsBound);
            hasClockStopped |= !areSourcesWrong;
            wasEverBroken = true;
            knownLies.clear();
        } else if (hasMajority && !isAnyLying) {
            areSourcesWrong = false;
            hasClockStopped = false;
        }
    }

    private static boolean isContradicted(SourceRecord device, List<SourceRecord> answering, long now) {
        SourceEstimate own = device.feed.estimate(now);
        int honest = 0;
        boolean isContradicted = false;
        for (SourceRecord record : answering) {
            SourceEstimate other = record.feed.estimate(now);
            honest += record.isLying() || record.role == SourceRole.PULSE ? 0 : 1;
            isContradicted |= !record.isLying()
                    && record.isFollowed(now)
                    && Math.abs(own.offsetSeconds() - other.offsetSeconds())
                            > own.distanceSeconds() + other.distanceSeconds();
        }
        return isContradicted && honest > 0;
    }

    /** An announcement stands until gnomon has had a majority that lacks it. */
    private boolean isLeapAnnouncedBy(List<SourceRecord> answering, long now) {
        int servers = 0;
        int announcing = 0;
        for (SourceRecord record : answering) {
            if (record.isFollowed(now) && (record.role == SourceRole.NETWORK || record.isAnnouncingLeap)) {
                servers++;
                announcing += record.isAnnouncingLeap ? 1 : 0;
            }
        }
        return servers == 0 ? isLeapAnnounced : 2 * announcing > servers && hold();
    }
}
