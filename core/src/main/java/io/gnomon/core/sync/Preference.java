package io.gnomon.core.sync;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Chooses the truechimers to steer by. It bears on the accuracy alone, and never on the error bound. */
final class Preference {
    private Preference() {}

    static List<SourceState> among(List<SourceState> members, Discipline discipline, Policy policy, long now) {
        List<SourceState> chosen = narrow(members, source -> !source.smear().isPossible());
        chosen = narrow(chosen, source -> !source.isOverdue(now));
        chosen = narrow(chosen, source -> source.options().prefer() && isWithinReach(source, members, policy));
        List<SourceState> candidates = chosen;
        chosen = narrow(chosen, source -> !relaysOneOf(source, candidates));
        if (discipline.countsMidpoints()) {
            List<Interval> ballots = new ArrayList<>();
            chosen.stream().filter(SourceState::votes).forEach(source -> ballots.add(discipline.ballot(source, now)));
            Interval agreed = Intersection.ofMost(ballots, ballots.size() / 2 + 1, true);
            chosen = narrow(
                    chosen,
                    source -> agreed != null && discipline.ballot(source, now).overlaps(agreed));
        }
        return chosen;
    }

    /** A server that takes its time from another source adds nothing to that one but a stratum. */
    private static boolean relaysOneOf(SourceState source, List<SourceState> others) {
        for (SourceState other : others) {
            if (other.isNetwork()
                    && source.stratum() == other.stratum() + 1
                    && source.latest().upstreamReferenceId() == other.latest().referenceId()) {
                return true;
            }
        }
        return false;
    }

    /** A wide interval can agree with the others while its middle is so far off that their next samples would step it. */
    private static boolean isWithinReach(SourceState source, List<SourceState> members, Policy policy) {
        for (SourceState member : members) {
            Correctness own = member.correctness();
            Interval reach =
                    Interval.around(own.offsetNanos(), own.sampleBoundSeconds() + ClockUpdate.reachSeconds(policy));
            if (reach.nearestSeconds(source.correctness().offsetNanos()) > 0) {
                return false;
            }
        }
        return true;
    }

    /** The voters that pass, and the pulses; or all, if no voter passes. */
    private static List<SourceState> narrow(List<SourceState> sources, Predicate<SourceState> test) {
        List<SourceState> kept = new ArrayList<>(sources.size());
        boolean isAnyPassed = false;
        for (SourceState source : sources) {
            boolean passes = test.test(source);
            isAnyPassed |= passes && (source.votes() || source.options().prefer());
            if (passes || !source.votes()) {
                kept.add(source);
            }
        }
        return isAnyPassed ? kept : sources;
    }
}
