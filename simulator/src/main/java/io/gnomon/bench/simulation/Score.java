package io.gnomon.bench.simulation;

/** The served clock against true time, read once a second. */
public final class Score {
    private long readings;
    private long held;
    private double sumOfSquares;
    private double maxSeconds;
    private double sumOfBounds;

    void add(double errorSeconds, boolean claimsSynchronised, double boundSeconds) {
        readings++;
        held += claimsSynchronised && Math.abs(errorSeconds) <= boundSeconds ? 1 : 0;
        sumOfSquares += errorSeconds * errorSeconds;
        maxSeconds = Math.max(maxSeconds, Math.abs(errorSeconds));
        sumOfBounds += boundSeconds;
    }

    public double rmsSeconds() {
        return Math.sqrt(sumOfSquares / readings);
    }

    public double maxSeconds() {
        return maxSeconds;
    }

    /** The share of readings at which the clock claimed to be synchronised and was within its bound. */
    public double boundHeld() {
        return (double) held / readings;
    }

    public double meanBoundSeconds() {
        return sumOfBounds / readings;
    }
}
