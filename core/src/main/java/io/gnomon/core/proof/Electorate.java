package io.gnomon.core.proof;

import io.gnomon.core.Internal;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Evidence.Standing;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The evidence of one vote. Assumptions 1 and 2 in the package's description say which of it may set the bound.
 *
 * @param awaited further voters that have yet to answer
 * @param ownStratum the stratum that this server announces
 */
@Internal
public record Electorate(List<Evidence> evidence, int awaited, int ownStratum) {
    /**
     * What sets the bound: the narrowest trusted source, or else a majority of lower strata; null if nothing does.
     *
     * @param proved gives pulses their second if there is no voter
     * @param doubtLocalNanos evidence from this instant or before says nothing of the present
     */
    @Nullable
    Majority basis(@Nullable Interval proved, long doubtLocalNanos, Rate rate, long now) {
        List<Evidence> voters = filter(evidence, each -> each.standing() != Standing.PULSE);
        List<Evidence> heard = filter(voters, each -> each.localNanos() > doubtLocalNanos);
        int unheard = awaited + voters.size() - heard.size();
        Majority all = Majority.of(heard, unheard);
        Interval certain = voters.isEmpty() ? proved : intervalOf(all, rate, now);
        if (certain == null || unheard > 0) {
            // A trusted source counts alone only if no majority contradicts it, and the unheard may yet do so.
            return all;
        }
        List<Evidence> uncontradicted = filter(heard, each -> each.at(now, rate).overlaps(certain));
        // At stratum 2, only strata 0 and 1 set the bound, if there are any. Another stratum 2 may have its bound from
        // here, and three that list each other would add a round trip to it at every poll.
        int lowest = uncontradicted.stream().mapToInt(Evidence::stratum).min().orElse(0);
        int highest = Math.max(ownStratum - 1, lowest);
        List<Evidence> below = filter(uncontradicted, each -> each.stratum() <= highest);
        Majority best = Majority.of(below, 0);
        best = below.size() == uncontradicted.size() || intervalOf(best, rate, now) == null ? all : best;
        for (Evidence each : evidence) {
            Evidence trusted = switch (each.standing()) {
                case VOTER -> null;
                // A loop only widens, and this counts only if it is narrower, so any stratum will do.
                case TRUSTED ->
                    new Evidence(
                            each.interval(), each.localNanos(), Math.min(each.stratum(), highest), each.standing());
                case PULSE -> each.localNanos() > doubtLocalNanos ? each.numbered(certain, now, rate) : null;
            };
            if (trusted != null && trusted.at(now, rate).overlaps(certain)) {
                Interval rival = intervalOf(best, rate, now);
                boolean isNarrower = rival == null || trusted.at(now, rate).radiusSeconds() < rival.radiusSeconds();
                best = isNarrower ? new Majority(List.of(trusted), 1) : best;
            }
        }
        return best;
    }

    private static @Nullable Interval intervalOf(@Nullable Majority majority, Rate rate, long now) {
        return majority == null ? null : majority.at(now, rate);
    }

    private static List<Evidence> filter(List<Evidence> all, Predicate<Evidence> test) {
        List<Evidence> kept = new ArrayList<>(all);
        kept.removeIf(test.negate());
        return kept;
    }
}
