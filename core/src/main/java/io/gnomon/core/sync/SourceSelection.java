package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.source.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the truechimers (RFC 5905, section 11.2.1), and gives every other source the reason why it is not used. */
final class SourceSelection {
    /** How long the first sources to be ready wait for the rest: time for two more tries of an initial burst. */
    private static final long PATIENCE_NANOS = 5 * NANOS_PER_SECOND;

    private static final String DISAGREEMENT = "the sources disagree, and too few are on any one side";
    private static final String TOO_FEW = "fewer sources are usable and agree than min-sources requires";
    private static final String WAITING = "waiting for samples from the sources";
    private static final long NEVER = Long.MAX_VALUE;

    private final List<SourceState> sources;
    private final Falsetickers falsetickers;
    private long firstReadyLocalNanos = NEVER;
    private boolean isPatient;
    private @Nullable SourceState lastResort;
    private String failure = WAITING;

    SourceSelection(List<SourceState> sources, Falsetickers falsetickers) {
        this.sources = sources;
        this.falsetickers = falsetickers;
    }

    /** Why the last selection found no majority. */
    String failure() {
        return failure;
    }

    /** Whether the outcome may change in a few seconds with no further sample. */
    boolean isPatient() {
        return isPatient;
    }

    /** Whether most voters have just contradicted their own earlier samples, as they do when the rate is wrong. */
    boolean haveMostChanged() {
        int balance = 0;
        for (SourceState source : sources) {
            if (source.votes() && source.fitness() == Fitness.FIT && !falsetickers.contains(source)) {
                balance += source.changedLocalNanos() >= source.sampledLocalNanos() ? 1 : -1;
            }
        }
        return balance > 0;
    }

    /** Whether most servers in good standing lie wholly within this many seconds of an offset. */
    boolean isCorroborated(long offsetNanos, double toleranceSeconds) {
        List<SourceState> servers = inGoodStanding();
        servers.removeIf(source -> !source.isNetwork());
        long agreeing = servers.stream()
                .filter(server -> server.interval().farthestSeconds(offsetNanos) <= toleranceSeconds)
                .count();
        return 2 * agreeing > servers.size();
    }

    /**
     * Call when the sources have been examined.
     *
     * @param held where the clock's own past puts the truth; null if nothing is proved
     */
    @Nullable
    Truechimers select(long now, Discipline discipline, Policy policy, @Nullable Interval held) {
        List<SourceState> answering = new ArrayList<>();
        List<SourceState> pulses = new ArrayList<>();
        int absent = 0;
        for (SourceState source : sources) {
            Fitness fitness = source.fitness();
            if (fitness == Fitness.FIT) {
                (source.votes() ? answering : pulses).add(source);
            } else if (source.votes() && (fitness == Fitness.TOO_FEW_SAMPLES || fitness == Fitness.SILENT)) {
                absent++;
            }
        }
        List<SourceState> voters = withoutFalsetickers(answering);
        Vote vote = Vote.among(voters, 0);
        if (reviewFalsetickers(answering, voters, vote, held, now)) {
            voters = withoutFalsetickers(answering);
            vote = Vote.among(voters, 0);
        }
        pulses.forEach(pulse -> falsetickers.review(pulse, null, held, now));
        int awaited = awaited(voters, absent, now);
        if (awaited > 0) {
            vote = Vote.among(voters, awaited);
        }
        Truechimers majority = null;
        if (voters.isEmpty()) {
            failure = whyNoVoters(answering);
            majority = policy.minSources() > 1 ? null : withoutVoters(answering, pulses, held, policy);
        } else if (vote == null) {
            failure = awaited > 0 ? "waiting for the other sources to answer" : DISAGREEMENT;
            if (awaited > 0) {
                voters.forEach(voter -> voter.report(Verdict.WAITING));
            }
        } else {
            lastResort = null;
            majority = around(vote, voters, pulses, answering, discipline, policy, now);
        }
        for (SourceState source : sources) {
            if (source.fitness() == Fitness.FIT && falsetickers.contains(source) && !source.equals(lastResort)) {
                source.report(Verdict.FALSETICKER);
            }
        }
        return majority;
    }

