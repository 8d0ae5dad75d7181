package io.gnomon.server.audit;

import java.util.Comparator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns stretches, run by run and in order, into periods. Time that no source had checked may be wrong by years, so it is
 * dated by counting the uptime back from the run's next checked row, or failing that on from its last one.
 */
final class Dating {
    private final Consumer<Period> periods;
    private final Spool<Period> undated = new Spool<>(Comparator.comparing(Period::rows, Stretch.BY_RUN_AND_ROW));
    private @Nullable Stretch previous;
    private @Nullable ClockRow lastChecked;

    Dating(Consumer<Period> periods) {
        this.periods = periods;
    }

    void add(Stretch next) {
        if (previous != null && previous.run().equals(next.run())) {
            end(previous, previous.runsInto(next) ? next.first() : previous.last());
        } else {
            endRun();
        }
        previous = next;
    }

    void endRun() {
        if (previous != null) {
            end(previous, previous.last());
        }
        release(lastChecked);
        previous = null;
        lastChecked = null;
    }

    private void end(Stretch stretch, ClockRow end) {
        ClockRow first = stretch.first();
        Period period = new Period(stretch, first.time(), end.uptimeSeconds() - first.uptimeSeconds());
        if (first.state().isChecked()) {
            release(first);
            periods.accept(period);
            lastChecked = stretch.last();
        } else {
            undated.add(period);
        }
    }

    private void release(@Nullable ClockRow anchor) {
        if (!undated.isEmpty()) {
            undated.forEach(period -> periods.accept(anchor == null ? period : period.datedBy(anchor)));
            undated.clear();
        }
    }
}
