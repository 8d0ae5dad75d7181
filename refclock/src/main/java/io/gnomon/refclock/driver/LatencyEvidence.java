package io.gnomon.refclock.driver;

/**
 * What the scatter of a clock proves about a latency that nobody has stated. Sentences are late by up to a second, and
 * no program stamps them as evenly as an interrupt does a pulse. USB is late by up to a millisecond, and drifts.
 */
final class LatencyEvidence {
    /** A change beyond this is no USB frame slipping, but another signal or another clock. */
    static final double LARGEST_PULSE_SHIFT_SECONDS = 2.5e-3;

    private static final double PULSE_DEVIATION_SECONDS = 12e-6;

    /** What a crystal's own changes of frequency add in two minutes. */
    private static final double CRYSTAL_WANDER_SECONDS = 20e-6;

    private static final double STEADY_DEVIATIONS = 4;
    private static final double HOST_READING_SECONDS = 2e-6;
    private static final int FEWEST_CHANGES = 7;
    private static final int MOST_CHANGES = 256;
    private static final int ENOUGH_CHANGES = 16;

    /** A latency that has shifted once may be drifting too slowly to be seen, so it must stand for an hour. */
    private static final int CHANGES_AFTER_SHIFT = 3600;

    private final Scatter scatter;
    private int changesNeeded = FEWEST_CHANGES;
    private int probation;
    private boolean isPulse;
    private boolean isSteady;
    private boolean wasLevel;

    LatencyEvidence(Scatter scatter) {
        this.scatter = scatter;
    }

    /** Call after each addition to the scatter. */
    void update(boolean isSteadinessWanted) {
        long count = scatter.count();
        // The limit is 12 us. It is halved for the first 16 readings, which can be even by luck, and doubled once it
        // has been met, so that a clock near it does not keep changing its kind.
        double limit = PULSE_DEVIATION_SECONDS * (isPulse ? 2 : count < ENOUGH_CHANGES ? 0.5 : 1);
        isPulse = count >= changesNeeded && scatter.deviation() <= limit && !scatter.isOffPace(0);
        probation = Math.max(0, probation - 1);
        if (!isPulse || probation > 0 || !isSteadinessWanted) {
            isSteady = false;
        } else if (count % ENOUGH_CHANGES == 0) {
            boolean isLevel = isLevel();
            // One outlier at an end of the window can fail a test, so steadiness is lost only by two failures in a row.
            isSteady = isLevel || (isSteady && wasLevel);
            wasLevel = isLevel;
        }
    }

    /** The offset has left its line by this much, and has stayed away. */
    void shifted(double seconds) {
        isSteady = false;
        if (seconds <= LARGEST_PULSE_SHIFT_SECONDS) {
            probation = CHANGES_AFTER_SHIFT;
        } else if (isPulse && seconds < 0.5) {
            // It may have been sentences that kept one delay for a while. Ask for four times as many even readings.
            changesNeeded = Math.min(4 * changesNeeded, MOST_CHANGES);
        }
    }

    void clear() {
        isPulse = false;
        isSteady = false;
    }

    boolean isPulse() {
        return isPulse;
    }

    /** It is a pulse, and its latency does not drift as that of USB does. */
    boolean isSteady() {
        return isSteady;
    }

    /**
     * Whether the latency keeps level. Over USB it creeps by some microseconds a second and then slips back by a frame
     * of 1 ms. At first that looks like the local clock's own drift, so the offset must be constant against the host's
     * clock. After 128 readings a slip would have shown, and a straight line is enough.
     */
    private boolean isLevel() {
        double noise = STEADY_DEVIATIONS * scatter.deviation();
        return scatter.count() < Scatter.CAPACITY
                ? scatter.wanderFromHost() <= HOST_READING_SECONDS + noise
                : scatter.wander() <= CRYSTAL_WANDER_SECONDS + noise;
    }
}
