package io.gnomon.core.sync;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.discipline.Discipline;
import java.util.List;

/** When the sources are next weighed if no sample comes. Until then a tick only renews the lease, and the bound grows. */
final class ReviewSchedule {
    private static final int REVIEWS_PER_SAMPLE = 8;
    private static final double LONGEST_WAIT_SECONDS = 32;

    private long dueLocalNanos = Long.MIN_VALUE;

    boolean isDue(long now) {
        return now >= dueLocalNanos;
    }

    void makeDue() {
        dueLocalNanos = Long.MIN_VALUE;
    }

    /** Plans the next review by how often samples come. */
    void plan(List<SourceState> sources, Discipline discipline, long now) {
        double seconds = LONGEST_WAIT_SECONDS;
        for (SourceState source : sources) {
            if (source.fitness().isUsable()) {
                seconds = Math.min(seconds, source.intervalSeconds(discipline) / REVIEWS_PER_SAMPLE);
            }
        }
        dueLocalNanos = now + secondsToNanos(seconds);
    }

    /** Brings the planned review forward, if it is more than this far off. */
    void within(long nanos, long now) {
        dueLocalNanos = now + Math.min(nanos, dueLocalNanos - now);
    }
}
