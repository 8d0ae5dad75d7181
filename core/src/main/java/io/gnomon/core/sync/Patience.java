package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import java.util.List;

/** The first source to answer after a start or a silence may be a liar, so it waits a little for the others. */
final class Patience {
    /** Time for two more tries of an initial burst. */
    private static final long WAIT_NANOS = 5 * NANOS_PER_SECOND;

    private static final long NEVER = Long.MAX_VALUE;

    private long endLocalNanos = NEVER;

    /** How many of the absent sources still count as voters, who may turn out to be on any side. */
    int awaited(List<SourceState> sources, List<SourceState> voters, int absent, long now) {
        if (voters.stream().noneMatch(SourceState::isReady)) {
            endLocalNanos = NEVER;
        } else if (absent == 0 && voters.stream().allMatch(SourceState::isReady)) {
            endLocalNanos = Math.min(endLocalNanos, now);
        } else if (endLocalNanos == NEVER) {
            endLocalNanos = now + WAIT_NANOS;
            sources.stream()
                    .filter(source -> source.fitness() == Fitness.SILENT)
                    .forEach(source -> source.pollAction.run());
        }
        return now < endLocalNanos ? absent : 0;
    }

    /** Whether the wait will end with no further sample. */
    boolean isRunningOut(long now) {
        return now < endLocalNanos && endLocalNanos != NEVER;
    }
}