    /** The first to answer after a start or a silence may be a liar, so it waits a little for the others. */
    private int awaited(List<SourceState> voters, int absent, long now) {
        if (voters.stream().noneMatch(SourceState::isReady)) {
            firstReadyLocalNanos = NEVER;
            isPatient = false;
            return absent;
        }
        if (firstReadyLocalNanos == NEVER) {
            firstReadyLocalNanos = now;
            for (SourceState source : sources) {
                if (source.fitness() == Fitness.SILENT) {
                    source.requestPoll();
                }
            }
        }
        if (absent == 0) {
            firstReadyLocalNanos = Math.min(firstReadyLocalNanos, now - PATIENCE_NANOS);
        }
        isPatient = now - firstReadyLocalNanos < PATIENCE_NANOS;
        return isPatient ? absent : 0;
    }

    /** The sources that are fit, and are no falsetickers. */
    private List<SourceState> inGoodStanding() {
        List<SourceState> standing = withoutFalsetickers(sources);
        standing.removeIf(source -> source.fitness() != Fitness.FIT);
        return standing;
    }

    /** Who votes on the rate. A reference clock may be too distant only because an unknown rate passes for jitter. */
    List<SourceState> frequencyVoters() {
        List<SourceState> voters = inGoodStanding();
        if (voters.isEmpty()) {
            voters = withoutFalsetickers(sources);
            voters.removeIf(source -> source.isNetwork() || source.fitness() != Fitness.TOO_DISTANT);
        }
        return voters;
    }

    private List<SourceState> withoutFalsetickers(List<SourceState> all) {
        List<SourceState> rest = new ArrayList<>(all);
        rest.removeIf(falsetickers::contains);
        return rest;
    }

    /** Returns whether there were any to review. */
    private boolean reviewFalsetickers(
            List<SourceState> answering,
            List<SourceState> voters,
            @Nullable Vote vote,
            @Nullable Interval held,
            long now) {
        if (voters.size() == answering.size()) {
            return false;
        }
        // If a source in good standing has left the rest, and makes a majority with them, they were only the first.
        // One that is vague enough to agree with both sides has left nobody.
        Vote ofAll = Vote.among(answering, 0);
        List<SourceState> leavers = new ArrayList<>();
        if (ofAll != null && (vote == null || !vote.certain().overlaps(ofAll.certain()))) {
            leavers.addAll(voters);
            leavers.removeIf(voter -> !ofAll.allows(voter) || (vote != null && vote.allows(voter)));
        }
        for (SourceState source : answering) {
            if (leavers.isEmpty()) {
                falsetickers.review(source, vote == null ? null : vote.certain(), held, now);
            } else if (ofAll != null && ofAll.allows(source)) {
                leavers.forEach(leaver -> falsetickers.removeIfJoined(source, leaver));
            }
        }
        return true;
    }

    private @Nullable Truechimers around(
            Vote vote,
            List<SourceState> voters,
            List<SourceState> pulses,
            List<SourceState> answering,
            Discipline discipline,
            Policy policy,
            long now) {
        List<SourceState> members = new ArrayList<>(voters);
        members.removeIf(voter -> !vote.includes(voter));
        // A vague majority can never clear these, so they count for the settings, though not for the time or its bound.
        List<SourceState> agreeing =
                voters.size() < answering.size() ? agreeingFalsetickers(answering, vote) : List.of();
        int needed = Math.max(1, policy.minSources() - agreeing.size());
        if (members.size() < needed) {
            failure = voters.stream().allMatch(SourceState::isReady) ? TOO_FEW : WAITING;
            return null;
        }
        List<SourceState> allowed = new ArrayList<>(voters);
        allowed.removeIf(voter -> !vote.allows(voter));
        boolean isProof = 2 * allowed.size() > answering.size();
        if (!isProof && allowed.size() < voters.size()) {
            // Falsetickers have no vote, but with another source on their side they leave the rest no majority.
            failure = DISAGREEMENT;
            return null;
        }
        for (SourceState source : sources) {
            if (source.fitness() != Fitness.FIT || falsetickers.contains(source)) {
                continue;
            }
            if (!source.votes()
                    && (PulseNumbering.isMisnumbered(source.interval(), vote.certain())
                            || PulseNumbering.isAmbiguous(source.interval(), vote.certain()))) {
                // The second came from this clock, so the fault is not the pulse's.
                source.reset();
                discipline.forget(source);
            } else if (isProof && !vote.allows(source)) {
                falsetickers.add(source, vote.certain(), now);
            } else if (!vote.includes(source)) {
                source.report(Verdict.FALSETICKER);
            }
        }
        // Only now, so that what a vote proves is remembered even if its side cannot be followed.
        members.removeIf(member -> !member.isReady());
        if (members.size() < needed) {
            failure = WAITING;
            return null;
        }
        if (!satisfiesRequired(members) && !satisfiesRequired(agreeing)) {
            failure = "no source that has require = true is usable and agrees with the majority";
            return null;
        }
        pulses.stream()
                .filter(pulse -> pulse.isReady() && vote.includes(pulse) && !falsetickers.contains(pulse))
                .forEach(members::add);
        List<SourceState> believed = Preference.among(members, discipline, policy, now);
        Vote cautious = voters.size() < answering.size() ? vote.allowingFor(answering, allowed) : vote;
        ReferenceClockCheck check = new ReferenceClockCheck(members, allowed, cautious, now);
        return new Truechimers(
                members,
                believed,
                check.likely(believed),
                check.truth(),
                check.uncontradicted(),
                vote.certain(),
                sampledLocalNanos(allowed, voters.size() / 2 + 1));
    }

