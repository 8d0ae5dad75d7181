package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Evidence;
import io.gnomon.core.proof.Rate;
import java.util.ArrayList;
import java.util.List;

/**
 * Two sources can both fit a wide majority and still exclude each other. One of them is wrong, and the vote cannot say
 * which, so the bound covers both.
 */
final class Dissent {
    private Dissent() {}

    /**
     * Marks the sources that dissent from the best, and returns what all of them put before the proof.
     *
     * @param isContested the proof counts falsetickers, and may side with them, so the best must be covered anyway
     */
    static List<Evidence> evidence(
            Roll roll,
            List<SourceState> allowed,
            SourceState best,
            Vote vote,
            boolean isContested,
            Rate rate,
            long now) {
        Interval cover = best.interval();
        boolean isWidened = isContested;
        for (SourceState source : allowed) {
            // Age alone makes any two overlap again, so only a new sample ends a dissent.
            source.dissents = !source.interval().overlaps(best.interval())
                    || (source.dissents && !source.hasNewSample() && !source.equals(best));
            if (source.dissents) {
                isWidened = true;
                // Two pulses that differ may both be wrong, for all that the voters know.
                cover = cover.hull(source.votes() ? source.interval() : vote.certain());
            }
        }
        List<Evidence> evidence = new ArrayList<>();
        for (SourceState source : roll.all()) {
            if (roll.voters().contains(source) || (!source.votes() && !source.isOutvoted)) {
                evidence.add(isWidened ? source.evidence().covering(cover, now, rate) : source.evidence());
            }
        }
        return evidence;
    }
}
