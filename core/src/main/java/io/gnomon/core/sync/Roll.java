package io.gnomon.core.sync;

import java.util.ArrayList;
import java.util.List;

/**
 * The sources that are fit, by their part in a vote.
 *
 * @param voters one for each clock
 * @param others pulses, relays, and the other entries of a server that is listed twice. They may steer if they agree.
 * @param absent how many more would vote if they had samples
 */
record Roll(List<SourceState> voters, List<SourceState> others, int absent) {
    static Roll of(List<SourceState> sources) {
        List<SourceState> fit = new ArrayList<>();
        int absent = 0;
        for (SourceState source : sources) {
            Fitness fitness = source.fitness();
            if (fitness == Fitness.FIT) {
                fit.add(source);
            } else if (source.votes() && (fitness == Fitness.TOO_FEW_SAMPLES || fitness == Fitness.SILENT)) {
                absent++;
            }
        }
        Roll roll = new Roll(new ArrayList<>(), new ArrayList<>(), absent);
        for (SourceState source : fit) {
            boolean votes = source.votes();
            for (SourceState other : fit) {
                votes &= !source.relays(other);
                // Where two entries for one server disagree, it has moved or one is forged, so neither speaks for it.
                if (source.address.equals(other.address)) {
                    votes &= !roll.voters.contains(other) && source.interval().overlaps(other.interval());
                }
            }
            (votes ? roll.voters : roll.others).add(source);
        }
        return roll;
    }

    /** Those whose evidence goes before the proof. */
    List<SourceState> witnesses() {
        List<SourceState> witnesses = new ArrayList<>(voters);
        others.stream().filter(other -> !other.votes() && !other.isOutvoted).forEach(witnesses::add);
        return witnesses;
    }

    List<SourceState> all() {
        List<SourceState> all = new ArrayList<>(voters);
        all.addAll(others);
        return all;
    }
}
