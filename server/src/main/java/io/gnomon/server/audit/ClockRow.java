package io.gnomon.server.audit;

import io.gnomon.core.clock.ClockState;
import io.gnomon.metrics.report.Json;
import java.io.Serializable;
import java.math.RoundingMode;
import java.time.Instant;

/**
 * One row of a clock file. Each gives the whole condition of the clock, so none depends on another's being there.
 *
 * @param time the served time
 * @param run tells this start of the log from all others
 * @param number counts the run's rows from 1, so that a missing one shows
 * @param uptimeSeconds since the run's start, by a clock that is never stepped and that runs on in a suspend
 * @param source empty for none
 * @param boundSeconds NaN unless sources have checked the time, as is {@code offsetSeconds} when there is no estimate
 * @param stepSeconds NaN but for the three kinds of step
 */
record ClockRow(
        Instant time,
        String run,
        long number,
        double uptimeSeconds,
        Event event,
        ClockState state,
        String source,
        int stratum,
        double offsetSeconds,
        double boundSeconds,
        double hostOffsetSeconds,
        double stepSeconds,
        String detail)
        implements Serializable {

    static final String HEADER =
            "time_utc,run,row,uptime_s,event,state,source,stratum,offset_s,bound_s,host_offset_s,step_s,detail,format";

    /** Why a row was written. */
    enum Event {
        START,
        /** A second has passed. */
        TICK,
        /** The state or the source is new. */
        CHANGE,
        /** The row shows the clock just before its step. */
        STEP,
        STEP_REFUSED,
        /** gnomon stepped the host's clock. */
        HOST_STEP,
        STOP
    }

    String toLine() {
        return Csv.row(
                Csv.time(time),
                run,
                number,
                Csv.decimal(uptimeSeconds, 3, RoundingMode.HALF_EVEN),
                Json.word(event),
                Json.word(state),
                Csv.text(source),
                stratum,
                Csv.seconds(offsetSeconds),
                Csv.decimal(boundSeconds, 9, RoundingMode.UP),
                Csv.seconds(hostOffsetSeconds),
                Csv.seconds(stepSeconds),
                Csv.text(detail));
    }

    /** Throws {@link IllegalArgumentException} with the cell at fault. */
    static ClockRow of(Cells cells) {
        ClockRow row = new ClockRow(
                cells.time("time_utc"),
                cells.required("run"),
                cells.whole("row"),
                cells.requiredNumber("uptime_s"),
                cells.word("event", Event.values()),
                cells.word("state", ClockState.values()),
                cells.text("source"),
                (int) cells.number("stratum"),
                cells.number("offset_s"),
                cells.number("bound_s"),
                cells.number("host_offset_s"),
                cells.number("step_s"),
                cells.text("detail"));
        if (row.state.isChecked()) {
            cells.required("bound_s");
        }
        if (row.isStep()) {
            cells.required("step_s");
        }
        return row;
    }

    boolean isStep() {
        return event == Event.STEP || event == Event.STEP_REFUSED || event == Event.HOST_STEP;
    }
}
