package io.gnomon.bench.history;

/** One direction between two machines. */
final class OneWayRoute {
    private static final double MOST_QUEUES = 8;

    private final Dice dice;
    private final double distanceSeconds;
    private double floorSeconds;
    private double queueSeconds;
    private double loss;

    OneWayRoute(double distanceSeconds, Dice dice) {
        this.distanceSeconds = distanceSeconds;
        this.dice = dice;
        change();
    }

    static OneWayRoute even(double distanceSeconds, Dice dice) {
        OneWayRoute route = new OneWayRoute(distanceSeconds, dice);
        route.floorSeconds = distanceSeconds;
        route.queueSeconds = distanceSeconds / 20;
        route.loss = 0;
        return route;
    }

    /** The other direction is drawn apart, so any asymmetry up to total can come about. */
    void change() {
        floorSeconds = distanceSeconds * (dice.chance(0.6) ? 1 : dice.between(0.0, 2));
        queueSeconds = dice.chance(0.1) ? 0 : distanceSeconds * dice.scale(0.005, 0.3);
        loss = dice.chance(0.8) ? 0 : dice.scale(0.002, 0.15);
    }

    /** Negative if the packet is lost. */
    double nextDelaySeconds() {
        return dice.random.nextDouble() < loss
                ? -1
                : floorSeconds + queueSeconds * Math.min(MOST_QUEUES, dice.random.nextExponential());
    }

    double floorSeconds() {
        return floorSeconds;
    }

    /** One packet in twenty takes longer. */
    double longDelaySeconds() {
        return floorSeconds + 3 * queueSeconds;
    }
}
