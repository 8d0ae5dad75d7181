package io.gnomon.server.audit;

import java.io.Serializable;
import java.util.Comparator;

/** Consecutive rows of a run with one state and one source, on one side of the bound asked about, and no step before the last. */
record Stretch(ClockRow first, ClockRow last) implements Serializable {
    static final Comparator<Stretch> BY_RUN_AND_ROW =
            Comparator.comparing(Stretch::run).thenComparingLong(stretch -> stretch.first.number());

    /** Rows come once a second; after this long without one, the server was stalled or suspended. */
    private static final double LONGEST_SILENCE_SECONDS = 5;

    String run() {
        return first.run();
    }

    /** Whether the other begins with the very next row, and without a silence. */
    boolean runsInto(Stretch later) {
        double silenceSeconds = later.first.uptimeSeconds() - last.uptimeSeconds();
        return later.first.number() == last.number() + 1
                && silenceSeconds >= 0
                && silenceSeconds <= LONGEST_SILENCE_SECONDS;
    }

    /** Whether the two are one stretch. */
    boolean isContinuedBy(Stretch later, double limitSeconds) {
        return runsInto(later)
                && !last.isStep()
                && last.state() == later.first.state()
                && last.source().equals(later.first.source())
                && (last.boundSeconds() > limitSeconds) == (later.first.boundSeconds() > limitSeconds);
    }

    Stretch through(Stretch later) {
        return new Stretch(first, later.last);
    }

    /** What is left of this one after a row in its middle, which another copy of the rows has given already. */
    Stretch after(ClockRow row) {
        return new Stretch(
                new ClockRow(
                        row.time(),
                        row.run(),
                        row.number() + 1,
                        row.uptimeSeconds(),
                        ClockRow.Event.TICK,
                        first.state(),
                        first.source(),
                        first.stratum(),
                        first.offsetSeconds(),
                        first.boundSeconds(),
                        first.hostOffsetSeconds(),
                        Double.NaN,
                        ""),
                last);
    }
}
