package io.gnomon.bench.history;

/**
 * How long a history is, and when its incidents come.
 *
 * @param firstSeconds no incident comes earlier
 * @param lastSeconds when the last incident is over, but for the few that are for good
 * @param runs of incidents
 */
record Span(int seconds, double firstSeconds, double lastSeconds, int runs) {
    /** An hour to recover in, eight for the claim to bind again, and some in which to check it. */
    private static final int LONG_CALM_SECONDS = 38_000;

    /** A healthy start, some trouble, and a few sound hours. A few have a day of trouble, or a long calm. */
    static Span usual(Dice dice) {
        double firstSeconds = dice.chance(0.3) ? 0 : dice.between(0.0, 9000);
        double lastSeconds =
                firstSeconds + (dice.chance(0.02) ? dice.between(15_000.0, 80_000) : dice.scale(500, 9000));
        double calmSeconds = dice.chance(0.05) ? LONG_CALM_SECONDS : dice.between(10_500.0, 17_500);
        return new Span(
                (int) (lastSeconds + calmSeconds),
                firstSeconds,
                lastSeconds,
                dice.chance(0.3) ? 0 : dice.between(1, 3));
    }

    /** As many incidents as in a bad day within a few hours, and then just long enough to see the recovery. */
    static Span dense(Dice dice) {
        double lastSeconds = dice.scale(2000, 20_000);
        return new Span((int) lastSeconds + 4500, 0, lastSeconds, dice.between(2, 6));
    }
}
