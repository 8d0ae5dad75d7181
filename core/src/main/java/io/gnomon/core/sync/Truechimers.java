package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import java.util.List;

/**
 * The sources that agree.
 *
 * @param members all of them that are ready to steer by
 * @param believed those that do steer: the preferred ones if there are any, and the pulses
 * @param likely where they put true time, and so where the clock should be
 * @param votes how many clocks that tell the whole time they are
 */
record Truechimers(List<SourceState> members, List<SourceState> believed, Interval likely, int votes) {
    boolean hasNewSample() {
        return members.stream().anyMatch(SourceState::hasNewSample);
    }

    /** Most of the members have been sampled at this instant or since. */
    long sampledLocalNanos() {
        long[] sampled = members.stream()
                .mapToLong(SourceState::sampledLocalNanos)
                .sorted()
                .toArray();
        return sampled[(sampled.length - 1) / 2];
    }
}
