package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.source.Sample;

/**
 * The last time that the clock was steered, and by whom: what the header of a reply says of its source.
 *
 * @param sample the latest of the system peer
 * @param leastDistanceSeconds the discipline's own floor under the bound
 */
record LastSync(long localNanos, Sample sample, double rootDelaySeconds, double leastDistanceSeconds) {

    double ageSeconds(long now) {
        return nanosToSeconds(Math.max(0, now - localNanos));
    }
}
