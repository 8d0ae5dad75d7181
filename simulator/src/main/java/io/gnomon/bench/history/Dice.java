package io.gnomon.bench.history;

import java.util.List;
import java.util.SplittableRandom;

/** Seeded draws, in the shapes that a world needs. */
final class Dice {
    final SplittableRandom random;
    private final double boost;

    /** @param boost by which the rarer outcome of each {@link #chance} is made likelier, up to evens */
    Dice(SplittableRandom random, double boost) {
        this.random = random;
        this.boost = boost;
    }

    /** An independent stream, so that what one part draws does not shift the others. */
    Dice split() {
        return new Dice(random.split(), boost);
    }

    boolean chance(double probability) {
        double rarer = Math.min(probability, 1 - probability);
        double gain = Math.min(0.5, boost * rarer) - rarer;
        return random.nextDouble() < probability + Math.copySign(gain, 0.5 - probability);
    }

    /** Both ends included. */
    int between(int least, int most) {
        return random.nextInt(least, most + 1);
    }

    double between(double least, double most) {
        return least + random.nextDouble() * (most - least);
    }

    /** Every order of magnitude is as likely. */
    double scale(double least, double most) {
        return least * Math.pow(most / least, random.nextDouble());
    }

    double signedScale(double least, double most) {
        return scale(least, most) * (chance(0.5) ? 1 : -1);
    }

    <T> T oneOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
