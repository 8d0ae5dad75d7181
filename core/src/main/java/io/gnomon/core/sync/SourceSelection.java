package io.gnomon.core.sync;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Electorate;
import io.gnomon.core.proof.Evidence;
import io.gnomon.core.proof.Majority;
import io.gnomon.core.proof.Proof;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the truechimers (RFC 5905, section 11.2.1), and gives every other source the reason why it is not used. It
 * chooses where to steer. Of the proof it decides only whether there is a vote, and how much to widen the evidence.
 */
final class SourceSelection {
    private static final String DISAGREEMENT = "the sources disagree, and too few are on any one side";
    private static final String TOO_FEW = "fewer sources are usable and agree than min-sources requires";
    private static final String WAITING = "waiting for samples from the sources";

    final Patience patience = new Patience();

    private final List<SourceState> sources;
    private final Falsetickers falsetickers;
    private final ServedClock clock;
    private String failure = WAITING;
    private List<Evidence> evidence = List.of();
    private @Nullable Interval cover;
    private int awaited;

    /** What replies said when the time was last checked, which is what an echo repeats. */
    private @Nullable Lineage lastChecked;

    SourceSelection(List<SourceState> sources, Falsetickers falsetickers, ServedClock clock) {
        this.sources = sources;
        this.falsetickers = falsetickers;
        this.clock = clock;
    }

    /** Why the last selection found nothing to follow. */
    String failure() {
        return failure;
    }

    /** If so, pools try other servers, since one may be holding the only address that another could use. */
    boolean isShortOfSources() {
        return failure.equals(TOO_FEW);
    }

    /** Puts the last selection's evidence before the proof, unless the settings or the falsetickers forbid a vote. */
    boolean submit(Prover prover, int ownStratum, long now) {
        if (!evidence.isEmpty()) {
            prover.vote(new Electorate(evidence, awaited, ownStratum), cover, now);
        }
        return !evidence.isEmpty() && awaited == 0;
    }

    /** Whether most servers in good standing lie wholly within this many seconds of an offset. */
    boolean isCorroborated(long offsetNanos, double toleranceSeconds) {
        List<SourceState> servers = falsetickers.inGoodStanding(Roll.of(sources).voters());
        servers.removeIf(source -> !source.isNetwork());
        int all = servers.size();
        servers.removeIf(server -> server.interval().farthestSeconds(offsetNanos) > toleranceSeconds);
        return 2 * servers.size() > all;
    }

    /** Call when the sources have been examined. The snapshot is what replies have said until now. */
    @Nullable
    Truechimers select(Proof proof, ClockSnapshot served, Discipline discipline, Policy policy, long now) {
        boolean isChecked = served.state().isChecked();
        lastChecked = isChecked ? served.lineage() : lastChecked;
        Predicate<SourceState> isEcho = source -> isEcho(source, proof, now);
        evidence = List.of();
        cover = null;
        failure = WAITING;
        Roll roll = Roll.of(sources);
        falsetickers.review(roll, proof.at(now), now);
        roll.all().stream().filter(falsetickers::contains).forEach(source -> source.report(Verdict.FALSETICKER));
        List<SourceState> standing = falsetickers.inGoodStanding(roll.voters());
        awaited = patience.awaited(sources, standing, roll.absent(), now);
        if (standing.isEmpty()) {
            failure = whyNoVoters(roll);
            awaited = 0;
            return policy.minSources() > 1 ? null : pulsesAlone(roll, proof, now);
        }
        Vote vote = Vote.among(standing);
        if (vote == null && standing.removeIf(isEcho)) {
            // If servers follow each other in a ring, this one's old time comes back, and must not tie a real source.
            roll.voters().removeIf(isEcho);
            vote = Vote.among(standing);
        }
        vote = vote != null ? vote : Vote.leniently(standing, clock.offsetNanos(now));
        if (vote == null) {
            return tie(standing, proof.at(now), isChecked);
        }
        long sided = standing.stream().filter(vote::allows).count();
        boolean isDecisive = 2 * sided > roll.voters().size() + awaited;
        if (!isDecisive && awaited == 0 && sided < standing.size()) {
            // With a falseticker as the fourth voter, two against one is no majority: it may side with the one.
            return tie(standing, proof.at(now), isChecked);
        }
        List<SourceState> allowed =
                outvote(vote, roll, isDecisive && !proof.isInDoubt(), proof.rate(), discipline, now);
        List<SourceState> members = admit(vote, allowed, discipline);
        int votes = (int) allowed.stream().filter(roll.voters()::contains).count();
        SourceState best = SourceState.narrowest(members);
        Vote ofAll = Vote.among(roll.voters());
        boolean isContested = ofAll != null
                && roll.voters().stream().filter(falsetickers::contains).anyMatch(ofAll::allows);
        if (ofAll != null
                && isContested
                && ofAll.certain().nearestSeconds(best.offsetNanos()) > policy.maxDistanceSeconds()) {
            // Counting the falsetickers gives a majority that is over max-distance from the best source. A bound that
            // covered both sides would be of no use, so hold over.
            return fail(DISAGREEMENT);
        }
        String objection = objection(allowed, votes, policy);
        if (objection == null || !clock.hasBeenServed()) {
            // The proof counts falsetickers like any voter. If all together have no majority, as with two liars among
            // four, it could prove nothing, so it gets the best source alone.
            evidence = (ofAll == null && awaited == 0 ? List.of(best) : roll.witnesses())
                    .stream().map(SourceState::evidence).toList();
            cover = cover(best, falsetickers.inGoodStanding(allowed), vote, isContested);
        }
        if (objection != null) {
            return fail(objection);
        }
        if (2 * sided <= standing.size() + awaited
                || (patience.isRunningOut(now) && !members.stream().allMatch(SourceState::isReady))) {
            members.forEach(member -> member.report(Verdict.WAITING));
            return fail("waiting for the other sources to answer");
        }
        return follow(members, vote.likely(), votes, isEcho.and(_ -> isChecked), discipline, policy, now);
    }

