package io.gnomon.bench.history;

import java.util.Locale;

/**
 * How wrong a clock is: by a constant, by a growing amount, or by a new amount at each turn.
 *
 * @param sinceSeconds when it began, in the history's time
 * @param rate in seconds per second
 * @param turnSeconds how long each amount lasts; infinite for one that stays
 */
record Lie(double sinceSeconds, double seconds, double rate, double turnSeconds) {
    static final Lie NONE = constant(0);

    static Lie constant(double seconds) {
        return new Lie(0, seconds, 0, Double.POSITIVE_INFINITY);
    }

    /** Near enough to hide among distant servers, worth a step, or beyond any limit. */
    static Lie draw(Dice dice, double nowSeconds) {
        double seconds = dice.chance(0.55)
                ? dice.signedScale(0.002, 0.1)
                : dice.chance(0.7) ? dice.signedScale(0.1, 60) : dice.signedScale(60, 1e6);
        if (dice.chance(0.65)) {
            return constant(seconds);
        }
        return dice.chance(0.6)
                ? new Lie(nowSeconds, 0, dice.signedScale(1e-6, 1e-3), Double.POSITIVE_INFINITY)
                : new Lie(nowSeconds, seconds, 0, dice.scale(10, 10_000));
    }

    /** As a spoofer draws a receiver away: from the truth, and too gently for one sample to show it. */
    static Lie pull(Dice dice, double nowSeconds) {
        return new Lie(nowSeconds, 0, dice.signedScale(2e-8, 3e-5), Double.POSITIVE_INFINITY);
    }

    double at(double nowSeconds) {
        double age = nowSeconds - sinceSeconds;
        // The cosine of a large square is as good as a draw, and needs no state.
        double turn = Math.floor(age / turnSeconds);
        return seconds * Math.cos(1000 * turn * turn) + rate * age;
    }

    boolean isConstant() {
        return rate == 0 && Double.isInfinite(turnSeconds);
    }

    boolean isTold() {
        return seconds != 0 || rate != 0;
    }

    @Override
    public String toString() {
        return isTold()
                ? String.format(
                        Locale.ROOT,
                        "wrong by %.4f s and %.1e a second, changing after %.0f s",
                        seconds,
                        rate,
                        turnSeconds)
                : "right";
    }
}
