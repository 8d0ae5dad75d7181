package io.gnomon.refclock.driver;

import io.gnomon.core.Internal;
import java.util.Arrays;

/**
 * The statistics of how a reference clock's offset changes from one reading to the next. Every driver measures noise
 * with this, for its samples' bounds. All figures are in seconds.
 */
@Internal
public final class Scatter {
    /** Over two minutes, in which a USB frame clock that is 8 ppm off slips by a whole frame. */
    static final int CAPACITY = 128;

    /** How far apart the rates of the local clock and a reference clock can be. */
    public static final double FREQUENCY_TOLERANCE = 1000e-6;

    /**
     * How many deviations an error bound allows. Scatter shows only how the latency varies. But latency is never
     * negative, so a line that varies by 2 us is taken to be up to 10 us late.
     */
    public static final double BOUND_DEVIATIONS = 5;

    private static final int RECENT = 32;
    private static final int FEWEST = 3;

    /** Sorting is the cost, so a full window is measured again only after this many readings. */
    private static final int STRIDE = 8;

    private final double[] gaps = new double[CAPACITY];
    private final double[] changes = new double[CAPACITY];
    private final double[] changesFromHost = new double[CAPACITY];
    private final double[] sorted = new double[CAPACITY];
    private long count;
    private double rate;
    private double deviation;
    private double recentSpan;
    private double recentChange;

    /**
     * @param change of the reference clock minus the local clock, over the gap
     * @param changeFromHost the same against the host's clock
     */
    public void add(double gap, double change, double changeFromHost) {
        int at = index(-1);
        gaps[at] = gap;
        changes[at] = change;
        changesFromHost[at] = changeFromHost;
        count++;
        if (isKnown() && (count < RECENT || count % STRIDE == 0)) {
            measure();
        }
    }

    public void clear() {
        count = 0;
        rate = 0;
        deviation = 0;
        recentSpan = 0;
        recentChange = 0;
    }

    public long count() {
        return count;
    }

    boolean isKnown() {
        return count >= FEWEST;
    }

    /** The standard deviation of one reading, unmoved by a few outliers; 0 until it is known. */
    public double deviation() {
        return deviation;
    }

    /** How far a change is from the one that the clock's rate predicts; 0 until that is known. */
    double departure(double gap, double change) {
        return isKnown() ? Math.abs(change - rate * gap) : 0;
    }

    /** Whether the clock steadily gains or loses more than the tolerance allows, and the slack on top. */
    boolean isOffPace(double slack) {
        double allowed = slack + FREQUENCY_TOLERANCE * recentSpan;
        return Math.abs(rate) * recentSpan > allowed && Math.abs(recentChange) > allowed;
    }

    /** How far the offset strays from a straight line. */
    double wander() {
        double span = 0;
        double total = 0;
        for (int age = 0; age < size(); age++) {
            span += gaps[index(age)];
            total += changes[index(age)];
        }
        return spread(changes, total / span);
    }

    /** How far the offset from the host's clock strays from a constant. */
    double wanderFromHost() {
        return spread(changesFromHost, 0);
    }

    private void measure() {
        int size = Math.min(size(), RECENT);
        recentSpan = 0;
        recentChange = 0;
        for (int age = 0; age < size; age++) {
            sorted[age] = changes[index(age)] / gaps[index(age)];
            recentSpan += gaps[index(age)];
            recentChange += changes[index(age)];
        }
        Arrays.sort(sorted, 0, size);
        rate = (sorted[(size - 1) / 2] + sorted[size / 2]) / 2;
        for (int age = 0; age < size; age++) {
            sorted[age] = departure(gaps[index(age)], changes[index(age)]);
        }
        Arrays.sort(sorted, 0, size);
        // Two thirds of Gaussian noise are within one deviation, and a change holds the noise of two readings.
        deviation = sorted[size * 2 / 3] / Math.sqrt(2);
    }

    /** The range of the middle four fifths of the offsets, after the slope is taken off. */
    private double spread(double[] steps, double slope) {
        double offset = 0;
        for (int age = 0; age < size(); age++) {
            offset += steps[index(age)] - slope * gaps[index(age)];
            sorted[age] = offset;
        }
        Arrays.sort(sorted, 0, size());
        return sorted[size() - 1 - size() / 10] - sorted[size() / 10];
    }

    private int size() {
        return (int) Math.min(count, CAPACITY);
    }

    private int index(int age) {
        return (int) ((count - 1 - age) % CAPACITY);
    }
}
