package io.gnomon.refclock.gnss;

import java.time.LocalDate;
import org.jspecify.annotations.Nullable;

/**
 * What one message says about time and fix.
 *
 * @param nanosOfDay UTC; negative if the message gives none
 * @param millisOfWeek the GPS time by which UBX messages name their epoch; negative in NMEA
 */
record FixReport(Kind kind, long nanosOfDay, @Nullable LocalDate date, long millisOfWeek, Fix fix) {
    static final long ABSENT = -1;

    /** In falling order of authority over the time. */
    enum Kind {
        /** NAV-PVT and NAV-TIMEUTC, which give a date only when they call it valid. */
        UBX_UTC,
        /** RMC, which gives a date only with status A. */
        RMC,
        /** NAV-TIMEGPS, NAV-SOL and NAV-STATUS, whose time runs on after the fix is lost. */
        UBX_GPS,
        /** ZDA, which is sent whether or not its time is known. */
        ZDA,
        /** GGA, GNS and GLL: a time of day and a fix. */
        POSITION,
        /** GSA: a fix and no time. */
        SATELLITES
    }

    /** Of several messages of one kind, each for its own constellation, the last in this order counts. */
    enum Fix {
        UNSTATED,
        LOST,
        HELD;

        static Fix of(boolean isHeld) {
            return isHeld ? HELD : LOST;
        }

        Fix or(Fix other) {
            return compareTo(other) >= 0 ? this : other;
        }
    }

    static FixReport ofUbx(Kind kind, @Nullable UtcTime time, long millisOfWeek, Fix fix) {
        return time == null
                ? new FixReport(kind, ABSENT, null, millisOfWeek, fix)
                : new FixReport(kind, time.nanosOfDay(), time.date(), millisOfWeek, fix);
    }

    @Nullable
    UtcTime time() {
        return date == null || nanosOfDay < 0 ? null : new UtcTime(date, nanosOfDay);
    }
}
