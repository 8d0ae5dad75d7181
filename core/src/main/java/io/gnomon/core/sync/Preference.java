package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Chooses the truechimers to steer by. It bears on the accuracy alone, and never on the error bound. */
final class Preference {
    private Preference() {}

    static List<SourceState> among(List<SourceState> members, Discipline discipline, Policy policy, long now) {
        List<SourceState> chosen = narrow(members, source -> !source.smear.isPossible());
        chosen = narrow(chosen, source -> source.options().prefer() && isWithinReach(source, members, policy));
        List<SourceState> candidates = chosen;
        chosen = narrow(chosen, source -> candidates.stream().noneMatch(source::relays));
        if (discipline.countsMidpoints()) {
            List<Interval> ballots = new ArrayList<>();
            chosen.stream().filter(SourceState::votes).forEach(source -> ballots.add(discipline.ballot(source, now)));
            Interval likely = Vote.sharedByMost(ballots, true);
            chosen = narrow(
                    chosen,
                    source -> likely != null && discipline.ballot(source, now).overlaps(likely));
        }
        return chosen;
    }

    /** A source 0.3 s off that claims 0.5 s fits the vote, but a sharper member would step the clock back from it. */
    private static boolean isWithinReach(SourceState source, List<SourceState> members, Policy policy) {
        return members.stream()
                .allMatch(member -> Math.abs(nanosToSeconds(source.offsetNanos() - member.offsetNanos()))
                        <= member.boundSeconds() + ClockUpdate.reachSeconds(policy));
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
