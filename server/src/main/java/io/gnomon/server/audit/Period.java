package io.gnomon.server.audit;

import static io.gnomon.core.Units.secondsToNanos;

import java.io.Serializable;
import java.time.Instant;

/** A stretch in UTC, as well as that is known. It lasts until the next one begins, unless a gap follows. */
record Period(Stretch rows, Instant from, double seconds) implements Serializable {

    /** The same, dated by counting the uptime from a checked row. */
    Period datedBy(ClockRow anchor) {
        return new Period(
                rows,
                anchor.time().plusNanos(secondsToNanos(rows.first().uptimeSeconds() - anchor.uptimeSeconds())),
                seconds);
    }

    Instant to() {
        ClockRow last = rows.last();
        return timeOf(last)
                .plusNanos(secondsToNanos(
                        seconds - (last.uptimeSeconds() - rows.first().uptimeSeconds())));
    }

    /** Checked time dates itself, since over a long stretch the uptime drifts as the oscillator does. */
    Instant timeOf(ClockRow row) {
        return row.state().isChecked()
                ? row.time()
                : from.plusNanos(
                        secondsToNanos(row.uptimeSeconds() - rows.first().uptimeSeconds()));
    }
}
