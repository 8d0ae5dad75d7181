package io.gnomon.core.rfc5905;

import io.gnomon.core.clock.Lineage;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The clock filter of section 10: of a source's last eight samples, the one with the least delay speaks for it. */
final class ClockFilter {
    /** MINDISP. */
    static final double LEAST_DISPERSION_SECONDS = 0.005;

    private static final int STAGES = 8;

    /** SGATE: a lone change of this many jitters is a popcorn spike. */
    private static final double SPIKE_GATE = 3;

    /** @param offsetSeconds theta: the source minus the loop's clock, when the sample was taken */
    record Stage(Measurement measurement, double offsetSeconds) {}

    /** Newest first. Stages beyond its size hold the RFC's dummy tuple. */
    private final List<Stage> register = new ArrayList<>();

    private Stage chosen;
    private Measurement earliest;
    private double dispersionSeconds;
    private double jitterSeconds;
    private long spikes;

    ClockFilter(Stage first) {
        chosen = first;
        earliest = first.measurement();
        register.add(first);
        summarise(register);
    }

    void shift(Stage stage, int poll) {
        register.addFirst(stage);
        if (register.size() > STAGES) {
            register.removeLast();
        }
        double earlierJitter = jitterSeconds;
        List<Stage> sorted = sorted();
        summarise(sorted);
        Stage best = sorted.getFirst();
        earliest = register.size() <= STAGES / 2 ? best.measurement() : earliest;
        double gapSeconds = chosen.measurement().ageSeconds(best.measurement().localNanos());
        if (gapSeconds == 0) {
            return;
        }
        boolean isSpike = register.size() == STAGES
                && Math.abs(best.offsetSeconds() - chosen.offsetSeconds()) > SPIKE_GATE * earlierJitter
                && gapSeconds < Math.scalb(2.0, poll);
        spikes += isSpike ? 1 : 0;
        chosen = isSpike ? chosen : best;
    }

    /** After a step, each sample is measured against the clock as it now is. */
    void rebase(ToDoubleFunction<Measurement> offsetSeconds) {
        register.replaceAll(stage -> new Stage(stage.measurement(), offsetSeconds.applyAsDouble(stage.measurement())));
        List<Stage> sorted = sorted();
        chosen = sorted.getFirst();
        summarise(sorted);
    }

    Stage chosen() {
        return chosen;
    }

    /** The best of the first few samples, or the newest when the frequency last had to be measured again. */
    Measurement earliest() {
        return earliest;
    }

    Measurement newest() {
        return register.getFirst().measurement();
    }

    void restartMeasurement() {
        earliest = newest();
    }

    double jitterSeconds() {
        return jitterSeconds;
    }

    long spikes() {
        return spikes;
    }

    /** Lambda, the root synchronisation distance. */
    double rootDistanceSeconds(long now) {
        Measurement latest = newest();
        double delaySeconds = latest.rootDelaySeconds() + chosen.measurement().delaySeconds();
        return Math.max(LEAST_DISPERSION_SECONDS, delaySeconds) / 2
                + latest.rootDispersionSeconds()
                + growthSeconds(now);
    }

    /** The root distance that a server following this source announces: Figure 25, with erratum 5601. */
    double announcedDistanceSeconds(double systemOffsetSeconds, long now) {
        Measurement latest = newest();
        return latest.rootDistanceSeconds()
                + chosen.measurement().delaySeconds() / 2
                + Math.max(LEAST_DISPERSION_SECONDS, growthSeconds(now) + Math.abs(systemOffsetSeconds));
    }

    private double growthSeconds(long now) {
        return dispersionSeconds
                + jitterSeconds
                + Oscillator.TOLERANCE * chosen.measurement().ageSeconds(now);
    }

    private List<Stage> sorted() {
        List<Stage> sorted = new ArrayList<>(register);
        sorted.sort(Comparator.comparingDouble(stage -> stage.measurement().delaySeconds()));
        return sorted;
    }

    /** The weights are powers of two (erratum 6550), and the jitter's mean is under the root (erratum 5600). */
    private void summarise(List<Stage> sorted) {
        long now = newest().localNanos();
        dispersionSeconds = 0;
        double squares = 0;
        for (int index = 0; index < STAGES; index++) {
            double dispersion = Lineage.MAX_DISPERSION_SECONDS;
            if (index < sorted.size()) {
                Measurement measurement = sorted.get(index).measurement();
                dispersion = measurement.dispersionSeconds() + Oscillator.TOLERANCE * measurement.ageSeconds(now);
                squares += Math.pow(
                        sorted.get(index).offsetSeconds() - sorted.getFirst().offsetSeconds(), 2);
            }
            dispersionSeconds += Math.scalb(dispersion, -(index + 1));
        }
        jitterSeconds = Math.max(1e-9, Math.sqrt(squares / Math.max(1, sorted.size() - 1)));
    }
}
