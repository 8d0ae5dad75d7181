package io.gnomon.refclock.gnss;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.refclock.gnss.FixReport.Fix;
import io.gnomon.refclock.gnss.FixReport.Kind;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The reports about one instant, while they gather. */
final class Cycle {
    /** NMEA rounds to hundredths what UBX gives in thousandths; epochs are at least 40 ms apart. */
    private static final long SAME_INSTANT_NANOS = 15_000_000;

    private final Map<Kind, UtcTime> times = new EnumMap<>(Kind.class);
    private final Map<Kind, Fix> fixes = new EnumMap<>(Kind.class);

    long nanosOfDay = FixReport.ABSENT;
    long millisOfWeek = FixReport.ABSENT;
    long arrivalNanos;

    /** Opened by a ZDA at the tail of a burst, where some receivers name the second to come. */
    boolean isArrivalProvisional;

    long accuracyNanos;
    boolean isConfirmed;
    boolean isLeapCountStated;
    boolean isReported;

    Cycle(long arrivalNanos) {
        this.arrivalNanos = arrivalNanos;
    }

    boolean canCompare(FixReport report) {
        return (millisOfWeek >= 0 && report.millisOfWeek() >= 0) || (nanosOfDay >= 0 && report.nanosOfDay() >= 0);
    }

    boolean isSameInstant(FixReport report) {
        // A message with GPS time alone may have joined the sentences of the epoch before, so UTC overrules it.
        boolean hasUtc = nanosOfDay >= 0
                && report.kind() == Kind.UBX_UTC
                && report.nanosOfDay() >= 0
                && (fixes.containsKey(Kind.RMC) || fixes.containsKey(Kind.POSITION));
        if (!hasUtc && millisOfWeek >= 0 && report.millisOfWeek() >= 0) {
            return Math.abs(millisOfWeek - report.millisOfWeek()) * NANOS_PER_MILLI < SAME_INSTANT_NANOS;
        }
        return canCompare(report) && Math.abs(nanosOfDay - report.nanosOfDay()) < SAME_INSTANT_NANOS;
    }

    boolean isJustAfter(FixReport report) {
        return report.nanosOfDay() >= 0
                && nanosOfDay > report.nanosOfDay()
                && nanosOfDay - report.nanosOfDay() <= UtcTime.SECOND_NANOS;
    }

    void add(FixReport report) {
        if (report.nanosOfDay() >= 0 && (nanosOfDay < 0 || report.kind() == Kind.UBX_UTC)) {
            nanosOfDay = report.nanosOfDay();
        }
        if (millisOfWeek < 0) {
            millisOfWeek = report.millisOfWeek();
        }
        fixes.merge(report.kind(), report.fix(), Fix::or);
        UtcTime time = report.time();
        if (time != null) {
            times.put(report.kind(), time);
        }
    }

    @Nullable
    UtcTime timeFrom(Kind kind) {
        return times.get(kind);
    }

    /** Whether a UBX message that carries UTC has come, with its time not marked as valid. */
    boolean isUtcDisowned() {
        return fixes.containsKey(Kind.UBX_UTC) && !times.containsKey(Kind.UBX_UTC);
    }

    boolean hasPositionFix() {
        return fixes.get(Kind.POSITION) == Fix.HELD;
    }

    /** Lost if any kind of message says so. GSA names no instant, and so counts only where nothing else speaks. */
    Fix fix() {
        Fix fix = Fix.UNSTATED;
        for (Kind kind : Kind.values()) {
            Fix stated = fixes.getOrDefault(kind, Fix.UNSTATED);
            if (kind == Kind.SATELLITES) {
                return fix == Fix.UNSTATED ? stated : fix;
            }
            if (stated == Fix.LOST) {
                return stated;
            }
            fix = fix.or(stated);
        }
        return fix;
    }

    boolean contradicts(UtcTime time) {
        // UTC that is worked out from GPS time cannot say 23:59:60, so messages may differ in that second.
        return !time.isLeapSecond() && times.values().stream().anyMatch(other -> secondsApart(time, other) > 0.5);
    }

    private static double secondsApart(UtcTime one, UtcTime other) {
        return Math.abs(
                (one.unixSecond() - other.unixSecond()) + nanosToSeconds(one.fractionNanos() - other.fractionNanos()));
    }
}
