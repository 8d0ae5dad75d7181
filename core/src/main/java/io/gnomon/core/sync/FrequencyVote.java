package io.gnomon.core.sync;

import io.gnomon.core.discipline.Oscillator;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where most sources put the local clock's rate, each by its own samples. What liars taught therefore goes when they do.
 * A stored frequency or a discipline's estimate may have been misled, so neither counts as evidence.
 */
final class FrequencyVote {
    private FrequencyRange proved = FrequencyRange.ANY;

    /** The outcome of the last vote that had a source in it. */
    FrequencyRange proved() {
        return proved;
    }

    void forget() {
        proved = FrequencyRange.ANY;
    }

    /**
     * The discipline's estimate, with a tolerance that covers what is proved. An estimate that is ruled out gives way,
     * since intervals that were aged by it would lean to one side.
     *
     * @param isIdle the discipline is not steering, so it may have fallen far behind the evidence
     */
    Oscillator bound(Oscillator estimate, boolean isIdle) {
        Oscillator widened = proved.widen(estimate);
        boolean isSuspect = isIdle || !proved.contains(estimate.frequency());
        return isSuspect && 2 * proved.middle().tolerance() < widened.tolerance() ? proved.middle() : widened;
    }

    /**
     * Returns whether a rate is open that was not before.
     *
     * @param standing the sources that are fit, and are no falsetickers
     * @param uncontradicted a reference clock whose word is enough
     */
    boolean update(List<SourceState> standing, @Nullable SourceState uncontradicted) {
        FrequencyRange before = proved;
        double[] lows = new double[standing.size()];
        double[] highs = new double[standing.size()];
        int voters = 0;
        FrequencyRange ofPulses = null;
        for (SourceState source : standing) {
            FrequencyRange own = source.frequency();
            if (source.votes()) {
                lows[voters] = own.lowest();
                highs[voters++] = own.highest();
            } else {
                ofPulses = ofPulses == null ? own : ofPulses.hull(own);
            }
        }
        if (voters > 0) {
            // The truth is above the low end of every honest range, and below its high end.
            Arrays.sort(lows, 0, voters);
            Arrays.sort(highs, 0, voters);
            proved = FrequencyRange.between(lows[voters / 2], highs[(voters - 1) / 2]);
            if (uncontradicted != null && standing.contains(uncontradicted)) {
                FrequencyRange own = uncontradicted.frequency();
                if (!own.overlaps(proved)) {
                    // One side has taken an old error for a rate, and nothing says which.
                    standing.forEach(SourceState::forgetFrequency);
                }
                proved = proved.intersection(own);
            }
        } else if (ofPulses != null) {
            proved = ofPulses;
        }
        for (SourceState source : standing) {
            // Left standing, an outvoted range would decide once the others have gone.
            if (!source.frequency().overlaps(proved)) {
                source.forgetFrequency();
            }
        }
        return !before.contains(proved);
    }
}
