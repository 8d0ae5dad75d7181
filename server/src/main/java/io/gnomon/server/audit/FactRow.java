package io.gnomon.server.audit;

import io.gnomon.metrics.report.Json;
import java.io.Serializable;
import java.time.Instant;

/**
 * One row of a facts file: what holds of the server from now on. Each fact is stated when it changes, and again each day,
 * so that any day's files can stand alone.
 *
 * @param subject the name of the setting, or of the receiver's source; empty for the host
 */
record FactRow(Instant time, String run, String host, Kind kind, String subject, String value) implements Serializable {

    static final String HEADER = "time_utc,run,host,fact,subject,value,format";

    /** What a fact is about. */
    enum Kind {
        /** The value is gnomon's version. */
        HOST,
        SETTING,
        /** The value is its condition, and then its alarms. */
        RECEIVER
    }

    String toLine() {
        return Csv.row(Csv.time(time), run, Csv.text(host), Json.word(kind), Csv.text(subject), Csv.text(value));
    }

    /** Throws {@link IllegalArgumentException} with the cell at fault. */
    static FactRow of(Cells cells) {
        return new FactRow(
                cells.time("time_utc"),
                cells.required("run"),
                cells.text("host"),
                cells.word("fact", Kind.values()),
                cells.text("subject"),
                cells.text("value"));
    }
}
