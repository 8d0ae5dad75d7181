package io.gnomon.bench.history;

import java.util.Locale;

/**
 * One sample that a source gave, judged by the true time.
 *
 * @param seconds when, in the history's time
 * @param isRight UTC lay within its bound
 * @param errorSeconds the source's clock minus UTC
 * @param statedSeconds the bound that the source itself gave
 * @param pathSeconds the most that the way to gnomon can add to that on either side
 */
record Statement(double seconds, boolean isRight, double errorSeconds, double statedSeconds, double pathSeconds) {

    double boundSeconds() {
        return statedSeconds + pathSeconds;
    }

    /** No point of its interval is farther from UTC. */
    double farSeconds() {
        return Math.abs(errorSeconds) + boundSeconds();
    }

    /** No point of its interval is nearer to UTC. */
    double nearSeconds() {
        return Math.abs(errorSeconds) - boundSeconds();
    }

    /** As it looks to a counter that has since lost count by an unknown amount. */
    Statement spoiled() {
        return new Statement(seconds, false, 0, statedSeconds, pathSeconds);
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%+.6f s off, states %.6f s, path %.6f s%s",
                errorSeconds,
                statedSeconds,
                pathSeconds,
                isRight ? "" : ", wrong");
    }
}
