package io.gnomon.core.proof;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Evidence.Standing;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Those who take part in one vote. The first two assumptions say which of them may set the bound.
 *
 * @param awaited further voters that have yet to answer
 * @param ownStratum the one that replies announce
 */
@Internal
public record Electorate(List<Evidence> evidence, int awaited, int ownStratum) {
    /**
     * The narrowest that is trusted, or else the majority below the own stratum; null if they prove nothing.
     *
     * @param held gives pulses their second if there is no voter
     * @param doubtLocalNanos evidence from this instant or before says nothing of the present
     */
    @Nullable
    Majority basis(@Nullable Interval held, long doubtLocalNanos, Rate rate, long now) {
        List<Evidence> voters = new ArrayList<>(evidence);
        voters.removeIf(each -> each.standing() == Standing.PULSE);
        Majority all = majority(voters, doubtLocalNanos);
        Interval agreed = voters.isEmpty() ? held : all == null ? null : all.at(now, rate);
        if (agreed == null) {
            return null;
        }
        voters.removeIf(each ->
                each.localNanos() > doubtLocalNanos && !each.at(now, rate).overlaps(agreed));
        // A server at the own stratum or above may have its bound from here. If it set the bound in turn, three that
        // list each other would widen it at every poll.
        int lowest = voters.stream().mapToInt(Evidence::stratum).min().orElse(0);
        boolean hasHigher = voters.removeIf(each -> each.stratum() >= ownStratum && each.stratum() > lowest);
        Majority best = hasHigher ? majority(voters, doubtLocalNanos) : all;
        for (Evidence each : evidence) {
            Evidence trusted = switch (each.standing()) {
                case VOTER -> null;
                case TRUSTED -> voters.contains(each) ? each : null;
                case PULSE -> each.numbered(agreed, now, rate);
            };
            if (trusted != null && trusted.localNanos() > doubtLocalNanos) {
                Interval rival = best == null ? null : best.at(now, rate);
                if (rival == null || trusted.at(now, rate).radiusSeconds() < rival.radiusSeconds()) {
                    best = new Majority(List.of(trusted), 1);
                }
            }
        }
        return best;
    }

    private @Nullable Majority majority(List<Evidence> voters, long doubtLocalNanos) {
        List<Evidence> heard = new ArrayList<>(voters);
        heard.removeIf(each -> each.localNanos() <= doubtLocalNanos);
        return Majority.of(heard, awaited + voters.size() - heard.size());
    }
}
