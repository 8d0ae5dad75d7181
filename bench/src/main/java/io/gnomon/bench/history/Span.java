package io.gnomon.bench.history;

/**
 * How long a history is.
 *
 * @param troubledSeconds when the last incident is over, but for those that are for good
 * @param leastRuns of incidents
 */
record Span(int seconds, double troubledSeconds, int leastRuns) {
    /** Longer than recovery and its grace at the default polls. */
    private static final int LIVENESS_SECONDS = 36_000;

    private static final int AFTERMATH_SECONDS = 3000;

    static Span ofDays(int days, Dice dice) {
        int seconds = days * TrueTime.DAY_SECONDS;
        return new Span(seconds, seconds * dice.between(0.3, 0.7), 0);
    }

    /** As many incidents as in a bad day, within a few hours. One in eight goes on long enough to check liveness. */
    static Span dense(Dice dice) {
        double troubledSeconds = dice.scale(2000, 25_000);
        int calmSeconds = dice.chance(0.125) ? LIVENESS_SECONDS : AFTERMATH_SECONDS;
        return new Span((int) troubledSeconds + calmSeconds, troubledSeconds, 2);
    }
}
