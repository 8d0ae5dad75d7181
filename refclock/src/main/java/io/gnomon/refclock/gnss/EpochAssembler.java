package io.gnomon.refclock.gnss;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.wire.Leap;
import io.gnomon.refclock.gnss.Epoch.Doubt;
import io.gnomon.refclock.gnss.Epoch.PulseNotice;
import io.gnomon.refclock.gnss.FixReport.Fix;
import io.gnomon.refclock.gnss.FixReport.Kind;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Groups reports by the instant that they name. A group is judged only when the next begins, because receivers send
 * their messages in any order and the last of them may take back what the first implied.
 */
final class EpochAssembler {
    /** How long a stated fix vouches for messages that state none. */
    private static final long FIX_LIFE_NANOS = 2 * UtcTime.SECOND_NANOS;

    /** How long a valid date is lent to messages that give only the time of day. */
    private static final long DATE_LIFE_NANOS = 3600 * UtcTime.SECOND_NANOS;

    /** A receiver that names one instant for longer has stopped, and that must show in its epochs. */
    private static final long LONGEST_CYCLE_NANOS = 5 * UtcTime.SECOND_NANOS / 2;

    /** A receiver that was silent for longer may have been without power. */
    private static final long SILENCE_NANOS = 5 * UtcTime.SECOND_NANOS;

    private final Consumer<Epoch> epochs;
    private final UbxNotices notices;
    private final Sky sky;
    private final Preamble preamble = new Preamble();

    private @Nullable Cycle current;
    private @Nullable Cycle previous;
    private long lastTimedNanos = Long.MIN_VALUE;
    private long skyTickNanos;
    private long lastJudgedNanos;
    private Fix lastFix = Fix.UNSTATED;
    private long lastFixNanosOfDay;
    private @Nullable UtcTime lastDated;

    /** The date of a ZDA that came without a fix. It is believed if a fix follows in the same second. */
    private @Nullable UtcTime unprovenDate;

    EpochAssembler(Consumer<Epoch> epochs, UbxNotices notices, Sky sky) {
        this.epochs = epochs;
        this.notices = notices;
        this.sky = sky;
    }

    void add(FixReport report, Arrival arrival) {
        if (report.kind() == Kind.SATELLITES) {
            noteSatellites(arrival);
            place(report, arrival);
        } else {
            place(report, new Arrival(arrival.firstByteNanos(), preamble.end(arrival)));
        }
    }

    void noteSatellites(Arrival arrival) {
        preamble.addList(arrival);
    }

    private void place(FixReport report, Arrival arrival) {
        boolean isTimed = report.nanosOfDay() >= 0 || report.millisOfWeek() >= 0;
        boolean opensBurst = arrival.burstNanos() > lastTimedNanos;
        if (report.kind() != Kind.SATELLITES) {
            lastTimedNanos = arrival.firstByteNanos();
        }
        if (current != null && isTimed && arrival.firstByteNanos() - current.arrivalNanos > LONGEST_CYCLE_NANOS) {
            flush();
        }
        Cycle cycle = current;
        if (cycle != null && belongsTo(cycle, report, opensBurst)) {
            if (cycle.isArrivalProvisional && opensBurst && isTimed) {
                cycle.arrivalNanos = arrival.burstNanos();
                cycle.isArrivalProvisional = false;
            }
            cycle.add(report);
        } else if (cycle != null && previous != null && previous.isSameInstant(report)) {
            addStraggler(previous, report);
        } else if (cycle != null && !opensBurst && cycle.isJustAfter(report)) {
            addStraggler(new Cycle(arrival.firstByteNanos()), report);
        } else if (report.kind() != Kind.SATELLITES) {
            boolean endsLastBurst = !opensBurst && cycle != null && cycle.arrivalNanos == arrival.burstNanos();
            flush();
            cycle = new Cycle(opensBurst ? arrival.burstNanos() : arrival.firstByteNanos());
            cycle.isArrivalProvisional = endsLastBurst && report.kind() == Kind.ZDA;
            cycle.add(report);
            current = cycle;
        }
    }

    void noteAccuracy(long accuracyNanos) {
        if (current != null) {
            current.accuracyNanos = Math.max(current.accuracyNanos, accuracyNanos);
        }
    }

    /** The receiver has checked this epoch's UTC against a second, independent source. */
    void noteConfirmation() {
        if (current != null) {
            current.isConfirmed = true;
        }
    }

    /** The receiver says that this epoch's UTC rests on a leap count that it has heard. */
    void noteLeapCount() {
        if (current != null) {
            current.isLeapCountStated = true;
        }
    }

    void flush() {
        Cycle cycle = current;
        if (cycle != null) {
            previous = cycle;
            current = null;
            judge(cycle);
            if (cycle.arrivalNanos - skyTickNanos > 0.9 * UtcTime.SECOND_NANOS) {
                skyTickNanos = cycle.arrivalNanos;
                sky.tick();
            }
        }
    }

