package io.gnomon.core.sync;

import io.gnomon.core.discipline.Oscillator;

/** Every correction that the local clock's rate may need, now or later, in seconds per second. */
record FrequencyRange(double lowest, double highest) {
    static final FrequencyRange ANY = new FrequencyRange(-Oscillator.MAX_FREQUENCY, Oscillator.MAX_FREQUENCY);

    /** Evidence that leaves no legal rate open proves nothing. */
    static FrequencyRange between(double lowest, double highest) {
        FrequencyRange legal = new FrequencyRange(Math.max(lowest, ANY.lowest), Math.min(highest, ANY.highest));
        return legal.lowest <= legal.highest ? legal : ANY;
    }

    boolean contains(double frequency) {
        return lowest <= frequency && frequency <= highest;
    }

    boolean contains(FrequencyRange other) {
        return contains(other.lowest) && contains(other.highest);
    }

    boolean overlaps(FrequencyRange other) {
        return lowest <= other.highest && other.lowest <= highest;
    }

    FrequencyRange intersection(FrequencyRange other) {
        return between(Math.max(lowest, other.lowest), Math.min(highest, other.highest));
    }

    FrequencyRange hull(FrequencyRange other) {
        return new FrequencyRange(Math.min(lowest, other.lowest), Math.max(highest, other.highest));
    }

    Oscillator middle() {
        return widen(new Oscillator((lowest + highest) / 2, Oscillator.TOLERANCE));
    }

    /** The estimate, with a tolerance that covers this range. */
    Oscillator widen(Oscillator estimate) {
        double tolerance = Math.max(estimate.frequency() - lowest, highest - estimate.frequency());
        return tolerance > estimate.tolerance() ? new Oscillator(estimate.frequency(), tolerance) : estimate;
    }
}