    /**
     * What the bound must cover beyond the vote; null if nothing. Sources at -20 and +20 ms, each good to 1 ms, both
     * make a majority with one that is good to 50 ms. One of them is wrong, and the vote cannot say which.
     */
    private static @Nullable Interval cover(
            SourceState best, List<SourceState> allowed, Vote vote, boolean isContested) {
        Interval cover = best.interval();
        for (SourceState source : allowed) {
            // Age alone makes any two overlap again, so only a new sample ends a dissent.
            source.dissents = !source.interval().overlaps(best.interval())
                    || (source.dissents && !source.hasNewSample() && !source.equals(best));
            if (source.dissents) {
                // If a pulse dissents, it and the best may both be wrong, so cover all that the voters allow.
                cover = cover.hull(source.votes() ? source.interval() : vote.certain());
            }
        }
        return isContested || !cover.equals(best.interval()) ? cover : null;
    }

    /**
     * Whether a server may have its time from this one at second hand, so that following it would count the strata up
     * to 16. At stratum 2, a client shows this server's reference ID and is refused for that. A stratum 4 may be a
     * client's client, unless its root distance is at most half of this server's.
     */
    private boolean isEcho(SourceState source, Proof proof, long now) {
        return lastChecked != null
                && proof.stratum() > 0
                && source.stratum() > Math.max(proof.stratum() + 1, lastChecked.stratum() - 1)
                && 2 * source.recent.newest().measurement().rootDistanceSeconds()
                        > lastChecked.rootDistanceSecondsAt(now);
    }

    /** Null if the settings let these sources be followed. */
    private @Nullable String objection(List<SourceState> allowed, int votes, Policy policy) {
        if (votes < policy.minSources()) {
            return allowed.stream().allMatch(SourceState::isReady) ? TOO_FEW : WAITING;
        }
        return sources.stream().anyMatch(SourceSelection::isRequired)
                        && allowed.stream().noneMatch(SourceSelection::isRequired)
                ? "no source that has require = true is usable and agrees with the majority"
                : null;
    }

    /**
     * Returns the sources that the vote allows.
     *
     * @param isDecisive most of all the voters are on its side, and no jump may have come since their samples
     */
    private List<SourceState> outvote(
            Vote vote, Roll roll, boolean isDecisive, Rate rate, Discipline discipline, long now) {
        List<SourceState> allowed = new ArrayList<>();
        for (SourceState source : roll.all()) {
            boolean isPulse = source.role() == SourceRole.PULSE;
            if (vote.allows(source)) {
                allowed.add(source);
            } else if (isPulse && source.evidence().numbered(vote.certain(), now, rate) != null) {
                // The pulse fits in another second. It had its second from this clock, so it is numbered afresh.
                source.reset(discipline);
                roll.others().remove(source);
            } else {
                source.isOutvoted = true;
                source.dissents = false;
                source.report(Verdict.FALSETICKER);
                // A server that relays another voter is not recorded: it only lags that one, or shares its error.
                if (isDecisive
                        && !falsetickers.contains(source)
                        && (isPulse || roll.voters().contains(source))) {
                    falsetickers.add(source, vote.certain());
                }
            }
        }
        return allowed;
    }

