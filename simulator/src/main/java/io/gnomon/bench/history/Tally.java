package io.gnomon.bench.history;

import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** How many seconds of a gnomon's running came under each check, so that a check which never applies cannot hide. */
final class Tally {
    long running;
    long safety;

    long liveness;
    long holdover;
    long starts;
    long operatorSteps;

    /** Seconds of checked time that were not judged, by the assumption that broke first. */
    private final Map<String, long[]> excused = new TreeMap<>();

    void excuse(String assumption, long seconds) {
        excused.computeIfAbsent(assumption, _ -> new long[1])[0] += seconds;
    }

    void add(Tally other) {
        running += other.running;
        safety += other.safety;
        other.excused.forEach((assumption, seconds) -> excuse(assumption, seconds[0]));
        liveness += other.liveness;
        holdover += other.holdover;
        starts += other.starts;
        operatorSteps += other.operatorSteps;
    }

    @Override
    public String toString() {
        StringBuilder text = new StringBuilder(String.format(
                Locale.ROOT,
                "%,d seconds of gnomon: safety was checked in %s, liveness in %s and holdover in %s%n",
                running,
                share(safety),
                share(liveness),
                share(holdover)));
        excused.forEach(
                (assumption, seconds) -> text.append("Excused in " + share(seconds[0]) + ": " + assumption + "\n"));
        return text
                + String.format(
                        Locale.ROOT,
                        "%,d sound starts were timed, and an operator ran gnomon step %,d times",
                        starts,
                        operatorSteps);
    }

    private String share(long seconds) {
        return String.format(Locale.ROOT, "%.1f%%", 100.0 * seconds / running);
    }
}
