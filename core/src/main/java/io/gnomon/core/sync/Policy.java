package io.gnomon.core.sync;

import io.gnomon.core.discipline.Oscillator;

/**
 * What the operator says about timekeeping.
 *
 * @param minSources how many sources must agree
 * @param maxDistanceSeconds the widest error bound with which a source is used, or the time is served as right
 * @param maxHoldoverSeconds how long to coast without sources
 * @param maxSlewRate seconds per second
 * @param stability how far the local clock's rate may vary, in seconds per second
 */
public record Policy(
        DisciplineKind discipline,
        int minSources,
        double maxDistanceSeconds,
        double maxHoldoverSeconds,
        double maxSlewRate,
        Steps steps,
        Fallback fallback,
        double stability) {
    /** RFC 5905's step threshold. */
    static final double STEPT_SECONDS = 0.128;

    public static final Policy DEFAULT = new Policy(
            DisciplineKind.ADAPTIVE, 1, 1.5, 86_400, 5000e-6, new Steps(STEPT_SECONDS, 60, 1000), Fallback.NONE);

    /**
     * When a synchronised clock may jump.
     *
     * @param thresholdSeconds smaller errors are slewed
     * @param persistSeconds how long the majority must insist
     * @param limitSeconds larger steps are refused
     */
    public record Steps(double thresholdSeconds, double persistSeconds, double limitSeconds) {}

    /**
     * What to serve without a source. A stratum of 0 turns that choice off.
     *
     * @param orphanWaitSeconds how long to coast before joining the orphans
     * @param activationSeconds neither is offered until the error bound has once been within this
     */
    public record Fallback(int localStratum, int orphanStratum, double orphanWaitSeconds, double activationSeconds) {
        public static final Fallback NONE = new Fallback(0, 0, 300);

        /** Active from the start. */
        public Fallback(int localStratum, int orphanStratum, double orphanWaitSeconds) {
            this(localStratum, orphanStratum, orphanWaitSeconds, Double.POSITIVE_INFINITY);
        }
    }

    /** With RFC 5905's tolerance of 15 ppm for the stability. */
    public Policy(
            DisciplineKind discipline,
            int minSources,
            double maxDistanceSeconds,
            double maxHoldoverSeconds,
            double maxSlewRate,
            Steps steps,
            Fallback fallback) {
        this(
                discipline,
                minSources,
                maxDistanceSeconds,
                maxHoldoverSeconds,
                maxSlewRate,
                steps,
                fallback,
                Oscillator.TOLERANCE);
    }

    public Policy with(DisciplineKind other) {
        return new Policy(
                other, minSources, maxDistanceSeconds, maxHoldoverSeconds, maxSlewRate, steps, fallback, stability);
    }

    public Policy with(Fallback other) {
        return new Policy(
                discipline, minSources, maxDistanceSeconds, maxHoldoverSeconds, maxSlewRate, steps, other, stability);
    }

    public Policy withMinSources(int count) {
        return new Policy(
                discipline, count, maxDistanceSeconds, maxHoldoverSeconds, maxSlewRate, steps, fallback, stability);
    }

    public Policy withStability(double other) {
        return new Policy(
                discipline, minSources, maxDistanceSeconds, maxHoldoverSeconds, maxSlewRate, steps, fallback, other);
    }
}
