package io.gnomon.bench.history;

import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;

/**
 * What a sound world lets one gnomon achieve, worked out from the real servers, paths and clocks.
 *
 * @param farSeconds how far from UTC the intervals that set the bound can reach
 * @param offSeconds how far from UTC the middle of an honest interval can lie; infinite if that is not known
 * @param hops how many other gnomons its time must pass through
 * @param isPlain every source answers a burst honestly or not at all, so that there is nothing to wait for
 * @param shortestPollSeconds the longest min-poll of any source
 * @param longestPollSeconds the longest max-poll
 */
record Yardstick(
        double farSeconds,
        double offSeconds,
        int hops,
        boolean isPlain,
        Policy policy,
        double shortestPollSeconds,
        double longestPollSeconds) {
    /** A reply rounds the root delay and the root dispersion up to 15 us each, and no clock is read exactly. */
    private static final double ROUNDING_SECONDS = 40e-6;

    /** RFC 5905's loop lets an offset of up to 128 ms stand, and its bound has that both as error and as dispersion. */
    private static final double LOOP_SECONDS = 0.256;

    /** Half of the eight hours for which the claim says that a measured rate is kept. */
    private static final double BASELINE_SECONDS = 4 * 3600;

    /**
     * How fast the bound may grow. Two intervals that reach 10 ms from UTC and lie 1000 s apart leave the rate open by 40
     * ppm. The stability counts once for the rate while it was measured, and once for the rate since.
     */
    double growth(double soundSeconds) {
        double stability = policy.stability();
        double agedSeconds = farSeconds + stability * longestPollSeconds;
        return 2 * stability + 4 * agedSeconds / Math.min(soundSeconds + 1, BASELINE_SECONDS);
    }

    /**
     * The served time may lie at one end of the interval. A gnomon that lists others may state twice as much.
     *
     * @param ageSeconds of the samples
     */
    double boundSeconds(double soundSeconds, double ageSeconds) {
        double aloneSeconds = 2 * farSeconds + growth(soundSeconds) * ageSeconds + slackSeconds();
        return hops == 0 && Double.isInfinite(offSeconds) ? 2 * aloneSeconds : aloneSeconds;
    }

    /** @param wander how far the counter's rate really varies */
    double errorSeconds(double wander, double ageSeconds) {
        return 2 * offSeconds + wander * ageSeconds + slackSeconds();
    }

    private double slackSeconds() {
        return policy.discipline() == DisciplineKind.RFC_5905 ? LOOP_SECONDS : ROUNDING_SECONDS;
    }

    /**
     * Whether the settings leave room for checked time. The bound must fit max-distance if gnomon polls as often as it
     * may. And a step-threshold within the bound asks for steps, which must then not end in leap 3.
     */
    boolean fitsSettings() {
        Policy.Steps steps = policy.steps();
        double widestSeconds = boundSeconds(recoverySeconds(), longestPollSeconds);
        boolean canStep = steps.limitSeconds() > widestSeconds
                && policy.maxHoldoverSeconds() > steps.persistSeconds() + Transcript.EIGHT * shortestPollSeconds;
        return boundSeconds(recoverySeconds(), 2 * shortestPollSeconds) < policy.maxDistanceSeconds()
                && (canStep || steps.thresholdSeconds() > policy.stability() * longestPollSeconds + 2 * farSeconds);
    }

    /** An hour, and what the settings ask for beyond the defaults that the manual gives. */
    double recoverySeconds() {
        return 3600
                + 16 * Math.max(0, shortestPollSeconds - 64)
                + 4 * Math.max(0, longestPollSeconds - 1024)
                + Math.max(0, policy.steps().persistSeconds() - 60)
                + Math.max(0, (policy.steps().thresholdSeconds() + farSeconds) / policy.maxSlewRate() - 60);
    }

    /** From a start to the first checked reply: a burst or two, or else eight polls and one for each loss. */
    double startSeconds(int losses) {
        if (policy.fallback().localStratum() > 0 && policy.steps().thresholdSeconds() > policy.maxDistanceSeconds()) {
            // The host's clock is served at once, and the settings then ask for its error to be slewed away.
            return recoverySeconds();
        }
        return isPlain && losses == 0 ? 20 : 20 + (Transcript.EIGHT + losses) * shortestPollSeconds;
    }
}