    /** Returns those on the largest side. One that rejoins it loses its earlier samples, which may have been wrong. */
    private List<SourceState> admit(Vote vote, List<SourceState> allowed, Discipline discipline) {
        List<SourceState> members = new ArrayList<>();
        for (SourceState source : allowed) {
            boolean isMember =
                    !falsetickers.contains(source) && source.interval().overlaps(vote.likely());
            if (isMember && source.isOutvoted) {
                source.retell(discipline, List.of(source.recent.newest()));
                source.pollAction.run();
            }
            source.isOutvoted = !isMember;
            if (isMember) {
                members.add(source);
            }
        }
        return members;
    }

    private @Nullable Truechimers follow(
            List<SourceState> members,
            Interval likely,
            int votes,
            Predicate<SourceState> isEcho,
            Discipline discipline,
            Policy policy,
            long now) {
        members.removeIf(member -> !member.isReady());
        if (members.stream().noneMatch(SourceState::votes)) {
            return fail(WAITING);
        }
        members.stream().filter(member -> !member.dissents).forEach(member -> member.report(Verdict.SPARE));
        members.removeIf(isEcho);
        if (members.isEmpty()) {
            return fail("the servers that are left may have their time from this one, and have no narrower bound");
        }
        List<SourceState> believed = Preference.among(members, discipline, policy, now);
        SourceState best = SourceState.narrowest(believed);
        boolean isSharper = !best.isNetwork() && best.interval().radiusSeconds() < likely.radiusSeconds();
        return new Truechimers(members, believed, isSharper ? best.interval() : likely, votes);
    }

    /** Once the second is known, pulses keep it. */
    private @Nullable Truechimers pulsesAlone(Roll roll, Proof proof, long now) {
        Interval proved = proof.at(now);
        List<SourceState> pulses = falsetickers.inGoodStanding(roll.others());
        pulses.removeIf(pulse -> pulse.role() != SourceRole.PULSE
                || !pulse.isReady()
                || proved == null
                || !pulse.interval().overlaps(proved));
        Interval shared =
                Majority.sharedBy(pulses.stream().map(SourceState::interval).toList(), pulses.size());
        if (shared == null) {
            return null;
        }
        pulses.forEach(pulse -> pulse.report(Verdict.SPARE));
        evidence = pulses.stream().map(SourceState::evidence).toList();
        return new Truechimers(pulses, pulses, shared, 0);
    }

    /** Has the voters outside the proved interval replaced; or all, if none is outside or the time is unchecked. */
    private @Nullable Truechimers tie(List<SourceState> standing, @Nullable Interval proved, boolean isChecked) {
        Predicate<SourceState> hasLeft =
                voter -> proved != null && !voter.interval().overlaps(proved);
        standing.stream().filter(hasLeft).forEach(voter -> voter.isOutvoted = true);
        if (standing.stream().noneMatch(voter -> voter.isOutvoted) || !isChecked) {
            standing.forEach(voter -> voter.isOutvoted = true);
        }
        return fail(DISAGREEMENT);
    }

    private @Nullable Truechimers fail(String reason) {
        failure = reason;
        return null;
    }

    private static boolean isRequired(SourceState source) {
        return source.votes() && source.options().require();
    }

    private String whyNoVoters(Roll roll) {
        if (!roll.voters().isEmpty()) {
            return "every source that answers was outvoted earlier; add others, or run gnomon step if they are right";
        } else if (hasVoter(Fitness.FIT)) {
            return DISAGREEMENT;
        } else if (sources.stream().anyMatch(source -> source.fitness() == Fitness.REFUSED)) {
            return "the reference clock has moved further than the oscillator can have, and no other source is usable";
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
        return sources.stream().anyMatch(source -> source.votes() && source.fitness() == fitness);
    }
}