    /** A message that was overtaken by the first of the next epoch. */
    private void addStraggler(Cycle cycle, FixReport report) {
        cycle.add(report);
        if (!cycle.isReported) {
            judge(cycle);
        }
    }

    private static boolean belongsTo(Cycle cycle, FixReport report, boolean opensBurst) {
        if (cycle.canCompare(report)) {
            return cycle.isSameInstant(report);
        }
        boolean isBlank = cycle.nanosOfDay < 0 && cycle.millisOfWeek < 0;
        boolean isTimed = report.nanosOfDay() >= 0 || report.millisOfWeek() >= 0;
        return report.kind() == Kind.SATELLITES || (!opensBurst && !(isBlank && isTimed));
    }

    private void judge(Cycle cycle) {
        Fix fix = fixOf(cycle);
        if (fix == Fix.LOST || cycle.arrivalNanos - lastJudgedNanos > SILENCE_NANOS) {
            notices.mayHaveRestarted(cycle.arrivalNanos);
        }
        lastJudgedNanos = cycle.arrivalNanos;
        UtcTime time = statedTime(cycle, fix);
        if (time != null) {
            lastDated = time;
        } else if (fix == Fix.HELD && cycle.hasPositionFix()) {
            time = withLentDate(cycle.nanosOfDay);
        } else {
            unprovenDate = cycle.timeFrom(Kind.ZDA);
        }
        if (time != null && time.isLeapSecond() && time.date().plusDays(1).getDayOfMonth() != 1) {
            time = null;
        }
        cycle.isReported = time != null;
        epochs.accept(new Epoch(
                time,
                fix == Fix.HELD || (fix == Fix.UNSTATED && time != null),
                doubtOf(cycle, time, fix),
                cycle.arrivalNanos,
                nanosToSeconds(cycle.accuracyNanos),
                time == null ? Leap.NONE : notices.leapAt(time),
                time == null ? PulseNotice.NONE : notices.pulseAt(time),
                cycle.isConfirmed || cycle.isLeapCountStated || notices.isLeapCountStated()));
    }

    private Fix fixOf(Cycle cycle) {
        Fix fix = cycle.fix();
        if (fix != Fix.UNSTATED) {
            lastFix = fix;
            lastFixNanosOfDay = cycle.nanosOfDay;
            return fix;
        }
        boolean isRecent = lastFixNanosOfDay >= 0 && nanosAfter(lastFixNanosOfDay, cycle.nanosOfDay) <= FIX_LIFE_NANOS;
        return lastFix == Fix.LOST || isRecent ? lastFix : Fix.UNSTATED;
    }

    private static @Nullable UtcTime statedTime(Cycle cycle, Fix fix) {
        for (Kind kind : Kind.values()) {
            UtcTime time = cycle.timeFrom(kind);
            boolean counts = switch (kind) {
                case UBX_UTC, RMC -> true;
                case UBX_GPS -> fix != Fix.LOST;
                case ZDA, POSITION, SATELLITES -> fix == Fix.HELD;
            };
            if (time != null && counts) {
                return time;
            }
        }
        return null;
    }

    private @Nullable UtcTime withLentDate(long nanosOfDay) {
        if (unprovenDate != null
                && unprovenDate.nanosOfDay() / UtcTime.SECOND_NANOS == nanosOfDay / UtcTime.SECOND_NANOS) {
            lastDated = unprovenDate;
        }
        unprovenDate = null;
        UtcTime lender = lastDated;
        if (lender == null || nanosOfDay < 0) {
            return null;
        }
        if (nanosAfter(lender.nanosOfDay(), nanosOfDay) > DATE_LIFE_NANOS) {
            lastDated = null;
            return null;
        }
        return new UtcTime(lender.date().plusDays(nanosOfDay < lender.nanosOfDay() ? 1 : 0), nanosOfDay);
    }

    private Doubt doubtOf(Cycle cycle, @Nullable UtcTime time, Fix fix) {
        if (time == null && fix == Fix.UNSTATED && cycle.timeFrom(Kind.ZDA) != null) {
            return Doubt.FIX_UNSTATED;
        }
        if (cycle.isUtcDisowned() || (notices.isLeapCountAssumed() && !cycle.isConfirmed)) {
            return Doubt.LEAP_COUNT_UNKNOWN;
        }
        if (sky.usesNone()) {
            return Doubt.NO_SATELLITES;
        }
        return time != null && cycle.contradicts(time) ? Doubt.CONTRADICTION : Doubt.NONE;
    }

    /** From one time of day forward to another, through midnight if need be. */
    private static long nanosAfter(long earlier, long later) {
        long dayNanos = UtcTime.DAY_NANOS + (earlier >= UtcTime.DAY_NANOS ? UtcTime.SECOND_NANOS : 0);
        return later >= earlier ? later - earlier : later + dayNanos - earlier;
    }
}