    private List<SourceState> agreeingFalsetickers(List<SourceState> answering, Vote vote) {
        return answering.stream()
                .filter(source -> falsetickers.hasLongAgreed(source) && vote.allows(source))
                .toList();
    }

    private boolean satisfiesRequired(List<SourceState> members) {
        boolean isAnyRequired = false;
        for (SourceState source : sources) {
            if (source.votes() && source.options().require()) {
                if (members.contains(source)) {
                    return true;
                }
                isAnyRequired = true;
            }
        }
        return !isAnyRequired;
    }

    private static long sampledLocalNanos(List<SourceState> allowed, int majority) {
        long[] sampled = new long[allowed.size()];
        Arrays.setAll(sampled, index -> allowed.get(index).sampledLocalNanos());
        Arrays.sort(sampled);
        return sampled[Math.max(0, sampled.length - majority)];
    }

    /** Once the second is known, pulses keep it. Failing those, a source with a small known error may serve. */
    private @Nullable Truechimers withoutVoters(
            List<SourceState> answering, List<SourceState> pulses, @Nullable Interval held, Policy policy) {
        List<SourceState> members = withoutFalsetickers(pulses);
        members.removeIf(
                pulse -> held == null || !pulse.isReady() || !pulse.interval().overlaps(held));
        Interval shared = Intersection.sharedBy(
                members.stream().map(SourceState::interval).toList(), members.size());
        if (shared != null) {
            Interval truth = shared;
            for (SourceState pulse : members) {
                truth = truth.hull(pulse.correctness().cover());
            }
            // A pulse tells nothing of the second, so it cannot end a doubt about that.
            return new Truechimers(members, members, shared, truth, null, null, Long.MIN_VALUE);
        }
        for (SourceState source : answering) {
            Interval truth = source.isReady() ? falsetickers.allowingForError(source) : null;
            if (truth == null || truth.radiusSeconds() > policy.maxDistanceSeconds() / 2) {
                continue;
            }
            boolean isBetterThanHoldover =
                    held == null || (held.overlaps(truth) && held.radiusSeconds() > 2 * truth.radiusSeconds());
            if ((source.equals(lastResort) || isBetterThanHoldover) && satisfiesRequired(List.of(source))) {
                lastResort = source;
                return Truechimers.alone(source, truth);
            }
        }
        lastResort = null;
        return null;
    }

    private String whyNoVoters(List<SourceState> answering) {
        if (!answering.isEmpty()) {
            return "every source that answers was outvoted earlier; add others, or run gnomon step if they are right";
        } else if (hasVoter(Fitness.IMPLAUSIBLE_DATE)) {
            return "a source gives a date before 2026, and no other is usable; set that source's clock";
        } else if (hasVoter(Fitness.TOO_DISTANT)) {
            return "no source has an error bound within clock.max-distance; use better sources, or raise it";
        } else if (sources.isEmpty()) {
            return "no source has been heard yet";
        }
        return hasVoter(Fitness.TOO_FEW_SAMPLES) ? WAITING : "no source gives usable time";
    }

    private boolean hasVoter(Fitness fitness) {
        for (SourceState source : sources) {
            if (source.votes() && source.fitness() == fitness) {
                return true;
            }
        }
        return false;
    }
}
